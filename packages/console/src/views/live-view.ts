import type { Closable } from '#bus';
import { closable } from '#bus/internal';
import type { QmfQuery, Shape, Untyped } from '#schema';
import type { Announcement } from '../agents/announcement.js';
import type { FleetObserver } from '../agents/directory.js';
import { type Fleet, type FleetOptions, namesOf } from '../agents/fleet.js';
import type { Peer } from '../agents/peer.js';
import type { QmfConsoleData } from '../objects/console-data.js';
import {
  agentsFor,
  type ClassOrQuery,
  type FilterOptions,
  filtersOf,
  objectQuery,
} from '../objects/object-query.js';
import type { AgentFailure } from '../objects/results.js';
import type { Call, WaitOptions } from '../requests/call.js';
import { waitFor } from '../requests/wait.js';
import { openStream, readWishes } from '../subscriptions/open-stream.js';
import type { Stream, Wishes } from '../subscriptions/stream.js';
import type { ViewChanges } from './change-reader.js';
import { Follower, type Watch } from './follower.js';
import { Mirror } from './mirror.js';

/** What a live view takes. Its `signal` gives up the opening; `close()` ends the view. */
export interface WatchOptions<K extends string = string>
  extends FilterOptions<K>,
    FleetOptions,
    WaitOptions {
  /** Milliseconds between an agent's reports of changes; by default 1000. */
  readonly publishInterval?: number | undefined;
  /** Called when an agent comes into `failures`, or its cause changes. */
  readonly onFailure?: ((failure: AgentFailure) => void) | undefined;
}

/**
 * The objects that match a query, kept up to date across the fleet. Each iteration starts by adding
 * the present objects, gets its changes merged while it is busy, and ends when the view is closed.
 */
export interface LiveView<S extends Shape = Untyped>
  extends AsyncIterable<ViewChanges<S>>,
    Closable {
  /** The present matches. A change makes a new array, and a new object for each that changed. */
  readonly objects: readonly QmfConsoleData<S>[];
  /** The agents whose objects are missing or may be out of date. The view keeps trying them. */
  readonly failures: readonly AgentFailure[];
}

const OWN_OPTIONS = ['agents', 'publishInterval', 'onFailure'];

/** Has a follower for each agent of a view, as agents come and go. */
class Watcher implements Watch, FleetObserver {
  readonly mirror = new Mirror();
  private readonly followers = new Map<Peer, Follower>();
  /** The first followers, until they have a snapshot or a failure. */
  private readonly awaited = new Set<Follower>();
  private onReady: (() => void) | undefined;
  private readonly stopClosing: () => void;

  constructor(
    private readonly fleet: Fleet,
    private readonly query: QmfQuery,
    private readonly wishes: Wishes,
    private readonly names: readonly string[] | undefined,
    readonly timeout: number,
    private readonly onFailure: WatchOptions['onFailure'],
  ) {
    this.stopClosing = fleet.context.onClose(() => this.close());
  }

  get failures(): AgentFailure[] {
    const { fleet } = this;
    const absent = this.names?.filter((name) => !fleet.directory.get(name)) ?? [];
    const failing = [...this.followers.values()].flatMap(({ peer, failure }) =>
      failure ? { agent: peer.front, error: failure } : [],
    );
    return [...failing, ...absent.map((name) => fleet.absence(name))];
  }

  /** Each follower has deadlines of its own, so the wait needs none. */
  async open(signal: AbortSignal | undefined): Promise<void> {
    const { context, directory } = this.fleet;
    directory.observers.add(this);
    for (const peer of directory.peers) this.onArrive(peer);
    for (const follower of this.followers.values()) this.awaited.add(follower);
    for (const failure of this.failures) this.report(failure);
    if (this.awaited.size === 0) return;
    const call = { timeout: this.timeout, deadline: Number.POSITIVE_INFINITY, signal };
    await waitFor(context, call, (wake) => {
      this.onReady = wake;
      return () => undefined;
    });
  }

  close(): void {
    this.stopClosing();
    this.fleet.directory.observers.delete(this);
    for (const follower of this.followers.values()) follower.stop();
    this.followers.clear();
    this.mirror.close();
  }

  subscribe(peer: Peer, call: Call): Promise<Stream> {
    return openStream(this.fleet.directory, peer, this.query, this.wishes, call);
  }

  onState(follower: Follower, isNewFailure: boolean): void {
    const { peer, failure } = follower;
    if (isNewFailure && failure) this.report({ agent: peer.front, error: failure });
    if (this.awaited.delete(follower) && this.awaited.size === 0) this.onReady?.();
  }

  onArrive(peer: Peer): void {
    if (this.names && !this.names.includes(peer.name)) return;
    const follower = new Follower(peer, this);
    this.followers.set(peer, follower);
    void follower.start();
  }

  onLeave(peer: Peer): void {
    const follower = this.followers.get(peer);
    if (follower === undefined) return;
    follower.stop();
    this.followers.delete(peer);
    this.mirror.forget(peer);
    this.onState(follower, false);
  }

  onRestart(peer: Peer): void {
    this.followers.get(peer)?.hurry();
  }

  /** An agent that answers a locate request is within reach again. */
  onAnnounce(peer: Peer, { answers }: Announcement): void {
    if (answers !== undefined) this.followers.get(peer)?.hurry();
  }

  private report(failure: AgentFailure): void {
    this.fleet.context.log.guard('onFailure', () => this.onFailure?.(failure));
  }
}

/** Resolves once each agent that is there has sent its matches, or has failed to. */
export async function watch(
  fleet: Fleet,
  subject: ClassOrQuery<Shape>,
  options: WatchOptions = {},
): Promise<LiveView> {
  const query = objectQuery(subject, filtersOf(options, OWN_OPTIONS));
  const wishes = readWishes(fleet.context, query, options);
  const agents = agentsFor(query, options.agents);
  const { call } = await fleet.choose(agents, options);
  fleet.context.startCall(options);
  const watcher = new Watcher(
    fleet,
    query,
    wishes,
    namesOf(agents),
    call.timeout,
    options.onFailure,
  );
  await watcher.open(options.signal).catch((error) => {
    watcher.close();
    throw error;
  });
  return {
    get objects() {
      return watcher.mirror.objects;
    },
    get failures() {
      return watcher.failures;
    },
    [Symbol.asyncIterator]: () => watcher.mirror.read(),
    ...closable(() => watcher.close()),
  };
}

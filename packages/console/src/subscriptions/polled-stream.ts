import { randomUUID } from 'node:crypto';
import { MatchSet, SUBSCRIPTION_TERMS, type Timer } from '#bus/internal';
import { type QmfData, QmfError, QmfQuery } from '#schema';
import { toQmfError } from '#schema/internal';
import type { Directory, FleetObserver } from '../agents/directory.js';
import type { Peer } from '../agents/peer.js';
import { askObjects } from '../objects/ask-objects.js';
import type { QmfConsoleData } from '../objects/console-data.js';
import type { ObjectReader } from '../objects/object-reader.js';
import type { Call } from '../requests/call.js';
import {
  type Change,
  expired,
  isPassing,
  Relay,
  type Stream,
  type StreamListener,
  type Wishes,
} from './stream.js';

const { interval, shortestInterval, lifetime: usualLifetime, longestLifetime } = SUBSCRIPTION_TERMS;

/** A subscription to an agent that has none: the console queries each interval, and compares. */
export class PolledStream implements Stream, FleetObserver {
  readonly subscriptionId = randomUUID();
  readonly publishInterval: number;
  readonly bus = undefined;
  lifetime = usualLifetime;
  private readonly relay = new Relay();
  private readonly matches: MatchSet;
  /** It has no predicate, so that an object which stops matching is not taken for deleted. */
  private readonly wide: QmfQuery;
  private readonly stop = new AbortController();
  private needsSnapshot = true;
  private tick: Timer | undefined;
  private expiry: Timer | undefined;

  private constructor(
    private readonly reader: ObjectReader,
    private readonly directory: Directory,
    query: QmfQuery,
    wishes: Wishes,
  ) {
    this.publishInterval = Math.max(shortestInterval, wishes.publishInterval ?? interval);
    this.matches = new MatchSet(query);
    this.wide = new QmfQuery({ class: query.class, id: query.id });
  }

  static async open(
    reader: ObjectReader,
    query: QmfQuery,
    wishes: Wishes,
    call: Call,
    directory: Directory,
  ): Promise<Stream> {
    const stream = new PolledStream(reader, directory, query, wishes);
    await stream.poll(call);
    await stream.refresh(wishes.lifetime);
    directory.observers.add(stream);
    stream.schedule();
    return stream;
  }

  get isInStep(): boolean {
    return !this.needsSnapshot;
  }

  listen(listener: StreamListener): void {
    this.relay.connect(listener);
  }

  async refresh(lifetime: number | undefined): Promise<void> {
    const { timers } = this.reader.peer.context;
    this.lifetime = Math.min(longestLifetime, lifetime ?? this.lifetime);
    timers.cancel(this.expiry);
    this.expiry = timers.after(this.lifetime, () => this.fail(expired()));
  }

  cancel(): void {
    const { timers } = this.reader.peer.context;
    this.relay.close();
    this.stop.abort();
    this.directory.observers.delete(this);
    timers.cancel(this.tick);
    timers.cancel(this.expiry);
  }

  onLeave(peer: Peer): void {
    if (peer === this.reader.peer) this.fail(new QmfError('DISCONNECTED', `${peer.name} has gone`));
  }

  onRestart(peer: Peer): void {
    if (peer !== this.reader.peer) return;
    this.fail(new QmfError('DISCONNECTED', `${peer.name} has restarted`));
  }

  private fail(error: QmfError): void {
    this.relay.onEnd(error);
    this.cancel();
  }

  private schedule(): void {
    const { context } = this.reader.peer;
    const { signal } = this.stop;
    if (signal.aborted) return;
    this.tick = context.timers.after(this.publishInterval, async () => {
      try {
        await this.poll(context.startCall({ signal }));
      } catch (thrown) {
        const error = toQmfError(thrown, 'INTERNAL');
        this.needsSnapshot = true;
        if (isPassing(error)) this.relay.onTrouble(error);
        else this.fail(error);
      }
      this.schedule();
    });
  }

  private async poll(call: Call): Promise<void> {
    const { matches, needsSnapshot: isSnapshot } = this;
    const parts: QmfConsoleData[][] = [];
    await askObjects(this.reader, this.wide, call, { take: (objects) => parts.push(objects) });
    const changes: Change[] = [];
    const report = (data: QmfData, isRemoved: boolean) =>
      changes.push({ data: data as QmfConsoleData, isRemoved });
    matches.startRound(isSnapshot);
    for (const objects of parts) for (const data of objects) matches.update(data, report);
    matches.sweep(true, report);
    this.needsSnapshot = false;
    if (isSnapshot || changes.length > 0) this.relay.onChanges(changes, isSnapshot);
  }
}

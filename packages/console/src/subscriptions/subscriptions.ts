import { QmfError, type Shape } from '#schema';
import { duration, show } from '#schema/internal';
import type { AgentName, Fleet } from '../agents/fleet.js';
import type { Peer } from '../agents/peer.js';
import {
  type ClassOrQuery,
  type FilterOptions,
  filtersOf,
  objectQuery,
} from '../objects/object-query.js';
import { type CallOptions, checkCallOptions, type Outcome, Released } from '../requests/call.js';
import { conclude } from '../work/reply-handles.js';
import type { Indication, SubscribeParams } from '../work/work-items.js';
import { openStream, readWishes } from './open-stream.js';
import type { Change, Stream } from './stream.js';

/** What refreshing a subscription takes. */
export interface RefreshOptions<H = never> extends CallOptions<H> {
  /** Milliseconds from now until it expires. The agent may grant another. */
  readonly lifetime?: number | undefined;
}

/** What making a subscription takes. */
export interface SubscribeOptions<H = never> extends RefreshOptions<H>, FilterOptions {
  /** Any value. The subscription's work items carry it. */
  readonly consoleHandle?: unknown;
  /** Milliseconds between indications; by default 1000. The agent may grant another. */
  readonly publishInterval?: number | undefined;
}

const OWN_OPTIONS = ['replyHandle', 'consoleHandle', 'publishInterval', 'lifetime'];

interface Entry {
  readonly stream: Stream;
  readonly consoleHandle: unknown;
}

/** The subscriptions that the application makes and refreshes itself. */
export class Subscriptions {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly fleet: Fleet) {
    fleet.context.onClose(() => {
      for (const id of this.entries.keys()) this.cancel(id);
    });
  }

  create<H>(
    agent: AgentName,
    subject: ClassOrQuery<Shape>,
    options: SubscribeOptions<H> = {},
  ): Outcome<H, SubscribeParams> {
    const { outlet } = this.fleet.context;
    return conclude(outlet, options, this.open(agent, subject, options), {
      type: 'SUBSCRIBE_RESPONSE',
      success: (params) => params,
      failure: (error) => refusal('', options.consoleHandle, error),
    });
  }

  refresh<H>(id: string, options: RefreshOptions<H> = {}): Outcome<H, SubscribeParams> {
    const entry = this.entries.get(id);
    return conclude(this.fleet.context.outlet, options, this.renew(id, entry, options), {
      type: 'RESUBSCRIBE_RESPONSE',
      success: (params) => params,
      failure: (error) => refusal(id, entry?.consoleHandle, error),
    });
  }

  cancel(id: string): void {
    this.entries.get(id)?.stream.cancel();
    this.entries.delete(id);
  }

  private async open(
    agent: AgentName,
    subject: ClassOrQuery<Shape>,
    options: SubscribeOptions<unknown>,
  ) {
    const { fleet } = this;
    const query = objectQuery(subject, filtersOf(options, OWN_OPTIONS));
    const wishes = readWishes(fleet.context, query, options);
    const { peer, call } = await fleet.chooseOne(agent, options);
    const stream = await openStream(fleet.directory, peer, query, wishes, call);
    const entry = { stream, consoleHandle: options.consoleHandle ?? stream.subscriptionId };
    this.entries.set(stream.subscriptionId, entry);
    // The application has the response, and has acted on it, before the first indication.
    setImmediate(() => this.follow(peer, entry));
    return describe(entry);
  }

  private follow({ front: agent, context }: Peer, { stream, consoleHandle }: Entry): void {
    const { subscriptionId } = stream;
    const about = { agent, subscriptionId, consoleHandle };
    stream.listen({
      onChanges(changes, snapshot) {
        context.outlet.emit('SUBSCRIPTION_INDICATION', { ...about, ...split(changes), snapshot });
      },
      onEnd: (error) => {
        this.entries.delete(subscriptionId);
        if (!(error instanceof Released))
          context.outlet.emit('SUBSCRIPTION_ENDED', { ...about, error });
      },
    });
  }

  private async renew(id: string, entry: Entry | undefined, options: RefreshOptions<unknown>) {
    checkCallOptions(options, 'lifetime');
    const call = this.fleet.context.startCall(options);
    if (entry === undefined) {
      throw new QmfError('NOT_FOUND', `there is no subscription ${show(id)}; it may have expired`);
    }
    await entry.stream.refresh(duration('lifetime', options.lifetime, undefined), call);
    return describe(entry);
  }
}

function describe({ stream, consoleHandle }: Entry): SubscribeParams {
  const { subscriptionId, publishInterval, lifetime } = stream;
  return { subscriptionId, publishInterval, lifetime, consoleHandle, error: undefined };
}

function refusal(subscriptionId: string, consoleHandle: unknown, error: QmfError): SubscribeParams {
  return { subscriptionId, publishInterval: 0, lifetime: 0, consoleHandle, error };
}

/** An object that left the match and came back within one indication has not been removed. */
function split(changes: readonly Change[]): Omit<Indication, 'snapshot'> {
  const data: Indication['data'] = [];
  const removed = new Map<string | undefined, Change['data']>();
  for (const change of changes) {
    if (change.isRemoved) removed.set(change.data.name, change.data);
    else if (data.push(change.data) && removed.size > 0) removed.delete(change.data.name);
  }
  return { data, removed: [...removed.values()] };
}

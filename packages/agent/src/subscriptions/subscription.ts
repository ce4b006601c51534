import { randomUUID } from 'node:crypto';
import { LIST, type Timer } from '#bus/internal';
import { QmfError, type QmfMap, type QmfQuery } from '#schema';
import { type MutableMap, toQmfError } from '#schema/internal';
import { ListEncoder } from '../requests/list-encoder.js';
import { ListWriter } from '../requests/list-writer.js';
import type { Request } from '../requests/request.js';
import { Task } from '../requests/task.js';
import type { Feed } from '../stores/store.js';
import type { SubscriptionTerms } from './terms.js';

/** One subscription: it publishes what its feed has once each interval, until it ends. */
export class Subscription extends Task {
  readonly id = randomUUID();
  feed: Feed | undefined;
  private readonly usesRows: boolean;
  /** The number of the last message sent. */
  private sequence = 0;
  private needsSnapshot = true;
  /** Undefined before the start, and while it is publishing. */
  private tick: Timer | undefined;
  private expiry: Timer | undefined;

  constructor(
    request: Request,
    readonly query: QmfQuery,
    public terms: SubscriptionTerms,
  ) {
    super(request.host, request.caller);
    this.usesRows = request.body['x-encoding'] === 'rows';
    this.onEnd(() => {
      this.host.timers.cancel(this.tick);
      this.host.timers.cancel(this.expiry);
    });
  }

  /** The body of a `_subscribe_response`. Its number lets the console see a lost last message. */
  get description(): QmfMap {
    const { publishInterval, lifetime } = this.terms;
    return {
      _subscription_id: this.id,
      _interval: publishInterval,
      _duration: Math.ceil(lifetime / 1000),
      'x-lifetime': lifetime,
      'x-seq': this.sequence,
    };
  }

  start(feed: Feed): void {
    this.feed = feed;
    this.renew(this.terms.lifetime);
    void this.publish();
  }

  renew(lifetime: number): void {
    const { timers } = this.host;
    this.terms = { ...this.terms, lifetime };
    timers.cancel(this.expiry);
    this.expiry = timers.after(lifetime, () => {
      this.end(new QmfError('NOT_FOUND', 'the subscription has expired'));
    });
  }

  /** Makes the next indication a snapshot, since the subscriber may have missed something. */
  startOver(): void {
    this.needsSnapshot = true;
  }

  /** Publishes now, unless it is doing so already. */
  wake(): void {
    if (this.tick === undefined || this.cause) return;
    this.host.timers.cancel(this.tick);
    void this.publish();
  }

  private async publish(): Promise<void> {
    const { feed, caller } = this;
    this.tick = undefined;
    try {
      if (feed?.isReady && caller.bus.isConnected && (feed.hasNews() || this.needsSnapshot)) {
        await this.write(feed);
      }
    } catch (error) {
      if (caller.bus.isConnected) this.fail(toQmfError(error, 'INTERNAL'));
      else this.startOver();
    }
    if (this.cause) return;
    this.tick = this.host.timers.after(this.terms.publishInterval, () => void this.publish());
  }

  private async write(feed: Feed): Promise<void> {
    const { host, caller, needsSnapshot: isSnapshot } = this;
    this.needsSnapshot = false;
    const writer = new ListWriter(this, new ListEncoder(host.maxMessageSize, this.usesRows), {
      send: (part, index, isLast) => {
        const headers: MutableMap = { ...host.headers.get('_data_indication', '_data') };
        headers['x-seq'] = ++this.sequence;
        if (isSnapshot) headers['x-snapshot'] = index;
        if (!isLast) headers.partial = null;
        caller.send(headers, LIST, part);
      },
    });
    try {
      await feed.write(writer, isSnapshot);
      if (isSnapshot || !writer.isEmpty) await writer.finish(true);
    } finally {
      writer.stop();
    }
  }
}

import { backOff, type Timer } from '#bus/internal';
import { QmfError } from '#schema';
import { toQmfError } from '#schema/internal';
import type { Peer } from '../agents/peer.js';
import type { Call } from '../requests/call.js';
import {
  type Change,
  isPassing,
  type Stream,
  type StreamListener,
} from '../subscriptions/stream.js';
import type { Mirror } from './mirror.js';

/** The most milliseconds between attempts to subscribe. */
const LONGEST_DELAY = 5000;
/** A refresh also shows a lost last message, so there is one every so many intervals. */
const INTERVALS_PER_REFRESH = 10;

/** What the followers of one view share. */
export interface Watch {
  readonly mirror: Mirror;
  readonly timeout: number;
  subscribe(peer: Peer, call: Call): Promise<Stream>;
  /** A follower has caught up, or has a failure. */
  onState(follower: Follower, isNewFailure: boolean): void;
}

/** Keeps one agent's part of a live view: it subscribes, renews, and starts over when it must. */
export class Follower implements StreamListener {
  /** Why its objects are missing, or may be out of date. */
  failure: QmfError | undefined;
  private stream: Stream | undefined;
  private attempt = new AbortController();
  private hasSnapshot = false;
  private failures = 0;
  private timer: Timer | undefined;
  private patience: Timer | undefined;

  constructor(
    readonly peer: Peer,
    private readonly watch: Watch,
  ) {}

  /** Subscribes anew. The objects stay until the snapshot replaces them, or the attempt fails. */
  async start(): Promise<void> {
    this.stop();
    const { peer, watch } = this;
    const { signal } = this.attempt;
    try {
      const stream = await watch.subscribe(peer, this.call());
      if (signal.aborted) return stream.cancel();
      this.stream = stream;
      this.scheduleRefresh(stream);
      this.patience = peer.context.timers.after(watch.timeout, () => {
        const problem = `${peer.name} sent no snapshot within ${watch.timeout} ms`;
        this.giveUpObjects(new QmfError('TIMEOUT', problem));
      });
      stream.listen(this);
    } catch (error) {
      if (!signal.aborted) this.onEnd(toQmfError(error, 'INTERNAL'));
    }
  }

  /** Starts now, if it is waiting to try again. */
  hurry(): void {
    if (this.stream === undefined && this.timer) void this.start();
  }

  stop(): void {
    const { timers } = this.peer.context;
    this.attempt.abort();
    this.attempt = new AbortController();
    this.stream?.cancel();
    timers.cancel(this.timer);
    timers.cancel(this.patience);
    this.stream = undefined;
    this.timer = undefined;
    this.hasSnapshot = false;
  }

  onChanges(changes: readonly Change[], isSnapshot: boolean): void {
    this.peer.context.timers.cancel(this.patience);
    this.hasSnapshot = true;
    this.watch.mirror.apply(this.peer, changes, isSnapshot);
    this.setFailure(undefined);
  }

  onTrouble(error: QmfError): void {
    this.setFailure(error);
  }

  onEnd(error: QmfError): void {
    const wasWorking = this.hasSnapshot && this.failures === 0;
    this.stop();
    const delay = wasWorking ? 0 : backOff(this.failures, LONGEST_DELAY);
    this.failures++;
    this.timer = this.peer.context.timers.after(delay, () => void this.start());
    if (!wasWorking) this.giveUpObjects(error);
  }

  private scheduleRefresh(stream: Stream): void {
    const period = Math.min(stream.lifetime / 3, INTERVALS_PER_REFRESH * stream.publishInterval);
    this.timer = this.peer.context.timers.after(
      Math.max(1, period),
      () => void this.refresh(stream),
    );
  }

  private async refresh(stream: Stream): Promise<void> {
    let failure: QmfError | undefined;
    try {
      await stream.refresh(undefined, this.call());
    } catch (error) {
      failure = toQmfError(error, 'INTERNAL');
    }
    if (stream !== this.stream) return;
    const hasOtherBus = stream.bus !== (this.peer.bus ?? stream.bus);
    if (failure && (hasOtherBus || !isPassing(failure))) return this.onEnd(failure);
    this.scheduleRefresh(stream);
    if (!failure && this.hasSnapshot) this.failures = 0;
    if (failure) this.setFailure(failure);
    else if (this.hasSnapshot && stream.isInStep) this.setFailure(undefined);
  }

  private giveUpObjects(error: QmfError): void {
    this.watch.mirror.forget(this.peer);
    this.setFailure(error);
  }

  private setFailure(error: QmfError | undefined): void {
    const isNew = error !== undefined && error.message !== this.failure?.message;
    this.failure = error;
    this.watch.onState(this, isNew);
  }

  private call(): Call {
    return this.peer.context.startCall({
      timeout: this.watch.timeout,
      signal: this.attempt.signal,
    });
  }
}

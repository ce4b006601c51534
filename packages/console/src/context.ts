import { randomBytes } from 'node:crypto';
import type { Message } from '#bus';
import { Domain, HeaderSets, REPLIES, Timers, thinnedWarning } from '#bus/internal';
import { QmfError } from '#schema';
import { duration, type Log, messageOf, show, withLimits } from '#schema/internal';
import {
  CONSOLE_LIMITS,
  type ConsoleCounters,
  type ConsoleLimits,
  type ConsoleOptions,
} from './options.js';
import { aborted, type Call, type WaitOptions } from './requests/call.js';
import type { Exchange } from './requests/exchange.js';
import { Catalog } from './schemas/catalog.js';
import { Outlet } from './work/outlet.js';

/** What all the parts of one console share. */
export class Context {
  readonly domain: Domain;
  readonly limits: ConsoleLimits;
  readonly replyTimeout: number;
  readonly subscriptionLifetime: number | undefined;
  readonly replySubject = `${REPLIES}.${randomBytes(12).toString('base64url')}`;
  readonly replyTo: string;
  readonly headers = new HeaderSets();
  readonly outlet: Outlet;
  readonly log: Log;
  readonly timers: Timers;
  readonly catalog: Catalog;
  /** What waits for messages, by correlation id. */
  readonly exchanges = new Map<string, Exchange>();
  readonly counters: ConsoleCounters = {
    agents: 0,
    inFlight: 0,
    requests: 0,
    failed: 0,
    dropped: 0,
    eventsLost: 0,
    itemsDropped: 0,
  };
  /** Set by close(). */
  closed: QmfError | undefined;
  private readonly closers = new Set<(cause: QmfError) => void>();
  private readonly warnOfDrop: (message: string) => void;
  private lastNumber = 0;

  constructor(options: ConsoleOptions) {
    const { replyTimeout, subscriptionLifetime } = options;
    this.domain = new Domain(options.domain);
    this.limits = withLimits(CONSOLE_LIMITS, options.limits);
    this.replyTimeout = duration('replyTimeout', replyTimeout, 10_000);
    this.subscriptionLifetime = duration('subscriptionLifetime', subscriptionLifetime, undefined);
    this.replyTo = `${this.domain.topic}/${this.replySubject}`;
    this.outlet = new Outlet(options, this.counters);
    this.log = this.outlet.log;
    this.warnOfDrop = thinnedWarning(this.log);
    this.timers = new Timers(this.log);
    this.catalog = new Catalog(this);
  }

  /** A number that is greater than all before it, for a correlation id. */
  nextNumber(): number {
    return ++this.lastNumber;
  }

  /** Checks a call's options, and starts its clock. */
  startCall(options: WaitOptions | undefined): Call {
    if (this.closed) throw this.closed;
    const timeout = duration('timeout', options?.timeout, this.replyTimeout);
    const signal = options?.signal;
    if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
      throw new QmfError('INVALID_ARGUMENT', `signal must be an AbortSignal, not ${show(signal)}`);
    }
    if (signal?.aborted) throw aborted(signal);
    return { timeout, deadline: performance.now() + timeout, signal };
  }

  /** Returns a function that removes the hook. */
  onClose(hook: (cause: QmfError) => void): () => void {
    this.closers.add(hook);
    return () => this.closers.delete(hook);
  }

  close(cause: QmfError): void {
    this.closed = cause;
    for (const hook of this.closers) hook(cause);
    this.closers.clear();
  }

  /** Reads a message that nobody waits for. If that throws, the message is counted as dropped. */
  guard({ subject }: Message, read: () => void): void {
    try {
      if (!this.closed) read();
    } catch (error) {
      this.counters.dropped++;
      this.warnOfDrop(`a message to ${show(subject)} was dropped: ${messageOf(error)}`);
    }
  }
}

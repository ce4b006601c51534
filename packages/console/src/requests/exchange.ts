import { type Bus, encodeValue, type Message } from '#bus';
import { MAP, type Opcode, readBody, readException, type Timer, textHeader } from '#bus/internal';
import { QmfError, type QmfMap, type QmfValue } from '#schema';
import { type MutableMap, show, toQmfError } from '#schema/internal';
import type { Peer } from '../agents/peer.js';
import type { Context } from '../context.js';
import { aborted, type Call, onAbort } from './call.js';

/** One request to one run of an agent, and all that comes back under its correlation id. */
export abstract class Exchange {
  readonly id: string;
  readonly bus: Bus;
  readonly boot: string;
  protected readonly context: Context;
  protected isOpen = false;
  private timer: Timer | undefined;
  private stopWatching: (() => void) | undefined;

  /** Throws if the agent cannot be reached. */
  constructor(
    readonly peer: Peer,
    bus?: Bus,
  ) {
    this.context = peer.context;
    const usual = peer.route();
    this.bus = bus ?? usual;
    this.boot = peer.boot;
    this.id = String(this.context.nextNumber());
  }

  receive(message: Message): void {
    try {
      this.onMessage(message);
    } catch (error) {
      this.abandon(toQmfError(error, 'PROTOCOL'));
    }
  }

  /** Ends it without a word to the agent. */
  fail(error: QmfError): void {
    if (!this.isOpen) return;
    this.end();
    this.context.counters.failed++;
    this.onError(error);
  }

  /** Ends it, and lets the agent stop its work. */
  abandon(error: QmfError): void {
    if (this.isOpen && this.peer.profile.takesCredit) this.tell('x-cancel', {});
    this.fail(error);
  }

  /** Its reply may have been lost with the connection. */
  onBusDown(cause: QmfError): void {
    this.fail(cause);
  }

  onBusUp(): void {}

  /** What it throws ends the exchange. */
  protected abstract onMessage(message: Message): void;

  protected abstract onError(error: QmfError): void;

  /** Sends a QMFv2 request. The agent gets `patience` milliseconds more than the call has. */
  protected start(opcode: Opcode, body: MutableMap, call: Call, patience = 0): void {
    const { peer } = this;
    if (peer.profile.takesDeadline) {
      body['x-boot'] = this.boot;
      body['x-deadline'] = peer.clock.at(call.deadline + patience);
    }
    const ttl = this.admit(call);
    this.publish(opcode, body, ttl);
    this.open(call);
  }

  /** Gives the time that is left, or throws if the request is not to be sent. */
  protected admit(call: Call): number {
    const { exchanges, limits } = this.context;
    if (call.signal?.aborted) throw aborted(call.signal);
    if (exchanges.size >= limits.maxCallsInFlight) {
      const problem = `the console has ${exchanges.size} requests open already`;
      throw new QmfError('LIMIT_EXCEEDED', `${problem} (maxCallsInFlight)`);
    }
    const left = call.deadline - performance.now();
    if (left <= 0) throw this.timedOut(call);
    return left;
  }

  protected open(call: Call): void {
    const { exchanges, counters } = this.context;
    this.isOpen = true;
    counters.requests++;
    counters.inFlight = exchanges.set(this.id, this).size;
    this.peer.exchanges.add(this);
    this.setTimer(call.deadline, () => this.abandon(this.timedOut(call)));
    if (call.signal) this.stopWatching = onAbort(call.signal, (error) => this.abandon(error));
  }

  /** Replaces the deadline. */
  protected setTimer(at: number, run: () => void): void {
    this.context.timers.cancel(this.timer);
    this.timer = this.context.timers.at(at, run);
  }

  /** Frees it from the deadline and the signal of the call that started it. */
  protected detach(): void {
    this.context.timers.cancel(this.timer);
    this.stopWatching?.();
  }

  protected end(): void {
    const { exchanges, counters } = this.context;
    this.isOpen = false;
    this.detach();
    exchanges.delete(this.id);
    counters.inFlight = exchanges.size;
    this.peer.exchanges.delete(this);
  }

  /** Sends a message that needs no answer, and that the agent can do without. */
  protected tell(opcode: Opcode, body: QmfMap): void {
    try {
      this.publish(opcode, body, undefined);
    } catch {
      // Whatever it concerns runs out by itself at the agent.
    }
  }

  /**
   * The body of a reply with the expected opcode. An `_exception` ends the exchange, with the code
   * `otherwise` if the agent gave none, and gives undefined.
   */
  protected read(message: Message, expected: Opcode, otherwise: QmfError['code'] = 'INTERNAL') {
    const opcode = textHeader(message, 'qmf.opcode');
    const body: QmfValue = readBody(message, this.context.limits);
    if (opcode === expected) return body;
    if (opcode !== '_exception') {
      throw new QmfError('PROTOCOL', `${this.peer.name} sent ${show(opcode)}, not ${expected}`);
    }
    const error = readException(body, otherwise);
    this.peer.clock.note(error.data?.['x-clock']);
    this.fail(error);
    return undefined;
  }

  protected timedOut({ timeout }: Call): QmfError {
    return new QmfError('TIMEOUT', `${this.peer.name} did not answer within ${timeout} ms`);
  }

  private publish(opcode: Opcode, body: QmfMap, ttl: number | undefined): void {
    const { exchange, subject } = this.peer.address;
    const { headers, replyTo } = this.context;
    this.bus.publish({
      exchange,
      subject,
      headers: headers.get(opcode),
      contentType: MAP,
      replyTo,
      correlationId: this.id,
      ttl,
      body: encodeValue(body),
    });
  }
}

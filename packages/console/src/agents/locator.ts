import { type Bus, encodeValue } from '#bus';
import { LIST, LOCATE_SUBJECT, type Timer } from '#bus/internal';
import { type Predicate, QmfError, type QmfList } from '#schema';
import { isGroup, isList, messageOf, termsOf } from '#schema/internal';
import type { Context } from '../context.js';
import type { Call } from '../requests/call.js';
import { waitFor } from '../requests/wait.js';

/** However many agents keep answering, a round lasts at most this many windows. */
const LONGEST_ROUND = 20;
/** Milliseconds after which a request that the broker has not confirmed is sent again. */
const RETRY_DELAY = 1000;
/** A timer that is this many milliseconds late was held up, and so may the answers have been. */
const STALL = 20;
const SAFE_NAMES: unknown[] = ['_name', '_vendor', '_product', '_instance'];

interface Round {
  readonly sentAt: number;
  /** The quiet time that ends it. Undefined until the broker has passed on the request. */
  window: number | undefined;
  lastAnswer: number;
  timer: Timer | undefined;
}

/** The terms of a filter that every kind of agent evaluates rightly: its name equals some text. */
function safeTerms(where: Predicate | undefined): QmfList[] {
  if (where === undefined) return [];
  if (isGroup(where)) return where[0] === 'and' ? termsOf(where).flatMap(safeTerms) : [];
  const [operator, name, constant] = where as QmfList;
  const isText = isList(constant) && typeof constant[1] === 'string';
  return operator === 'eq' && SAFE_NAMES.includes(name) && isText ? [where as QmfList] : [];
}

/** Asks who is there, and knows when all have had time to answer. */
export class Locator {
  private readonly rounds = new Map<Bus, Round>();
  private readonly waiting = new Set<() => void>();
  private readonly everyone: QmfList;

  constructor(
    private readonly context: Context,
    private readonly buses: readonly Bus[],
    private readonly window: number,
    filter: Predicate | undefined,
  ) {
    const terms = safeTerms(filter);
    this.everyone = terms.length > 1 ? ['and', ...terms] : (terms[0] ?? []);
  }

  /** Asks one agent, or all, to announce themselves. */
  locate(name?: string): void {
    const where = name === undefined ? this.everyone : ['eq', '_name', ['quote', name]];
    for (const bus of this.buses) this.send(bus, where, false);
  }

  /** The request is followed by a message to the console itself, which shows that it was routed. */
  startRound(bus: Bus): void {
    const { timers } = this.context;
    timers.cancel(this.rounds.get(bus)?.timer);
    const timer = timers.after(RETRY_DELAY, () => this.startRound(bus));
    this.rounds.set(bus, { sentAt: performance.now(), window: undefined, lastAnswer: 0, timer });
    this.send(bus, this.everyone, true);
  }

  onEcho(bus: Bus): void {
    const round = this.rounds.get(bus);
    if (round === undefined || round.window !== undefined) return;
    round.lastAnswer = performance.now();
    round.window = this.window + 2 * (round.lastAnswer - round.sentAt);
    this.context.timers.cancel(round.timer);
    this.awaitQuiet(bus, round, round.window);
  }

  onNewAgent(bus: Bus): void {
    const round = this.rounds.get(bus);
    if (round) round.lastAnswer = performance.now();
  }

  endRound(bus: Bus): void {
    this.context.timers.cancel(this.rounds.get(bus)?.timer);
    this.rounds.delete(bus);
    if (this.rounds.size === 0) for (const wake of this.waiting) wake();
  }

  /** Resolves when no round is under way. The call's timeout starts once the broker has answered. */
  async settled(call: Call): Promise<void> {
    let deadline = call.deadline;
    while (this.rounds.size > 0) {
      const isOver = await waitFor(this.context, { ...call, deadline }, (wake) => {
        this.waiting.add(wake);
        return () => this.waiting.delete(wake);
      });
      const [silent] = [...this.rounds].find(([, round]) => round.window === undefined) ?? [];
      if (!isOver && silent) {
        throw new QmfError('TIMEOUT', `${silent.address} did not answer within ${call.timeout} ms`);
      }
      deadline = performance.now() + call.timeout;
    }
  }

  private awaitQuiet(bus: Bus, round: Round, window: number): void {
    round.timer = this.context.timers.at(round.lastAnswer + window, (lateness) => {
      const now = performance.now();
      if (lateness > STALL) round.lastAnswer = now;
      const isOver = now >= round.lastAnswer + window;
      if (isOver || now > round.sentAt + LONGEST_ROUND * window) this.endRound(bus);
      else this.awaitQuiet(bus, round, window);
    });
  }

  private send(bus: Bus, where: QmfList, wantsEcho: boolean): void {
    const { context } = this;
    const { headers, replyTo, replySubject, replyTimeout } = context;
    const exchange = context.domain.topic;
    if (!bus.isConnected) return;
    try {
      bus.publish({
        exchange,
        subject: LOCATE_SUBJECT,
        headers: headers.get('_agent_locate_request'),
        contentType: LIST,
        replyTo,
        correlationId: String(context.nextNumber()),
        ttl: Math.max(RETRY_DELAY, replyTimeout),
        body: encodeValue(where),
      });
      if (!wantsEcho) return;
      const body = encodeValue(null);
      bus.publish({ exchange, subject: replySubject, headers: headers.get('x-echo'), body });
    } catch (error) {
      context.log.write('warn', `a locate request was not sent: ${messageOf(error)}`);
    }
  }
}

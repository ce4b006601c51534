import type { Bus, Message } from '#bus';
import { countOf, eventStream, readBody, textHeader } from '#bus/internal';
import { QmfEvent, SEVERITIES } from '#schema';
import type { Announcement } from '../agents/announcement.js';
import type { Directory, FleetObserver } from '../agents/directory.js';
import type { Peer } from '../agents/peer.js';
import type { Context } from '../context.js';
import type { Call, WaitOptions } from '../requests/call.js';
import { expectList } from '../requests/list-reply.js';
import { waitFor } from '../requests/wait.js';
import { EventFilter, type EventOptions } from './event-filter.js';
import { Ledger } from './ledger.js';
import { Strangers } from './strangers.js';
import { Taps } from './taps.js';

/** Milliseconds by which a heartbeat and the events before it may change places on the way. */
const GRACE = 1000;
/** How many runs of one agent have their events followed. */
const RUNS = 3;

/** Receives the events that have been enabled, each once, and tells of those that were lost. */
export class Events implements FleetObserver {
  readonly taps: Taps;
  private readonly filters = new Map<EventFilter, () => void>();
  private readonly ledgers = new WeakMap<Peer, Map<string, Ledger>>();
  private readonly strangers: Strangers;
  /** The agent whose first announcement comes next. */
  private newcomer: Peer | undefined;

  constructor(
    private readonly context: Context,
    private readonly directory: Directory,
  ) {
    this.taps = new Taps(context, (bus, message) => this.receive(bus, message));
    this.strangers = new Strangers(context, directory.locator);
  }

  async enableFleet(options: EventOptions = {}): Promise<void> {
    return this.enable(new EventFilter(options), options);
  }

  enableAgent(peer: Peer, options: WaitOptions | undefined): Promise<void> {
    return this.enable(new EventFilter({}, peer), options);
  }

  /** With no agent, removes the filters of the fleet. */
  disable(peer?: Peer): void {
    for (const filter of this.filters.keys()) if (filter.peer === peer) this.remove(filter);
  }

  /** A run that has just come is counted from its first word, since it was heard from the start. */
  onArrive(peer: Peer): void {
    this.onRestart(peer);
  }

  onRestart(peer: Peer): void {
    if (this.filters.size > 0) this.newcomer = peer;
  }

  onAnnounce(peer: Peer, { eventCounts, answers = Number.NaN }: Announcement): void {
    const isNew = this.newcomer === peer;
    this.newcomer = undefined;
    if (this.filters.size === 0) return;
    const ledger = this.ledgerOf(peer, peer.boot);
    for (const filter of this.filters.keys()) {
      const { since } = filter;
      if (since === undefined || !filter.covers(peer) || ledger.isBased(filter)) continue;
      const isLater = answers > since.locate || performance.now() > since.time + GRACE;
      if (isNew || isLater) ledger.base(filter, eventCounts);
    }
    for (const { bus, message } of this.strangers.take(peer.name)) {
      this.context.guard(message, () => this.receive(bus, message));
    }
    if (Object.keys(eventCounts).length === 0) return;
    this.context.timers.after(GRACE, (lateness) => {
      // If the console was held up, the events may be waiting to be read.
      const audit = () => this.reportLost(peer, ledger.audit(eventCounts));
      if (lateness < GRACE / 10) audit();
      else this.context.timers.after(GRACE, audit);
    });
  }

  private async enable(filter: EventFilter, options: WaitOptions | undefined): Promise<void> {
    const { context } = this;
    const call = context.startCall(options);
    const { ready, stop } = this.taps.open(filter.patterns, call);
    this.filters.set(filter, stop);
    try {
      await ready;
      if (this.filters.has(filter)) await this.takeCounts(filter, call);
    } catch (error) {
      this.remove(filter);
      throw error;
    }
  }

  /**
   * Asks agents how many events came before now, so that the loss of any later one is seen. One
   * that is slow to answer is not waited for, and is counted from its next heartbeat.
   */
  private async takeCounts(filter: EventFilter, call: Call): Promise<void> {
    const { context, directory } = this;
    const time = performance.now();
    filter.since = { time, locate: context.nextNumber() };
    directory.locator.locate(filter.peer?.name);
    const awaited = new Set(
      directory.peers.filter((peer) => filter.covers(peer) && peer.profile.numbersMessages),
    );
    if (awaited.size === 0) return;
    await waitFor(context, { ...call, deadline: Math.min(call.deadline, time + GRACE) }, (wake) => {
      const onLeave = (peer: Peer) => awaited.delete(peer) && awaited.size === 0 && wake();
      const onAnnounce = (peer: Peer) =>
        this.ledgerOf(peer, peer.boot).isBased(filter) && onLeave(peer);
      const observer = { onLeave, onAnnounce };
      directory.observers.add(observer);
      return () => directory.observers.delete(observer);
    });
  }

  private remove(filter: EventFilter): void {
    this.filters.get(filter)?.();
    this.filters.delete(filter);
    filter.since = undefined;
  }

  private receive(bus: Bus, message: Message): void {
    const { context, directory } = this;
    const name = textHeader(message, 'qmf.agent') ?? '';
    const boot = textHeader(message, 'x-boot');
    const peer = directory.recall(name);
    const isKnown = boot === undefined || boot === peer?.boot || peer?.otherRuns.get(boot);
    if (peer === undefined || !isKnown) {
      if (!directory.isHidden(name)) this.strangers.hold(name, bus, message);
      return;
    }
    const number = boot === undefined ? undefined : countOf(message.headers?.['x-seq']);
    // Without numbers a copy cannot be known, so only one of the agent's buses is believed.
    if (number === undefined && peer.isActive && bus !== peer.bus) return;
    for (const entry of expectList(readBody(message, context.limits), peer)) {
      const event = QmfEvent.fromMap(entry);
      if (number !== undefined) {
        const stream = eventStream(event.schemaClassId, event.severity);
        const lost = this.ledgerOf(peer, boot as string).note(stream, number);
        if (lost === undefined) return;
        this.reportLost(peer, lost);
      }
      this.deliver(peer, event);
    }
  }

  private deliver(peer: Peer, event: QmfEvent): void {
    let isWanted = false;
    for (const filter of this.filters.keys()) {
      if (!filter.covers(peer) || !filter.wants(event)) continue;
      filter.query.schema?.propertySet.adopt(event.values);
      isWanted = true;
    }
    if (!isWanted) return;
    Object.freeze(event.makeConstant().values);
    this.context.outlet.emit('EVENT_RECEIVED', { agent: peer.front, event });
  }

  private reportLost(peer: Peer, count: number): void {
    if (count === 0) return;
    const { counters, log, outlet } = this.context;
    counters.eventsLost += count;
    log.write('warn', `${count} of the events of ${peer.name} did not arrive`);
    outlet.emit('EVENTS_LOST', { agent: peer.front, count });
  }

  private ledgerOf(peer: Peer, boot: string): Ledger {
    const byBoot = this.ledgers.get(peer) ?? new Map<string, Ledger>();
    let ledger = byBoot.get(boot);
    if (ledger) return ledger;
    ledger = new Ledger(this.context.limits.maxSchemas * SEVERITIES.length);
    const [oldest] = byBoot.keys();
    if (byBoot.size >= RUNS) byBoot.delete(oldest as string);
    this.ledgers.set(peer, byBoot.set(boot, ledger));
    return ledger;
  }
}

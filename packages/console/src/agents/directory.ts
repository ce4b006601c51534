import type { Bus, Message } from '#bus';
import { QmfError, QmfQuery } from '#schema';
import { duration } from '#schema/internal';
import type { Context } from '../context.js';
import type { ConsoleOptions } from '../options.js';
import { type Announcement, readAnnouncement } from './announcement.js';
import { Locator } from './locator.js';
import { Peer } from './peer.js';
import type { RemoteAgent } from './remote-agent.js';

/** How many agents that have gone are remembered, to know them again. */
const DEPARTED = 1000;
/** Milliseconds for which replies may still follow a goodbye, which takes another route. */
const GOODBYE_GRACE = 200;
/** A timer that is this many milliseconds late was held up, and so may the heartbeats have been. */
const STALL = 50;

/** Hears of the comings and goings of agents. */
export interface FleetObserver {
  onArrive?(peer: Peer): void;
  onLeave?(peer: Peer): void;
  /** Another run has taken the name. If the old one had left, this follows `onArrive`. */
  onRestart?(peer: Peer): void;
  onAnnounce?(peer: Peer, announcement: Announcement, bus: Bus): void;
}

/** The failure of a request that was meant for an earlier run of its agent. */
export class Restarted extends QmfError {}

/** The agents that are there, kept from what they announce. */
export class Directory {
  readonly locator: Locator;
  readonly observers = new Set<FleetObserver>();
  private readonly active = new Map<string, Peer>();
  private readonly departed = new Map<string, Peer>();
  /** The names of those that fail the filter. */
  private readonly hidden = new Set<string>();
  private readonly filter: QmfQuery;
  private readonly agentTimeout: number | undefined;
  private isFull = false;

  constructor(
    private readonly context: Context,
    options: ConsoleOptions,
    buses: readonly Bus[],
    private readonly makeFront: (peer: Peer) => RemoteAgent,
  ) {
    this.filter = new QmfQuery({ target: 'agent', where: options.agentFilter });
    this.agentTimeout = duration('agentTimeout', options.agentTimeout, undefined);
    const window = duration('discoveryWindow', options.discoveryWindow, 250);
    this.locator = new Locator(context, buses, window, this.filter.where);
  }

  /** The active agents, in the order of their names. */
  get peers(): Peer[] {
    return [...this.active.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  get(name: string): Peer | undefined {
    return this.active.get(name);
  }

  /** An agent that is there, or has lately gone. */
  recall(name: string): Peer | undefined {
    return this.active.get(name) ?? this.departed.get(name);
  }

  isHidden(name: string): boolean {
    return this.hidden.has(name);
  }

  /** Stands for a name that no agent has. */
  placeholder(name: string): Peer {
    return new Peer(this.context, name, this.makeFront);
  }

  /** Takes a heartbeat, or with the number of the request that it `answers`, a locate response. */
  onAnnouncement(bus: Bus, message: Message, answers?: number): void {
    const said = readAnnouncement(message, this.context.limits, answers);
    if (!this.filter.evaluate(said.attributes)) {
      if (this.hidden.size < this.context.limits.maxAgents) this.hidden.add(said.name);
      if (said.isGoodbye) this.hidden.delete(said.name);
      return;
    }
    this.hidden.delete(said.name);
    const known = this.recall(said.name);
    if (known?.isActive && known.boot !== said.boot && !this.isSuccessor(known, said)) return;
    if (known?.boot === said.boot && (said.clock ?? 0) < known.leftAt) return;
    if (!said.isGoodbye) this.welcome(known ?? this.placeholder(said.name), bus, said);
    else if (known?.boot === said.boot) this.onGoodbye(known, bus, said);
  }

  /** Another run than the one that was asked has answered a request. */
  onOtherRun(peer: Peer, boot: string): void {
    if (peer.otherRuns.get(boot)) this.noteRival(peer, boot, peer.interval);
    else this.locator.locate(peer.name);
  }

  /** Forgets a bus that the console has left, and the agents that were on no other. */
  release(bus: Bus): void {
    this.locator.endRound(bus);
    for (const peer of this.peers) if (peer.links.delete(bus) && !peer.isActive) this.remove(peer);
  }

  private welcome(peer: Peer, bus: Bus, said: Announcement): void {
    const { context } = this;
    const isArrival = !peer.isActive;
    if (isArrival && !this.hasRoom()) return;
    const isRestart = peer.boot !== '' && peer.boot !== said.boot;
    if (isRestart && !isArrival) peer.otherRuns.add(peer.boot, context.nextNumber());
    if (peer.boot !== said.boot) peer.beginRun(said);
    peer.hear(bus, said);
    if (isArrival || isRestart) this.watchSilence(peer, this.patience(peer.interval));
    if (isRestart) {
      const cause = new Restarted('DISCONNECTED', `${peer.name} has restarted`);
      for (const exchange of [...peer.exchanges]) exchange.fail(cause);
      // If the old run answers this, it has not gone.
      if (!isArrival) this.locator.locate(peer.name);
    }
    if (isArrival) {
      this.departed.delete(peer.name);
      context.counters.agents = this.active.set(peer.name, peer).size;
      this.locator.onNewAgent(bus);
      this.tell((observer) => observer.onArrive?.(peer));
    }
    if (isRestart) this.tell((observer) => observer.onRestart?.(peer));
    this.tell((observer) => observer.onAnnounce?.(peer, said, bus));
  }

  /** Whether a run is new, and so replaces the present one. If not, it may be its rival. */
  private isSuccessor(peer: Peer, said: Announcement): boolean {
    const { boot, answers = Number.NaN } = said;
    const other = peer.otherRuns.get(boot);
    if (other === undefined) {
      if (answers !== peer.lastAnswered) return true;
      peer.otherRuns.add(boot, answers);
      this.noteRival(peer, boot, said.interval);
    } else if (said.isGoodbye) {
      other.aliveUntil = 0;
      other.since = this.context.nextNumber();
    } else if (other.aliveUntil > 0 || (said.answers !== undefined && !(answers < other.since))) {
      this.noteRival(peer, boot, said.interval);
    } else {
      // It may have said this before it ended, so it is asked again.
      this.locator.locate(peer.name);
    }
    return false;
  }

  private noteRival(peer: Peer, boot: string, interval: number): void {
    const isNews = !peer.otherRuns.hasRival;
    const other = peer.otherRuns.get(boot);
    if (other) other.aliveUntil = performance.now() + this.patience(interval);
    if (!isNews) return;
    this.context.log.write('warn', peer.conflict().message);
    this.context.outlet.emit('AGENT_CONFLICT', { agent: peer.front });
  }

  private onGoodbye(peer: Peer, bus: Bus, said: Announcement): void {
    const { timers } = this.context;
    const cut = [...peer.exchanges].filter((exchange) => exchange.bus === bus);
    if (cut.length > 0) {
      const cause = new QmfError('DISCONNECTED', `${peer.name} has left`);
      timers.after(GOODBYE_GRACE, () => {
        for (const exchange of cut) exchange.fail(cause);
      });
    }
    peer.leftAt = said.clock ?? peer.leftAt;
    if (!peer.links.delete(bus)) return;
    this.tell((observer) => observer.onAnnounce?.(peer, said, bus));
    if (!peer.isActive) this.remove(peer);
  }

  private watchSilence(peer: Peer, delay: number): void {
    this.context.timers.cancel(peer.expiry);
    peer.expiry = this.context.timers.after(delay, (lateness) => {
      const patience = this.patience(peer.interval);
      const left = peer.lastHeard + patience - performance.now();
      if (left > 0 || lateness > STALL) {
        this.watchSilence(peer, left > 0 ? left : patience / 3);
        return;
      }
      const cause = new QmfError('DISCONNECTED', `${peer.name} has been silent for ${patience} ms`);
      const cut = [...peer.exchanges];
      peer.links.clear();
      this.remove(peer);
      for (const exchange of cut) exchange.fail(cause);
    });
  }

  private remove(peer: Peer): void {
    const { active, departed, context } = this;
    context.timers.cancel(peer.expiry);
    active.delete(peer.name);
    context.counters.agents = active.size;
    const [oldest] = departed.keys();
    if (departed.size >= DEPARTED) departed.delete(oldest as string);
    departed.set(peer.name, peer);
    if (peer.otherRuns.hasRival) this.locator.locate(peer.name);
    peer.otherRuns.clear();
    this.tell((observer) => observer.onLeave?.(peer));
  }

  private hasRoom(): boolean {
    const { limits, counters, log } = this.context;
    const isFull = this.active.size >= limits.maxAgents;
    if (isFull) counters.dropped++;
    if (isFull && !this.isFull) {
      log.write('warn', `agents are being ignored: ${limits.maxAgents} are known (maxAgents)`);
    }
    this.isFull = isFull;
    return !isFull;
  }

  private patience(interval: number): number {
    return this.agentTimeout ?? 3 * interval;
  }

  private tell(action: (observer: FleetObserver) => void): void {
    for (const observer of this.observers) action(observer);
  }
}

import type { Bus } from '#bus';
import type { Timer } from '#bus/internal';
import { QmfError, type QmfMap } from '#schema';
import type { Context } from '../context.js';
import type { Exchange } from '../requests/exchange.js';
import { AgentClock } from './agent-clock.js';
import type { Announcement } from './announcement.js';
import { OtherRuns } from './other-runs.js';
import { type Profile, profileOf } from './profile.js';
import type { RemoteAgent } from './remote-agent.js';

const NOTHING: QmfMap = Object.freeze({});
const UNKNOWN = profileOf(NOTHING);

/** What the console knows of one agent name. It stays the same object across restarts. */
export class Peer {
  readonly front: RemoteAgent;
  /** The run that requests go to. */
  boot = '';
  attributes = NOTHING;
  profile: Profile = UNKNOWN;
  address = { exchange: '', subject: '' };
  interval = 0;
  clock = new AgentClock();
  /** When it was last heard on each bus. It is active while there is one. */
  readonly links = new Map<Bus, number>();
  readonly exchanges = new Set<Exchange>();
  readonly otherRuns = new OtherRuns();
  lastHeard = 0;
  /** The same moment on the wall clock, which is only ever shown. */
  lastSeen = 0;
  /** The last locate request that this run answered. */
  lastAnswered: number | undefined;
  /** Its clock when it last said goodbye. What it said before that may arrive after. */
  leftAt = Number.NEGATIVE_INFINITY;
  expiry: Timer | undefined;

  constructor(
    readonly context: Context,
    readonly name: string,
    makeFront: (peer: Peer) => RemoteAgent,
  ) {
    this.front = makeFront(this);
  }

  get isActive(): boolean {
    return this.links.size > 0;
  }

  get epoch(): number {
    const { _epoch } = this.attributes;
    return typeof _epoch === 'number' ? _epoch : 0;
  }

  /** Of the buses that are up, the first on which it has not fallen silent. */
  get bus(): Bus | undefined {
    let fallback: Bus | undefined;
    for (const [bus, heard] of this.links) {
      if (!bus.isConnected) continue;
      if (this.lastHeard - heard < 1.5 * this.interval) return bus;
      fallback ??= bus;
    }
    return fallback;
  }

  /** The bus to send a request on. Throws if there is none, or the name is in dispute. */
  route(): Bus {
    const { name, bus, context } = this;
    if (context.closed) throw context.closed;
    if (!this.isActive) throw new QmfError('DISCONNECTED', `${name} has gone`);
    if (this.otherRuns.hasRival) throw this.conflict();
    if (bus) return bus;
    const addresses = [...this.links.keys()].map((each) => each.address).join(', ');
    throw new QmfError('DISCONNECTED', `cannot reach ${name}: not connected to ${addresses}`);
  }

  conflict(): QmfError {
    const cure = 'give each an instance name of its own';
    return new QmfError('CONFLICT', `two live agents are named ${this.name}; ${cure}`);
  }

  /** Makes the announced run the one that requests go to. */
  beginRun({ boot, attributes }: Announcement): void {
    const { topic, direct } = this.context.domain;
    const subject = attributes._direct_subject;
    this.boot = boot;
    this.profile = profileOf(attributes);
    this.address =
      typeof subject === 'string' && subject
        ? { exchange: topic, subject }
        : { exchange: direct, subject: this.name };
    this.clock = new AgentClock();
    this.leftAt = Number.NEGATIVE_INFINITY;
    this.links.clear();
  }

  hear(bus: Bus, { attributes, interval, clock, answers }: Announcement): void {
    this.attributes = attributes;
    this.interval = interval;
    this.clock.note(clock);
    this.lastHeard = performance.now();
    this.lastSeen = Date.now();
    this.lastAnswered = answers ?? this.lastAnswered;
    this.links.set(bus, this.lastHeard);
  }
}

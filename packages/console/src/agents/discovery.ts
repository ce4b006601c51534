import type { Bus } from '#bus';
import { type PredicateInput, QmfQuery } from '#schema';
import type { Outlet } from '../work/outlet.js';
import type { Announcement } from './announcement.js';
import type { FleetObserver } from './directory.js';
import type { Peer } from './peer.js';

/** Tells the application of agents, as work items. */
export class Discovery implements FleetObserver {
  /** Undefined while discovery is off. */
  private filter: QmfQuery | undefined;
  /** The active agents that the application has been told of, or has found by name. */
  private readonly known = new Set<Peer>();

  constructor(private readonly outlet: Outlet) {}

  enable(where: PredicateInput | undefined, peers: readonly Peer[]): void {
    this.filter = new QmfQuery({ target: 'agent', where });
    for (const peer of peers) this.onArrive(peer);
  }

  disable(): void {
    this.filter = undefined;
  }

  noteFound(peer: Peer): void {
    this.known.add(peer);
  }

  onArrive(peer: Peer): void {
    if (this.known.has(peer) || !this.filter?.evaluate(peer.attributes)) return;
    this.known.add(peer);
    this.outlet.emit('AGENT_ADDED', { agent: peer.front });
  }

  onLeave(peer: Peer): void {
    if (this.known.delete(peer) && this.filter?.evaluate(peer.attributes)) {
      this.outlet.emit('AGENT_DELETED', { agent: peer.front });
    }
  }

  onRestart(peer: Peer): void {
    this.onArrive(peer);
    this.outlet.emit('AGENT_RESTARTED', { agent: peer.front });
  }

  onAnnounce(peer: Peer, { answers, isGoodbye }: Announcement, bus: Bus): void {
    if (answers !== undefined || isGoodbye || bus !== peer.bus) return;
    this.outlet.emit('AGENT_HEARTBEAT', { agent: peer.front });
  }
}

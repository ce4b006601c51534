import { type QmfInputMap, type QmfMap, SchemaMethod } from '#schema';
import { isList, isMap } from '#schema/internal';
import type { Events } from '../events/events.js';
import { invoke, METHOD_REPLY } from '../methods/invoke.js';
import type { CallOptions, Outcome, WaitOptions } from '../requests/call.js';
import { askAll } from '../requests/list-reply.js';
import { conclude } from '../work/reply-handles.js';
import type { Peer } from './peer.js';

/** An agent as a console sees it. It stays the same object when the agent restarts. */
export class RemoteAgent {
  /** `vendor:product:instance`. */
  readonly name: string;
  readonly #peer: Peer;
  readonly #events: Events;

  /** @internal */
  constructor(peer: Peer, events: Events) {
    this.name = peer.name;
    this.#peer = peer;
    this.#events = events;
  }

  /** What its last heartbeat said of it. */
  get attributes(): QmfMap {
    return this.#peer.attributes;
  }

  /** Tells this run of it from others. */
  get epoch(): number {
    return this.#peer.epoch;
  }

  /** False once it has said goodbye or fallen silent, until it is back. */
  get isActive(): boolean {
    return this.#peer.isActive;
  }

  /** The milliseconds between its heartbeats. */
  get heartbeatInterval(): number {
    return this.#peer.interval;
  }

  /** When the console last heard it announce itself. */
  get lastSeen(): Date {
    return new Date(this.#peer.lastSeen);
  }

  /** Calls a method of the agent itself, and gives its results. The call is never sent twice. */
  invokeMethod<H = never>(
    name: string,
    args?: QmfInputMap,
    options?: CallOptions<H>,
  ): Outcome<H, QmfMap> {
    const peer = this.#peer;
    const work = invoke(peer, undefined, undefined, name, args, options);
    return conclude(peer.context.outlet, options, work, METHOD_REPLY);
  }

  /** The methods of the agent itself. Qpid's agents do not describe theirs. */
  async getMethods(options?: WaitOptions): Promise<SchemaMethod[]> {
    const peer = this.#peer;
    const call = peer.context.startCall(options);
    if (!peer.profile.answersQueries) return [];
    const lists = await askAll(peer, { _what: 'AGENT' }, call, (entry) => {
      const methods = isMap(entry) ? entry['x-methods'] : undefined;
      return isList(methods) ? methods.map((method) => SchemaMethod.fromMap(method)) : [];
    });
    return lists.flat();
  }

  /** Resolves once all its events will arrive, as EVENT_RECEIVED. */
  enableEvents(options?: WaitOptions): Promise<void> {
    return this.#events.enableAgent(this.#peer, options);
  }

  /** Undoes {@link enableEvents}. What the console has enabled for the fleet still arrives. */
  async disableEvents(): Promise<void> {
    this.#events.disable(this.#peer);
  }

  /** Its name. */
  toString(): string {
    return this.name;
  }

  /** @internal What `console.log` shows. */
  [Symbol.for('nodejs.util.inspect.custom')](): object {
    const { name, epoch, isActive, attributes } = this;
    return { name, epoch, isActive, attributes };
  }
}

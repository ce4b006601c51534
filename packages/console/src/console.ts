import { hostname } from 'node:os';
import type { Bus, BusSource, Closable, ConnectOptions } from '#bus';
import {
  type ClassName,
  type PredicateInput,
  QmfError,
  type QmfQuery,
  type QueryOptions,
  type QueryTarget,
  type SchemaClass,
  type SchemaClassId,
  type Shape,
  type Untyped,
} from '#schema';
import { checkOptions, isMap, show, WorkSource } from '#schema/internal';
import { type AgentName, type FleetOptions, nameOf } from './agents/fleet.js';
import type { RemoteAgent } from './agents/remote-agent.js';
import { Core } from './core.js';
import type { EventOptions } from './events/event-filter.js';
import type { QmfConsoleData } from './objects/console-data.js';
import { queryFleet } from './objects/fleet-queries.js';
import {
  type ClassOrQuery,
  filtersOf,
  type ObjectOptions,
  objectQuery,
  type Selected,
  type ValueName,
} from './objects/object-query.js';
import { streamFleet } from './objects/object-stream.js';
import { concludeQuery, type ListOptions, listAll, runQuery } from './objects/query-calls.js';
import type { FailureOptions, QueryResult, TargetResults } from './objects/results.js';
import { CONSOLE_OPTIONS, type ConsoleCounters, type ConsoleOptions } from './options.js';
import {
  type CallOptions,
  checkCallOptions,
  type Outcome,
  type WaitOptions,
} from './requests/call.js';
import { findSchema } from './schemas/find-schema.js';
import type { RefreshOptions, SubscribeOptions } from './subscriptions/subscriptions.js';
import { type LiveView, type WatchOptions, watch } from './views/live-view.js';
import type { ConsoleWorkItem, SubscribeParams } from './work/work-items.js';

/** Discovers agents, queries them, calls their methods, and follows their events and objects. */
export class QmfConsole extends WorkSource<ConsoleWorkItem> implements Closable {
  /** By default `qmfc-<hostname>.<pid>`. */
  readonly name: string;
  /** The domain whose agents it sees. */
  readonly domain: string;
  /** Its present state and running totals. */
  readonly counters: Readonly<ConsoleCounters>;
  readonly #core: Core;

  constructor(options: ConsoleOptions = {}) {
    if (!isMap(options as unknown)) {
      const message = `a console is made from options, not ${show(options)}; connect() takes the URL`;
      throw new QmfError('INVALID_ARGUMENT', message);
    }
    checkOptions('a console', options, CONSOLE_OPTIONS);
    const core = new Core(options);
    super(core.context.outlet);
    this.#core = core;
    this.name = options.name ?? `qmfc-${hostname()}.${process.pid}`;
    this.domain = core.context.domain.name;
    this.counters = core.context.counters;
  }

  /** Joins a bus. Given a URL it makes the bus, and later closes it. It may join several. */
  connect(source: BusSource, options?: ConnectOptions): Promise<Bus> {
    return this.#core.connect(source, options);
  }

  /** Leaves a bus: releases its agents, fails its pending promises, and drops its reply handles. */
  disconnect(bus: Bus): Promise<void> {
    return this.#core.disconnect(bus);
  }

  /** The agent of that name, if the console knows it now. */
  getAgent(name: string): RemoteAgent | undefined {
    return this.#core.directory.get(name)?.front;
  }

  /** Waits for the agent of that name, and gives undefined if it has not come by the timeout. */
  findAgent<H = never>(
    name: string,
    options?: CallOptions<H>,
  ): Outcome<H, RemoteAgent | undefined> {
    const { fleet, discovery } = this.#core;
    const ask = async () => {
      checkCallOptions(options);
      const peer = await fleet.find(nameOf(name), options);
      if (peer) discovery.noteFound(peer);
      return { objects: peer ? [peer.front] : [], failures: [] };
    };
    return concludeQuery(
      fleet,
      'agent',
      options,
      ask,
      (all: QueryResult<RemoteAgent>) => all.objects[0],
    );
  }

  /** All agents, in the order of their names. */
  getAgents<H = never>(options?: CallOptions<H>): Outcome<H, RemoteAgent[]> {
    return listAll(this.#core.fleet, 'agent', undefined, options);
  }

  /**
   * Turns on AGENT_ADDED and AGENT_DELETED, for the agents whose attributes match. Those already
   * known are announced too, unless `findAgent` gave them. Resolves when discovery has settled.
   */
  async enableAgentDiscovery(where?: PredicateInput, options?: WaitOptions): Promise<void> {
    const { context, directory, discovery } = this.#core;
    const call = context.startCall(options);
    discovery.enable(where, directory.peers);
    await directory.locator.settled(call);
  }

  /** Turns off AGENT_ADDED and AGENT_DELETED. The console still keeps track of agents. */
  disableAgentDiscovery(): void {
    this.#core.discovery.disable();
  }

  /** The package names of one agent, or of all. */
  getPackages<H = never>(agent?: AgentName, options?: ListOptions<H>): Outcome<H, string[]> {
    return listAll(this.#core.fleet, 'schema_package', agent, options);
  }

  /** The object and event classes of one agent, or of all. Each version of a class is listed once. */
  getClasses<H = never>(agent?: AgentName, options?: ListOptions<H>): Outcome<H, SchemaClassId[]> {
    return listAll(this.#core.fleet, 'schema_id', agent, options);
  }

  /** The schema of a class, given its id or its name. Fails with NOT_FOUND if no agent has it. */
  getSchema<H = never>(
    classId: ClassName,
    agent?: AgentName,
    options?: CallOptions<H>,
  ): Outcome<H, SchemaClass> {
    const { fleet } = this.#core;
    const ask = async () => {
      checkCallOptions(options);
      const schema = await findSchema(fleet, classId, { ...options, agents: agent });
      return { objects: [schema], failures: [] };
    };
    return concludeQuery(fleet, 'schema', options, ask, (all) => all.objects[0] as SchemaClass);
  }

  /** Asks agents side by side. Gives all that arrived, and each agent that did not answer in full. */
  getObjects<S extends Shape = Untyped, K extends ValueName<S> = never, H = never>(
    classOrQuery?: ClassOrQuery<S>,
    options?: ObjectOptions<K> & CallOptions<H>,
  ): Outcome<H, QueryResult<QmfConsoleData<Selected<S, K>>>> {
    const { fleet } = this.#core;
    const ask = () => {
      const query = objectQuery(classOrQuery, filtersOf(options, ['agents', 'replyHandle']));
      return queryFleet(fleet, query, options);
    };
    type Result = QueryResult<QmfConsoleData<Selected<S, K>>>;
    return concludeQuery(fleet, 'object', options, ask, (all: Result) => all);
  }

  /**
   * Yields objects as they arrive, and holds agents to the reader's pace. `timeout` bounds each wait
   * for an agent, not the whole. If an agent fails, the iteration throws after the last object.
   */
  streamObjects<S extends Shape = Untyped, K extends ValueName<S> = never>(
    classOrQuery?: ClassOrQuery<S>,
    options: ObjectOptions<K> & WaitOptions & FailureOptions = {},
  ): AsyncGenerator<QmfConsoleData<Selected<S, K>>, void> {
    const query = objectQuery(classOrQuery, filtersOf(options, ['agents', 'onFailure']));
    return streamFleet(this.#core.fleet, query, options) as AsyncGenerator<never, void>;
  }

  /** Puts a query of any target to the fleet. */
  query<T extends QueryTarget = 'object', H = never>(
    query: QueryOptions & { readonly target?: T },
    options?: FleetOptions & CallOptions<H>,
  ): Outcome<H, QueryResult<TargetResults[T]>>;
  /** The same for a query that is already made. */
  query<H = never>(
    query: QmfQuery,
    options?: FleetOptions & CallOptions<H>,
  ): Outcome<H, QueryResult<TargetResults[QueryTarget]>>;
  query(query: QmfQuery | QueryOptions, options?: FleetOptions & CallOptions<unknown>): unknown {
    return runQuery(this.#core.fleet, query, options);
  }

  /** Resolves once the fleet's events that fit will arrive, as EVENT_RECEIVED. Each call adds more. */
  enableEvents(options?: EventOptions): Promise<void> {
    return this.#core.events.enableFleet(options);
  }

  /** Undoes every {@link enableEvents}. What has been enabled on an agent still arrives. */
  async disableEvents(): Promise<void> {
    this.#core.events.disable();
  }

  /** Resolves once the objects of a class that agents broadcast will arrive, as OBJECT_UPDATE. */
  enableObjectUpdates(className?: ClassName, options?: WaitOptions): Promise<void> {
    return this.#core.broadcasts.enable(className, options);
  }

  /** Undoes every {@link enableObjectUpdates}. */
  async disableObjectUpdates(): Promise<void> {
    this.#core.broadcasts.disable();
  }

  /** Subscribes to one agent. SUBSCRIPTION_INDICATION brings every match, and then what changes. */
  createSubscription<H = never>(
    agent: AgentName,
    classOrQuery: ClassOrQuery<Shape>,
    options?: SubscribeOptions<H>,
  ): Outcome<H, SubscribeParams> {
    return this.#core.subscriptions.create(agent, classOrQuery, options);
  }

  /** Starts a subscription's lifetime anew. Fails with NOT_FOUND if it has ended. */
  refreshSubscription<H = never>(
    subscriptionId: string,
    options?: RefreshOptions<H>,
  ): Outcome<H, SubscribeParams> {
    return this.#core.subscriptions.refresh(subscriptionId, options);
  }

  /** Ends a subscription, if it has not ended. No indication follows. */
  async cancelSubscription(subscriptionId: string): Promise<void> {
    this.#core.subscriptions.cancel(subscriptionId);
  }

  /** A live view. It takes in agents that come later, and after any loss returns to the exact set. */
  watch<S extends Shape = Untyped, K extends ValueName<S> = never>(
    classOrQuery: ClassOrQuery<S>,
    options?: WatchOptions<K>,
  ): Promise<LiveView<Selected<S, K>>> {
    return watch(this.#core.fleet, classOrQuery, options) as Promise<never>;
  }

  /** Fails pending calls with CLOSED, ends subscriptions and views, and closes the buses it made. */
  close(): Promise<void> {
    return this.#core.close();
  }

  /** The same as {@link close}. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

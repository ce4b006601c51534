import type { RemoteAgent } from '#console';
import { type SchemaClass, SchemaEventClass } from '#schema';
import { methodsOf } from '../calls/targets.js';
import { pickClass } from '../fleet/class-names.js';
import type { Fleet } from '../fleet/fleet.js';
import { Roster } from '../fleet/roster.js';
import { HttpError } from '../http/request.js';
import { messageOf } from '../program/failure.js';
import { nearestByParts, unknownName } from '../program/unknown-name.js';
import { ownAttributes } from '../values/attributes.js';
import { Catalog } from './catalog.js';
import { describeMethod, describeProperty, summarize } from './describe.js';
import type { AgentDetail, AgentInfo, ClassInfo, ClassSummary, Health } from './messages.js';

/** An agent is late after this many of its heartbeat intervals. At three it is gone. */
const LATE = 1.5;

/** Answers the page's questions about agents and classes. */
export class Overview {
  private constructor(
    private readonly fleet: Fleet,
    private readonly catalog: Catalog,
    private readonly roster: Roster,
  ) {}

  static async keep(fleet: Fleet): Promise<Overview> {
    // The catalog listens first, as the roster has the present agents announced.
    return new Overview(fleet, new Catalog(fleet.qmf), await Roster.keep(fleet.qmf));
  }

  agents(): AgentInfo[] {
    return this.roster.agents.map((agent) => this.describeAgent(agent));
  }

  async agent(name: string): Promise<AgentDetail> {
    const { agents } = this.roster;
    const agent = agents.find((each) => each.name === name);
    if (agent === undefined) {
      const names = agents.map(String);
      throw notFound(unknownName('there is no agent', name, names, nearestByParts(name, names)));
    }
    const info = this.describeAgent(agent);
    const methods = info.health === 'healthy' ? await agent.getMethods().catch(() => []) : [];
    return {
      ...info,
      epoch: agent.epoch,
      classes: this.classes([agent]),
      methods: methods.map(describeMethod),
    };
  }

  /** Each class once, however many versions it has. */
  classes(agents = this.roster.agents): ClassSummary[] {
    const all = new Map<string, { schema: SchemaClass; owners: Set<string> }>();
    for (const { schema, agents: names } of this.catalog.versions(agents)) {
      const key = `${schema.type} ${schema.qualifiedName}`;
      const owners = all.get(key)?.owners ?? new Set();
      for (const name of names) owners.add(name);
      all.set(key, { schema, owners });
    }
    return [...all.values()].map(({ schema, owners }) => summarize(schema, owners.size));
  }

  /** The versions of the class that `class` or `package:class` names. */
  versions(name: string, objectsOnly = false) {
    const all = this.catalog.versions(this.roster.agents);
    const schemas = all
      .map(({ schema }) => schema)
      .filter(({ type }) => !objectsOnly || type === '_data');
    try {
      const picked = new Set(pickClass(name, schemas, objectsOnly ? 'object class' : 'class'));
      return all.filter(({ schema }) => picked.has(schema));
    } catch (error) {
      throw notFound(error);
    }
  }

  documentation(name: string): ClassInfo[] {
    return this.versions(name).map(({ schema, agents }) => ({
      ...summarize(schema, agents.length),
      hash: schema.classId.hashString,
      severity: schema instanceof SchemaEventClass ? schema.defaultSeverity : undefined,
      agents,
      properties: schema.properties.map(describeProperty),
      methods: methodsOf(schema).map(describeMethod),
    }));
  }

  private describeAgent(agent: RemoteAgent): AgentInfo {
    const { schemas, problem } = this.catalog.of(agent);
    const silence = Math.max(0, Date.now() - agent.lastSeen.getTime()) / 1000;
    const heartbeat = agent.heartbeatInterval / 1000;
    let health: Health = problem ? 'failing' : silence > LATE * heartbeat ? 'late' : 'healthy';
    if (!agent.isActive) health = 'gone';
    if (!this.fleet.bus.isConnected) health = 'unknown';
    const attributes = ownAttributes(agent);
    return {
      name: agent.name,
      health,
      problem: health === 'failing' ? problem : undefined,
      silence,
      heartbeat,
      classCount: schemas.size,
      attributes,
    };
  }
}

function notFound(cause: unknown): HttpError {
  return new HttpError(404, messageOf(cause));
}

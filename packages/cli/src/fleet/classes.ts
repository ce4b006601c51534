import type { RemoteAgent } from '#console';
import type { SchemaClass, SchemaClassId, SchemaType } from '#schema';
import { UsageError } from '../program/failure.js';
import { withProgress } from '../terminal/progress.js';
import { isNamed, pickClass } from './class-names.js';
import type { Fleet } from './fleet.js';

const KINDS = { _data: 'object class', _event: 'event class' } as const;

/** One version of a class, and the agents that have it. */
export interface ClassVersion {
  readonly id: SchemaClassId;
  readonly agents: RemoteAgent[];
}

/** The classes of the fleet, as its agents list them now. */
export class Classes {
  private constructor(
    private readonly fleet: Fleet,
    /** In the order of their ids. */
    readonly all: readonly ClassVersion[],
  ) {}

  static async read(fleet: Fleet): Promise<Classes> {
    const { qmf, onFailure } = fleet;
    const agents = await fleet.answering();
    const asking = Promise.all(agents.map((agent) => qmf.getClasses(agent, { onFailure })));
    const versions = new Map<string, ClassVersion>();
    for (const [index, ids] of (await withProgress('Reading the classes', asking)).entries()) {
      for (const id of ids) {
        const version = versions.get(String(id)) ?? { id, agents: [] };
        version.agents.push(agents[index] as RemoteAgent);
        versions.set(String(id), version);
      }
    }
    return new Classes(
      fleet,
      [...versions.values()].sort((a, b) => a.id.compare(b.id)),
    );
  }

  /** The versions of the one class that the user means by `name`. */
  find(name: string, type?: SchemaType): ClassVersion[] {
    const { fleet, all } = this;
    const ids = all.map(({ id }) => id);
    const fitting = ids.filter((id) => id.type === (type ?? id.type));
    if (!fitting.some((id) => isNamed(name, id))) {
      const other = ids.find((id) => isNamed(name, id));
      if (other) throw wrongKind(other);
      const complaint = `no agent has the class ${JSON.stringify(name)}`;
      if (fleet.failures.size > 0) throw new Error(`${complaint}, of those that answered`);
      if (fleet.qmf.counters.agents === 0) {
        throw new Error(`${complaint}, as there are no agents ${fleet.place}`);
      }
    }
    const found = new Set(pickClass(name, fitting, type ? KINDS[type] : 'class'));
    return all.filter(({ id }) => found.has(id));
  }

  /** The schema of each version. */
  schemasOf(versions: readonly ClassVersion[]): Promise<SchemaClass[]> {
    const reading = versions.map(({ id, agents }) => this.fleet.qmf.getSchema(id, agents[0]));
    return withProgress('Reading the schemas', Promise.all(reading));
  }
}

/** The schemas of the class that the user means by `name`, and what selects all of them in a query. */
export async function findClass(fleet: Fleet, name: string, type: SchemaType) {
  const classes = await Classes.read(fleet);
  const schemas = await classes.schemasOf(classes.find(name, type));
  const { packageName, className, qualifiedName } = schemas[0] as SchemaClass;
  return { schemas, qualifiedName, selector: { packageName, className } };
}

/** What {@link findClass} gives. */
export type FoundClass = Awaited<ReturnType<typeof findClass>>;

function wrongKind({ qualifiedName, type }: SchemaClassId): UsageError {
  const command = type === '_event' ? 'qmf events --class' : 'qmf query';
  return new UsageError(`${qualifiedName} is an ${KINDS[type]}; use ${command}`);
}

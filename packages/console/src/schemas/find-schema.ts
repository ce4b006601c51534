import { type ClassName, QmfError, QmfQuery, type SchemaClass, SchemaClassId } from '#schema';
import { didYouMean, selects, show } from '#schema/internal';
import type { Fleet, FleetOptions } from '../agents/fleet.js';
import type { Peer } from '../agents/peer.js';
import { reportFailures } from '../objects/failures.js';
import type { WaitOptions } from '../requests/call.js';

/** The schema of one class, from the cache or from the first agent that has it. */
export async function findSchema(
  fleet: Fleet,
  name: ClassName,
  options: WaitOptions & FleetOptions,
): Promise<SchemaClass> {
  const { catalog } = fleet.context;
  const selector = new QmfQuery({ class: name }).class;
  const cached = selector instanceof SchemaClassId ? catalog.cached(selector) : undefined;
  fleet.context.startCall(options);
  if (cached) return cached;
  const audience = await fleet.choose(options.agents, options);
  const lists = audience.peers.map((): SchemaClassId[] => []);
  const failures = await fleet.askEach(audience, async (peer, index) => {
    lists[index] = await catalog.classes(peer, audience.call);
  });
  const matches = lists.flat().filter((id) => selects(selector, id));
  const [id] = matches;
  const names = new Set(matches.map((each) => each.qualifiedName));
  if (names.size > 1) {
    const message = `${show(String(name))} could be any of ${[...names].join(', ')}`;
    throw new QmfError('INVALID_ARGUMENT', message);
  }
  const owner = audience.peers[lists.findIndex((ids) => id && ids.includes(id))] as Peer;
  // A silent agent may have used up the first timeout.
  const schema = id && (await catalog.schema(owner, id, fleet.context.startCall(options)));
  if (schema) return schema;
  reportFailures(failures, undefined);
  const { packageName, className = '' } = selector ?? {};
  const wanted = packageName ? `${packageName}:${className}` : className;
  const known = lists.flat().map((each) => (packageName ? each.qualifiedName : each.className));
  const hint = didYouMean(
    wanted,
    known.filter((each) => each !== wanted),
  );
  throw new QmfError('NOT_FOUND', `no agent has the class ${show(wanted)}${hint}`);
}

import { ObjectId, type QmfQuery, type QueryTarget, SchemaClass, SchemaClassId } from '#schema';
import { selects } from '#schema/internal';
import type { Fleet, FleetOptions } from '../agents/fleet.js';
import type { Peer } from '../agents/peer.js';
import type { Call, WaitOptions } from '../requests/call.js';
import { askAll } from '../requests/list-reply.js';
import { askObjects } from './ask-objects.js';
import type { QmfConsoleData } from './console-data.js';
import { agentsFor } from './object-query.js';
import { ObjectReader } from './object-reader.js';
import type { QueryResult, TargetResults } from './results.js';

export type Found = TargetResults[QueryTarget];

/** Adds one agent's answer to `found`. What has arrived stays there if it fails. */
type Ask = (
  peer: Peer,
  query: QmfQuery,
  call: Call,
  found: Found[],
  crowd: number,
) => Promise<void>;

const objects: Ask = (peer, query, call, found, crowd) => {
  const take = (part: QmfConsoleData[]) => {
    for (const data of part) found.push(data);
  };
  return askObjects(new ObjectReader(peer, query.schema), query, call, { take, crowd });
};

const objectIds: Ask = async (peer, query, call, found, crowd) => {
  if (peer.profile.answersQueries) {
    await askAll(peer, query.mapEncode(), call, (entry) => found.push(ObjectId.fromMap(entry)));
    return;
  }
  // An id selects nothing on this target.
  if (query.id !== undefined) return;
  const all: QmfConsoleData[] = [];
  await objects(peer, query, call, all, crowd);
  for (const data of all) if (data.isManaged) found.push(data.objectId);
};

const schemaIds: Ask = async (peer, query, call, found) => {
  const ids = await peer.context.catalog.classes(peer, call);
  const candidates = query.names.every((name) => name.startsWith('_'))
    ? ids
    : await schemasOf(peer, ids, query, call);
  for (const each of candidates) {
    if (query.evaluate(each)) found.push(each instanceof SchemaClassId ? each : each.classId);
  }
};

const schemas: Ask = async (peer, query, call, found) => {
  const ids = await peer.context.catalog.classes(peer, call);
  found.push(...(await schemasOf(peer, ids, query, call)).filter((each) => query.evaluate(each)));
};

const packages: Ask = async (peer, query, call, found) => {
  for (const { packageName } of await peer.context.catalog.classes(peer, call)) {
    if (query.evaluate(packageName)) found.push(packageName);
  }
};

const agents: Ask = async (peer, query, _call, found) => {
  if (query.evaluate(peer.attributes)) found.push(peer.front);
};

async function schemasOf(peer: Peer, ids: SchemaClassId[], query: QmfQuery, call: Call) {
  const one = query.id instanceof SchemaClassId ? query.id : undefined;
  const wanted = ids.filter((id) => selects(query.class, id) && selects(one, id));
  const read = await Promise.all(wanted.map((id) => peer.context.catalog.schema(peer, id, call)));
  return read.filter((schema) => schema !== undefined);
}

const ASK: Record<QueryTarget, Ask> = {
  object: objects,
  object_id: objectIds,
  schema: schemas,
  schema_id: schemaIds,
  schema_package: packages,
  agent: agents,
};

/** Puts a query of any target to the fleet. */
export async function queryFleet(
  fleet: Fleet,
  query: QmfQuery,
  options: (WaitOptions & FleetOptions) | undefined,
): Promise<QueryResult<Found>> {
  const audience = await fleet.choose(agentsFor(query, options?.agents), options);
  const lists = audience.peers.map((): Found[] => []);
  const failures = await fleet.askEach(audience, (peer, index) =>
    ASK[query.target](peer, query, audience.call, lists[index] as Found[], lists.length),
  );
  let all = lists.length === 1 ? (lists[0] as Found[]) : ([] as Found[]).concat(...lists);
  if (query.target.startsWith('schema')) all = eachOnce(all);
  if (query.limit !== undefined) all.length = Math.min(all.length, query.limit);
  return { objects: all, failures };
}

function eachOnce(all: Found[]): Found[] {
  const byKey = new Map(
    all.map((each) => [String(each instanceof SchemaClass ? each.classId : each), each]),
  );
  return [...byKey.keys()].sort().map((key) => byKey.get(key) as Found);
}

import { ObjectId, QmfError, type QmfList, type QmfMap, QmfQuery } from '#schema';
import { project, selects, show } from '#schema/internal';
import { Restarted } from '../agents/directory.js';
import type { Call } from '../requests/call.js';
import { askList, type ListSink } from '../requests/list-reply.js';
import type { QmfConsoleData } from './console-data.js';
import type { ObjectReader } from './object-reader.js';

type Sink = ListSink<QmfConsoleData[]>;

/** Asks one agent for objects. The answer is the same, whatever kind of agent it is. */
export async function askObjects(reader: ObjectReader, query: QmfQuery, call: Call, sink: Sink) {
  let hasBegun = false;
  const ask = () =>
    (reader.peer.profile.answersQueries ? askDirectly : askAndFilter)(reader, query, call, {
      ...sink,
      take(objects, done) {
        hasBegun = true;
        sink.take(objects, done);
      },
    });
  // Unlike a method call, a query can be put again to the agent that has taken over.
  await ask().catch((error) => {
    if (!(error instanceof Restarted) || hasBegun) throw error;
    return ask();
  });
}

function askDirectly(reader: ObjectReader, query: QmfQuery, call: Call, sink: Sink) {
  return askFor(reader, query.mapEncode(), call, sink);
}

function askFor(reader: ObjectReader, map: QmfMap, call: Call, sink: Sink): Promise<void> {
  const take = (entries: QmfList, done: () => void) => {
    const objects: QmfConsoleData[] = [];
    reader.read(entries, (data) => objects.push(data));
    sink.take(objects, done);
  };
  return askList(reader.peer, map, call, { ...sink, take });
}

/** Qpid's agents get the predicate wrong or ignore it, so they are given only a class or an id. */
async function askAndFilter(reader: ObjectReader, query: QmfQuery, call: Call, sink: Sink) {
  const { select, id } = query;
  let room = query.limit ?? Number.POSITIVE_INFINITY;
  let hasFound = false;
  const take: Sink['take'] = (objects, done) => {
    const matches = objects
      .filter((data) => !data.isDeleted && query.evaluate(data))
      .slice(0, room);
    room -= matches.length;
    hasFound ||= objects.length > 0;
    const shown = select && matches.map((data) => data.withValues(project(data.values, select)));
    sink.take(shown ?? matches, done);
  };
  const narrowed =
    id instanceof ObjectId ? idForms(reader, id) : await classesOf(reader, query, call);
  for (const part of narrowed) {
    if (room === 0 || (id && hasFound)) return;
    await askFor(reader, new QmfQuery(part).mapEncode(), call, { ...sink, take });
  }
}

/** libqmf2 finds an object only by its whole id, and a name does not say if that has an epoch. */
function idForms({ peer }: ObjectReader, id: ObjectId) {
  if (id.epoch !== undefined && id.epoch !== peer.epoch) {
    throw new QmfError('NOT_FOUND', `${show(id.name)} belongs to an earlier run of ${peer.name}`);
  }
  const epochs = id.epoch || peer.profile.findsByName ? [id.epoch] : [peer.epoch, undefined];
  return [...new Set(epochs)].map((epoch) => ({ id: new ObjectId(id.name, peer.name, epoch) }));
}

async function classesOf({ peer }: ObjectReader, query: QmfQuery, call: Call) {
  const selector = query.class;
  const isWhole = selector?.packageName && selector.className;
  const known = isWhole
    ? [selector]
    : (await peer.context.catalog.classes(peer, call)).filter((id) => selects(selector, id));
  const classes = known
    .filter(({ type }) => type !== '_event')
    .map(({ packageName, className }) => ({ packageName, className, type: '_data' as const }));
  const byName = new Map(classes.map((each) => [`${each.packageName}\n${each.className}`, each]));
  return [...byName.values()].map((each) => ({ class: each }));
}

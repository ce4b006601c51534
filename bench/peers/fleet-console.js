// A process with one console, which checks all that it is told.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { QmfConsole } from 'qmf/console';
import { bytesHeld, timed } from '../harness/statistics.js';
import { Box } from './qmf.js';
import { rowOf, weightOf } from './workload.js';

let qmf;
let view;
let changes;

export async function connect(url, agents) {
  qmf = new QmfConsole({ replyTimeout: 120_000 });
  await qmf.connect(url);
  strictEqual((await qmf.getAgents()).length, agents);
}

/** The milliseconds of a query of the whole fleet, with every value read. */
export async function queryTime(objectsEach) {
  let [weight, expected] = [0, 0];
  const time = await timed(async () => {
    for (const { values } of (await qmf.getObjects(Box)).objects) weight += weightOf(values);
  });
  for (let i = 0; i < objectsEach; i++) expected += weightOf(rowOf(i));
  strictEqual(weight, expected * qmf.counters.agents);
  return time;
}

/** The bytes that the answer to such a query takes. */
export async function answerSize() {
  const before = bytesHeld();
  const { objects } = await qmf.getObjects(Box);
  return objects.length && bytesHeld() - before;
}

/** The milliseconds of one lookup by id. */
export async function lookupTime(objects, count) {
  const time = await timed(async () => {
    for (let i = 0; i < count; i++) {
      const row = rowOf((i * 7919) % objects);
      const found = await qmf.getObjects(Box, { id: `${Box.qualifiedName}:${row.name}` });
      strictEqual(found.objects[0].values.bytes, row.bytes);
    }
  });
  return time / count;
}

export async function watch(publishInterval) {
  view = await qmf.watch(Box, { publishInterval });
  deepStrictEqual(view.failures, []);
  changes = view[Symbol.asyncIterator]();
  await changes.next();
}

export async function awaitUpdates(count) {
  strictEqual((await changes.next()).value.updated.length, count);
}

export async function awaitDepth(total) {
  while (view.objects.reduce((sum, box) => sum + box.values.depth, 0) !== total)
    await changes.next();
}

export { bytesHeld, cpuTime } from '../harness/statistics.js';

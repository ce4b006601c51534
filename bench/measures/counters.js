// What counting costs the host, while a console in another process watches the counter.
import { strictEqual } from 'node:assert';
import { Counter, Registry } from 'prom-client';
import { inProcess, startHubProcess } from '../harness/processes.js';
import { takeTurns } from '../harness/statistics.js';
import { newAgent } from '../peers/qmf.js';

const SERIES = 100;

export async function counters({ scale, rounds, report }) {
  const url = await startHubProcess();
  const [host, watcher] = [
    await inProcess('measures/counters.js'),
    await inProcess('peers/fleet-console.js'),
  ];
  await host.start(url);
  await watcher.connect(url, 1);
  await watcher.watch(100);
  const count = 1_000_000 * scale;
  const names = ['incValue', 'prom-client inc(labels)', 'prom-client bound child'];
  const result = await takeTurns(
    Object.fromEntries(names.map((name) => [name, () => host.count(name, count)])),
    rounds,
  );
  await watcher.awaitDepth(await host.checkTotals());
  report.medians('One increment', result, 'ns');
  const best = Math.min(result.ratio(names[1], names[0]), result.ratio(names[2], names[0]));
  report.target('incValue, times as fast as prom-client at its best', best, { least: 1, aim: 5 });
}

let state;

export async function start(url) {
  const { agent, boxes } = newAgent(SERIES);
  for (const box of boxes) box.setValue('depth', 0);
  await agent.connect(url);
  const labelNames = ['name'];
  const counter = new Counter({
    name: 'depth',
    help: 'Depth',
    labelNames,
    registers: [new Registry()],
  });
  const labels = boxes.map(({ values }) => ({ name: values.name }));
  state = { boxes, counter, labels, children: labels.map((each) => counter.labels(each)) };
}

const LOOPS = {
  incValue({ boxes }, count) {
    for (let i = 0; i < count; i++) boxes[i % SERIES].incValue('depth');
  },
  'prom-client inc(labels)'({ counter, labels }, count) {
    for (let i = 0; i < count; i++) counter.inc(labels[i % SERIES]);
  },
  'prom-client bound child'({ children }, count) {
    for (let i = 0; i < count; i++) children[i % SERIES].inc();
  },
};

/** Nanoseconds an increment. */
export function count(name, times) {
  const begin = performance.now();
  LOOPS[name](state, times);
  return ((performance.now() - begin) * 1e6) / times;
}

export async function checkTotals() {
  const total = state.boxes.reduce((sum, box) => sum + box.values.depth, 0);
  const { values } = await state.counter.get();
  strictEqual(
    values.reduce((sum, { value }) => sum + value, 0),
    2 * total,
  );
  return total;
}

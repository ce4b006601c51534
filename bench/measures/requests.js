// Calls and queries: each peer's server, client and broker in a process of its own.
import { inProcess, startHubProcess, startNats } from '../harness/processes.js';
import { takeTurns } from '../harness/statistics.js';

export async function requests({ scale, rounds, report }) {
  const objects = 10_000 * scale;
  const addresses = { qmf: await startHubProcess(), nats: await startNats() };
  addresses.rhea = addresses.qmf;
  if (!addresses.nats) report.note('nats-server is not installed, so NATS is left out');
  const clients = {};
  async function addClient(name, peer, ...args) {
    clients[name] = await inProcess('peers/client.js');
    await clients[name].connect(peer, addresses[peer], ...args);
  }
  for (const peer of ['qmf', 'rhea', 'nats'].filter((each) => addresses[each])) {
    await (await inProcess(`peers/${peer}.js`)).serve(addresses[peer], objects);
    await addClient(peer, peer);
  }
  const compare = (...args) => {
    const contenders = Object.entries(clients).map(([name, { run }]) => [name, () => run(...args)]);
    return takeTurns(Object.fromEntries(contenders), rounds, 3);
  };

  const rate = await compare('callsPerSecond', 20_000 * scale, 64);
  report.medians('Calls, 64 in flight', rate, 'a second');
  report.target('Calls a second, times plain rhea', rate.ratio('qmf', 'rhea'), { least: 2 });
  if (clients.nats)
    report.target('Calls a second, times NATS', rate.ratio('qmf', 'nats'), { aim: 1 });

  const latency = await compare('latency', 2000 * scale);
  report.medians('One call, median', latency, 'ms');
  report.target('One call, times as fast as plain rhea', latency.ratio('rhea', 'qmf'), {
    least: 1,
  });
  if (clients.nats) {
    report.target('One call, times as fast as NATS', latency.ratio('nats', 'qmf'), { aim: 1 });
  }

  await addClient('qmf as plain QMFv2', 'qmf', 'plain');
  const query = await compare('queryTime', objects);
  report.medians(`Query of ${objects} objects`, query, 'ms');
  report.target('Query, times as fast as plain rhea', query.ratio('rhea', 'qmf'), { least: 6 });
  report.target('The same as plain QMFv2', query.ratio('rhea', 'qmf as plain QMFv2'), {});
  if (clients.nats)
    report.target('Query, times as fast as NATS', query.ratio('nats', 'qmf'), { aim: 1 });
}

// The resident memory of a process with a connected agent, over that of one without.
import { inProcess, startHubProcess } from '../harness/processes.js';
import { takeTurns } from '../harness/statistics.js';

export async function idle({ report }) {
  const url = await startHubProcess();
  const measure =
    (...args) =>
    async () =>
      (await inProcess('peers/idle-host.js')).megabytes(...args);
  const result = await takeTurns(
    { bare: measure(), idle: measure(url), used: measure(url, true) },
    3,
    0,
  );
  const [bare, idle, used] = ['bare', 'idle', 'used'].map(result.median);
  report.figures('Resident memory', {
    'bare Node': [bare, 'MB'],
    'idle agent': [idle, 'MB'],
    'after a query and a call': [used, 'MB'],
  });
  report.target('MB of an idle agent over bare Node', idle - bare, { most: 25, aim: 10 });
}

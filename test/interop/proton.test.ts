import { spawnSync } from 'node:child_process';
import { connect, startHub } from 'qmf/bus';
import { expect, test } from 'vitest';
import { addBoxes, manyDepths } from '../support/mail.js';
import { needs } from '../support/needs.js';
import { startProcess } from '../support/processes.js';
import { closing, siteOn } from '../support/site.js';

// Debian's package is for the system's Python, which need not be the first on the PATH.
const python = ['/usr/bin/python3', 'python3'].find(
  (program) => spawnSync(program, ['-c', 'import proton']).status === 0,
);

test('a Proton client locates, queries, calls and subscribes through the hub', async (context) => {
  needs(context, python !== undefined, 'python3-qpid-proton');
  const hub = closing(await startHub({ port: 0 }));
  const site = siteOn({ connect: () => connect(hub.url), domain: () => 'default' });
  const agent = await site.agent('a', { maxMessageSize: 4096 });
  addBoxes(agent, manyDepths(100))['box-99'].setValue('bytes', 2n ** 64n - 1n);

  const script = `${import.meta.dirname}/proton-console.py`;
  const { status, stdout, stderr } = await startProcess(python, [script, hub.url]).ended;
  expect([status, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout)).toEqual({
    agent: agent.name,
    objects: 90,
    bytes: '18446744073709551615',
    snapshot: 10,
    results: { removed: 5 },
    change: { 'box-99': 94 },
    error: expect.stringContaining('"limit"'),
    duration: 77,
  });
  await expect.poll(() => agent.counters.subscriptions).toBe(0);
});

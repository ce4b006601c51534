import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { fuzzRuns } from '../../support/mutate.js';
import { startProcess } from '../../support/processes.js';

const script = fileURLToPath(new URL('fuzz-run.ts', import.meta.url));

test('a mutated message is read or refused, in a heap of 64 MB', {
  timeout: 60_000 + fuzzRuns(0),
}, async () => {
  const run = startProcess(process.execPath, ['--max-old-space-size=64', '--import=tsx', script]);
  onTestFinished(async () => void (await run.stop('kill')));
  const { status, stdout, stderr } = await run.ended;
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(Object.keys(JSON.parse(stdout)).sort()).toEqual(['LIMIT_EXCEEDED', 'PROTOCOL', 'read']);
});

// It imports nothing until it is asked to, so that it can also stand for bare Node.
import { setTimeout as sleep } from 'node:timers/promises';

export async function megabytes(url, isUsed) {
  if (url) {
    const { Agent } = await import('qmf/agent');
    const { defineObjectClass } = await import('qmf/schema');
    const definition = { properties: { depth: 'int' }, methods: { purge: {} } };
    const Box = defineObjectClass('org.example:box', definition);
    const agent = new Agent({ name: 'example.org:idle' });
    agent.registerObjectClass(Box, { purge() {} });
    agent.addObject(Box, { depth: 0 });
    await agent.connect(url);
    if (isUsed) await use(url, agent.name);
  }
  globalThis.gc();
  // The runtime hands freed pages back in the background.
  await sleep(500);
  return process.memoryUsage.rss() / 1e6;
}

async function use(url, name) {
  const { execFile } = await import('node:child_process');
  const { promisify } = await import('node:util');
  const command = new URL('../../dist/cli/src/main.js', import.meta.url).pathname;
  const call = ['call', 'box', 'purge', '--url', url, '--agent', name];
  // The caller's login and domain are not those of the benchmark's hub.
  const settings = Object.entries(process.env).filter(([key]) => !key.startsWith('QMF_'));
  const env = Object.fromEntries(settings);
  await promisify(execFile)(process.execPath, [command, ...call], { env });
}

import { rmSync } from 'node:fs';
import { Agent } from 'qmf/agent';
import { connect, startHub } from 'qmf/bus';
import { expect, onTestFinished, test } from 'vitest';
import { project, success } from '../offline/support/command.js';
import { addBoxes, Full, namesOf } from '../support/mail.js';
import { startProcess } from '../support/processes.js';
import { closing, collect, siteOn } from '../support/site.js';

async function start(example, ...args) {
  const { url } = closing(await startHub({ port: 0 }));
  const env = { ...process.env, QMF_URL: url, PORT: '0' };
  const running = startProcess(process.execPath, [`examples/${example}`, ...args], { env });
  onTestFinished(() => running.stop('kill'));
  return { ...running, site: siteOn({ connect: () => connect(url), domain: () => 'default' }) };
}

test.for([
  [[], 'inbox: 12 messages, 48200 bytes\narchive: 7000 messages, 9007199254740993 bytes\n'],
  [['_object_id == "spam"'], 'spam: 3 messages, 900 bytes\n'],
])('offline.js %j', async ([args, stdout]) => {
  expect(await (await start('offline.js', ...args)).ended).toEqual(success(stdout));
});

test('http-service.js', async () => {
  const { site, output, stop } = await start('http-service.js');
  const qmf = await site.console();
  await expect.poll(() => qmf.counters.agents).toBe(1);
  const events = collect(qmf, 'EVENT_RECEIVED');
  await qmf.enableEvents();
  const status = async (path) => (await fetch(output.stdout.split('\n')[0] + path)).status;
  expect([await status('/time'), await status('/none')]).toEqual([200, 404]);
  const [route] = (await qmf.getObjects('route', { where: 'requests == 1' })).objects;
  await route.invokeMethod('pause', { paused: true });
  expect([await status('/time'), await status('/')]).toEqual([503, 200]);
  await expect.poll(() => events.map(({ event }) => event.values)).toEqual([{ path: '/none' }]);
  expect((await stop()).status).toBe(0);
});

test('work-queue-console.js', async () => {
  const { site, output, until, stop } = await start('work-queue-console.js');
  const agent = closing(new Agent({ name: 'x:y:z' }));
  addBoxes(agent, { inbox: 1 });
  await agent.connect(await site.bus());
  await until(() => output.stdout.includes('has'));
  agent.raiseEvent(Full, { name: 'inbox' });
  await until(() => output.stdout.includes('notice'));
  await agent.close();
  await until(() => output.stdout.includes('went'));
  expect(await stop()).toEqual(
    success(`came "x:y:z"
has "x:y:z" "org.example.mail:mailbox:inbox"
notice "x:y:z" {"name":"inbox"}
went "x:y:z"
`),
  );
});

test('external-store.js', async () => {
  const { cwd, write } = project({ small: 'x', large: 'x'.repeat(2000) });
  const { site, stop } = await start('external-store.js', cwd);
  const qmf = await site.console();
  const view = await qmf.watch('file', { where: 'size > 1000', publishInterval: 20 });
  await expect.poll(() => namesOf(view.objects)).toEqual(['large']);
  write('small', 'x'.repeat(3000));
  rmSync(`${cwd}/large`);
  await expect.poll(() => namesOf(view.objects)).toEqual(['small']);
  expect(await stop()).toEqual(success(''));
});

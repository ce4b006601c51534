import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { EAST, postOffice } from './support/post-office.js';

const INBOX = { agent: EAST, name: 'org.example.mail:mailbox:inbox' };
const PURGE = JSON.stringify({ agent: EAST, object: INBOX, method: 'purge', args: { limit: '5' } });

async function startWeb(...options) {
  const office = await postOffice();
  const web = await office.serve('web', ...options);
  const { port, searchParams, origin } = new URL(web.url);
  /** Unlike fetch, it sends any path and any Host. With a body it is a POST. */
  async function open(path, more = {}, body = undefined) {
    const headers = { authorization: `Bearer ${searchParams.get('token')}`, ...more };
    const method = body === undefined ? 'GET' : 'POST';
    const sent = request({ host: '127.0.0.1', port, path, method, headers, agent: false });
    return (await once(sent.end(body), 'response'))[0];
  }
  async function ask(...args) {
    const response = await open(...args);
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }
  const statusOf = async (...args) => (await ask(...args)).status;
  return { ...office, web, origin, open, ask, statusOf };
}

test('listens on loopback, with a new token each time', async () => {
  const { web, serve } = await startWeb();
  expect(web.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\w-]{32}$/);
  expect(new URL((await serve('web')).url).search).not.toBe(new URL(web.url).search);
});

test('gives no data and takes no call without the token', async () => {
  const { statusOf, east } = await startWeb('--allow-methods');
  for (const authorization of ['', 'Bearer ', 'Bearer guess']) {
    for (const name of ['fleet', 'agents', 'agent', 'class', 'objects', 'object', 'events']) {
      expect(await statusOf(`/api/${name}`, { authorization })).toBe(401);
    }
    expect(await statusOf('/api/call', { authorization }, PURGE)).toBe(401);
  }
  expect(east.boxes.inbox.values.depth).toBe(12);
});

test('checks Host and Origin, even with the token', async () => {
  const { statusOf, origin, east } = await startWeb('--allow-methods', '--allow-host', 'ops.test');
  for (const path of ['/', '/api/fleet']) {
    for (const host of ['other.test', 'localhost.other.test', '127.0.0.1.other.test:80']) {
      expect(await statusOf(path, { host })).toBe(403);
    }
    for (const host of ['localhost:9000', '[::1]:9000', 'OPS.test']) {
      expect(await statusOf(path, { host })).toBe(200);
    }
  }
  for (const other of ['http://other.test', 'http://127.0.0.1:1', 'null']) {
    expect(await statusOf('/api/call', { origin: other }, PURGE)).toBe(403);
  }
  expect(east.boxes.inbox.values.depth).toBe(12);
  expect(await statusOf('/api/call', { origin }, PURGE)).toBe(200);
  expect(east.boxes.inbox.values.depth).toBe(7);
});

test('sets a strict content security policy, and serves no other file', async () => {
  const { ask, statusOf } = await startWeb();
  const policy = (await ask('/')).headers['content-security-policy'];
  expect(policy).toMatch(/default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
  expect(policy).not.toContain('unsafe');
  expect(await statusOf('/../src/main.js')).toBe(404);
});

test('calls no method without --allow-methods', async () => {
  const { ask, east } = await startWeb();
  const refusal = { status: 403, body: expect.stringContaining('--allow-methods') };
  expect(await ask('/api/call', {}, PURGE)).toMatchObject(refusal);
  expect(east.boxes.inbox.values.depth).toBe(12);
});

test('answers wrong requests with their cause, and goes on', async () => {
  const { ask, statusOf, web } = await startWeb('--allow-methods');
  for (const body of ['', 'null', '{"agent":1}', PURGE.replace('"5"', '5')]) {
    expect(await statusOf('/api/call', {}, body)).toBe(400);
  }
  expect(await statusOf('/api/call', {}, ' '.repeat(2 ** 20 + 1))).toBe(413);
  expect(await statusOf(`/api/object?agent=${EAST}&name=gone`)).toBe(404);
  expect((await ask('/api/call', {}, PURGE.replace('purge', 'purg'))).body).toContain(
    'did you mean purge?',
  );
  expect((await ask('/api/class?name=mailbx')).body).toContain(
    'did you mean org.example.mail:mailbox?',
  );
  expect((await ask('/api/agent?name=weest')).body).toContain(
    'did you mean example.org:mailer:west',
  );
  expect(await statusOf('/api/call', {}, PURGE)).toBe(200);
  expect(await web.stop()).toMatchObject({
    status: 0,
    stderr: `qmf: called purge of mailbox:inbox on ${EAST}: done\n`,
  });
});

test('live tables are bounded in number, and a page that leaves ends its subscriptions', async () => {
  const { open, statusOf, east } = await startWeb();
  const path = '/api/objects?class=mailbox';
  await expect.poll(() => statusOf('/api/class?name=mailbox')).toBe(200);
  const tables = await Promise.all(Array.from({ length: 64 }, () => open(path)));
  expect(await statusOf(path)).toBe(503);
  await expect.poll(() => east.agent.counters.subscriptions).toBe(64);
  for (const table of tables) table.destroy();
  await expect.poll(() => east.agent.counters.subscriptions).toBe(0);
  expect((await open(path)).destroy().statusCode).toBe(200);
});

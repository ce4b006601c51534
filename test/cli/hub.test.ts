import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project } from '../offline/support/command.js';
import { certificates, hasOpenSsl } from '../support/certificates.js';
import { needs } from '../support/needs.js';
import { refusal, run, serve } from './support/command.js';
import { EAST, startMailer } from './support/post-office.js';

const PASSWORD = 'pä ss:word';

test('prints its URL, carries a fleet, and stops when it is told', async () => {
  const hub = await serve(['hub', '--port', '0']);
  expect(hub.url).toMatch(/^amqp:\/\/127\.0\.0\.1:\d+$/);
  await startMailer(hub.url, EAST, {});
  expect((await run(['agents', '--url', hub.url])).stdout).toContain(EAST);
  expect(await hub.stop()).toEqual({ status: 0, stdout: `${hub.url}\n`, stderr: '' });
});

test('a broker that has gone is named, without the password, and qmf hub is suggested', async () => {
  const hub = await serve(['hub', '--port', '0']);
  await hub.stop();
  const { status, stderr } = await run(['agents', '--url', hub.url.replace('//', '//ops:sesame@')]);
  expect(status).toBe(1);
  expect(stderr).toMatch(new RegExp(`^qmf: cannot connect to ${hub.url}: .*"qmf hub".*\\n$`));
  expect(stderr).not.toContain('sesame');
});

test('a port that is in use fails', async () => {
  const { port } = new URL((await serve(['hub', '--port', '0'])).url);
  const problem = 'the port is in use; choose another with --port';
  expect(await run(['hub', '--port', port])).toEqual(
    refusal(`the hub cannot listen on 127.0.0.1 port ${port}: ${problem}`, 1),
  );
});

test.for([
  [
    ['--host', '0.0.0.0'],
    'anyone who can reach 0.0.0.0 could manage every agent; give --users FILE, or allow that with --insecure',
  ],
  [['--users', 'absent.txt'], 'cannot read the users file absent.txt: there is no such file'],
  [['--tls-cert', 'notes.txt'], 'give both --tls-cert and --tls-key, or neither'],
  [
    ['--tls-cert', 'notes.txt', '--tls-key', 'notes.txt'],
    'notes.txt: it holds no certificate in PEM form',
  ],
])('%j is refused', async ([args, message]) => {
  const { cwd } = project({ 'notes.txt': 'hello' });
  expect(await run(['hub', '--port', '0', ...args], { cwd })).toEqual(refusal(message));
});

test('lets in only the users that were added, with a password from a pipe, a file or the environment', async () => {
  const { cwd } = project({ 'notepad.txt': Buffer.from(`\ufeff${PASSWORD}\r\n`, 'utf16le') });
  const adding = ['hub', 'add-user', 'ops', '--users', 'users.txt'];
  expect(await run(adding, { cwd, input: `${PASSWORD}\n` })).toEqual(
    refusal('saved the password of ops in users.txt', 0),
  );
  expect(readFileSync(join(cwd, 'users.txt'), 'utf8')).toMatch(/^ops:scrypt\S+\n$/);

  const { url } = await serve(['hub', '--port', '0', '--users', 'users.txt'], { cwd });
  const agents = (env, ...args) => run(['agents', '--json', '--url', url, ...args], { cwd, env });
  const accepted = { status: 0, stdout: '[]\n', stderr: '' };
  expect(await agents({}, '--user', 'ops', '--password-file', 'notepad.txt')).toEqual(accepted);
  expect(await agents({ QMF_USER: 'ops', QMF_PASSWORD: PASSWORD })).toEqual(accepted);
  const refused = { status: 1, stdout: '', stderr: expect.stringContaining('QMF_PASSWORD') };
  expect(await agents({ QMF_USER: 'ops', QMF_PASSWORD: 'guess' })).toEqual(refused);
  expect(await agents({})).toEqual(refused);
});

test.for([
  ['\r\n', 'it holds no password'],
  ['ops\nsesame\n', 'it has several lines; it must hold the password alone'],
  [Buffer.from(PASSWORD, 'latin1'), 'it is not UTF-8 or UTF-16 text; save it as UTF-8'],
])('the password file %j is refused', async ([content, problem]) => {
  const { cwd } = project({ secret: content });
  const args = ['hub', 'add-user', 'ops', '--users', 'users.txt', '--password-file', 'secret'];
  expect(await run(args, { cwd })).toEqual(refusal(`secret: ${problem}`));
});

test('a space at the end of a password file is kept, with a warning', async () => {
  const { cwd } = project({ secret: 'sesame \n' });
  const args = ['hub', 'add-user', 'ops', '--users', 'users.txt', '--password-file', 'secret'];
  const warning = 'warning: the password in secret starts or ends with a space, which is kept';
  expect(await run(args, { cwd })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining(warning),
  });
});

test('serves TLS, and with --tls-ca asks for a certificate', async (context) => {
  needs(context, hasOpenSsl, 'openssl');
  const { ca, server, client } = certificates();
  const { cwd } = project({
    'ca.pem': `\ufeff${ca.replaceAll('\n', '\r\n')}`,
    'hub.pem': server.cert,
    'hub.key': server.key,
    'me.pem': client.cert,
    'me.key': client.key,
  });
  const trust = ['--tls-ca', 'ca.pem'];
  const pair = (name) => ['--tls-cert', `${name}.pem`, '--tls-key', `${name}.key`];
  const { url } = await serve(['hub', '--port', '0', ...trust, ...pair('hub')], { cwd });
  expect(url).toMatch(/^amqps:/);
  const agents = (...args) => run(['agents', '--json', '--url', url, ...args], { cwd });
  expect(await agents(...trust, ...pair('me'))).toEqual({ status: 0, stdout: '[]\n', stderr: '' });
  expect(await agents(...trust)).toMatchObject({ status: 1 });
  expect(await agents(...pair('me'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('certificate'),
  });
});

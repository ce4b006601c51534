import { writeFileSync } from 'node:fs';
import { Server } from 'node:net';
import { addHubUser, connect, encodeMessage, startHub } from 'qmf/bus';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { certificates, hasOpenSsl } from '../support/certificates.js';
import { needs } from '../support/needs.js';
import {
  attachSender,
  frame,
  OPENING,
  rawClient,
  rheaClient,
  SASL_HEADER,
  transfer,
} from './peers.js';
import {
  failure,
  inbox,
  message,
  roundTrip,
  TOPIC,
  testBus,
  testHub,
  usersFile,
  withLogin,
} from './support.js';

const plain = (name, password) =>
  frame('sasl_init', {
    mechanism: 'PLAIN',
    initial_response: Buffer.from(`\0${name}\0${password}`),
  });

describe('a hub with users', () => {
  let hub, users, al;
  beforeEach(async () => {
    users = await usersFile({ al: 'secret' });
    hub = await testHub({ users });
    al = await testBus(withLogin(hub.url, 'al', 'secret'));
  });

  test('takes any name and password, in the URL or beside it, from the moment they are added', async () => {
    const [username, password] = ['zoë@example.org/ops', 'p@ss:/?#%41 wörd,😀'];
    await addHubUser(users, username, password);
    const inUrl = await testBus(withLogin(hub.url, username, password));
    const beside = await testBus(hub.url, { username, password: password.normalize('NFD') });
    for (const bus of [inUrl, beside]) expect((await roundTrip(bus, al)).userId).toBe(username);
  });

  test.for([
    ['a wrong password', { username: 'al', password: 'guess' }, 'the password of "al" was refused'],
    ['an unknown user', { username: 'bo', password: 'secret' }, 'the password of "bo" was refused'],
    ['no password', { username: 'al' }, 'the password of "al" was refused'],
    ['no user', {}, 'it offers SASL PLAIN, but not ANONYMOUS; give a user name and password'],
  ])('refuses %s, which is not tried again', async ([, login, reason]) => {
    expect(await failure(connect(hub.url, { ...login, waitForBroker: true }))).toBe(
      `UNAUTHENTICATED: cannot connect to ${hub.url}: ${reason}`,
    );
  });

  test('forgets a password that was changed, and admits nobody while the file is broken', async () => {
    const logIn = (password) => testBus(hub.url, { username: 'al', password });
    await addHubUser(users, 'al', 'newer');
    expect(await failure(logIn('secret'))).toMatch(/^UNAUTHENTICATED/);
    await logIn('newer');
    writeFileSync(users, 'al:newer\n');
    expect(await failure(logIn('newer'))).toMatch(/^UNAUTHENTICATED/);
    await expect.poll(() => hub.lines.at(-1)).toContain('line 1');
    expect(hub.lines.join()).not.toMatch(/secret|newer/);
  });

  test('lets a known user in while guesses wait to be checked', async () => {
    const guesses = Array.from({ length: 100 }, (_, i) =>
      rawClient(hub.url, SASL_HEADER, plain('al', i)),
    );
    await Promise.race(guesses.map((guess) => guess.closed));
    await testBus(withLogin(hub.url, 'al', 'secret'));
    expect(hub.counters.refused).toBeLessThan(50);
  });

  test('fills in a missing user_id, and keeps the rest of the message', async () => {
    const box = await inbox(al, TOPIC, '#');
    const client = await rheaClient(hub.url, { username: 'al', password: 'secret' });
    const sender = client.open_sender(TOPIC);
    await expect.poll(() => sender.sendable()).toBe(true);
    sender.send({ message_id: 'm', subject: 'a', ttl: 9000, correlation_id: 'c', body: [1] });
    sender.send({ body: [2] });
    expect(await box.until(2)).toMatchObject([
      { userId: 'al', subject: 'a', ttl: 9000, correlationId: 'c' },
      { userId: 'al', subject: '' },
    ]);
    expect(box.values()).toEqual([[1], [2]]);
  });

  test('rejects a false user_id, even behind the body, and carries on', async () => {
    const box = await inbox(al, TOPIC, 'who');
    const from = (userId) => encodeMessage(message(TOPIC, 'who', [userId], { userId }));
    const messages = [from('root'), Buffer.concat([from('al'), from('root')]), from('al')];
    const transfers = messages.map((bytes, i) => transfer(i, bytes));
    rawClient(
      hub.url,
      SASL_HEADER,
      plain('al', 'secret'),
      OPENING,
      attachSender(0, TOPIC),
      ...transfers,
    );
    await expect.poll(() => hub.counters).toMatchObject({ received: 3, rejected: 2 });
    expect(await box.until(1)).toMatchObject([{ userId: 'al' }]);
    expect(hub.lines[0]).toContain('its user_id is "root", but the sender is "al"');
  });

  test('is not believed about users by a bus that is told not to', async () => {
    const doubter = await testBus(withLogin(hub.url, 'al', 'secret'), { trustUserId: false });
    expect((await roundTrip(al, doubter)).userId).toBeUndefined();
  });
});

test('an open hub vouches for nobody', async () => {
  const hub = await testHub();
  const bus = await testBus(withLogin(hub.url, 'root', 'anything'));
  expect((await roundTrip(bus)).userId).toBeUndefined();
  expect((await roundTrip(bus, await testBus(hub.url, { trustUserId: true }))).userId).toBe('root');
});

describe('a hub does not start', () => {
  test.for(['0.0.0.0', '::', ''])(
    'on %j without users, unless told that it is insecure',
    async (host) => {
      // Even if the check were broken, nothing would be bound.
      const listen = vi.spyOn(Server.prototype, 'listen').mockImplementation(() => {
        throw new Error('it tried to listen');
      });
      onTestFinished(() => listen.mockRestore());
      expect(await failure(startHub({ host, port: 0 }))).toMatch(
        /^FORBIDDEN.*users file.*--insecure/,
      );
      expect(await failure(startHub({ host, port: 0, insecure: 'false' }))).toMatch(/^FORBIDDEN/);
      for (const allowed of [{ insecure: true }, { users: await usersFile({ al: 'secret' }) }]) {
        expect(await failure(startHub({ host, port: 0, ...allowed }))).toContain(
          'it tried to listen',
        );
      }
    },
  );

  test.for([
    [{ user: 'users.txt' }, /"user".*did you mean "users"/],
    [{ limits: { maxLink: 1 } }, /did you mean "maxLinks"/],
    [{ port: 70_000 }, /port 70000/],
    [{ users: '/nonexistent/users' }, /no such file/],
    [{ tls: { cert: 'hub.pem', key: 'hub.key' } }, /tls.cert.*PEM/],
    [{ tls: {} }, /tls.*cert/],
  ])('with %j', async ([options, reason]) => {
    const text = await failure(startHub({ port: 0, ...options }));
    expect(text).toMatch(/^INVALID_ARGUMENT/);
    expect(text).toMatch(reason);
  });

  test('on a port that is taken', async () => {
    const port = Number(new URL((await testHub()).url).port);
    expect(await failure(startHub({ port }))).toMatch(/^ALREADY_EXISTS.*the port is in use/);
  });
});

describe('a hub with TLS', () => {
  let ca, server, client, stranger;
  beforeEach((context) => {
    needs(context, hasOpenSsl, 'openssl');
    ({ ca, server, client, stranger } = certificates());
  });
  const refusal = (url, tls, more) =>
    failure(connect(url, { tls, waitForBroker: true, timeout: 10_000, ...more }));

  test('is verified by default, by authority and by name', async () => {
    const { url } = await testHub({ tls: server });
    expect(url).toMatch(/^amqps:/);
    await roundTrip(await testBus(url, { tls: { ca } }));
    await roundTrip(await testBus(url, { tls: { rejectUnauthorized: false } }));
    expect(await refusal(url)).toMatch(/^UNAUTHENTICATED.*TLS failed: unable to verify/);
    expect(await refusal(url, { ca, servername: 'other.test' })).toMatch(
      /^UNAUTHENTICATED.*other\.test/,
    );
    expect(await refusal(url, { ca: 'ca.pem' })).toMatch(/^INVALID_ARGUMENT.*tls.ca.*PEM/);
    expect(await refusal(url, { ca, cert: client.cert, key: server.key })).toMatch(
      /^UNAUTHENTICATED.*mismatch/,
    );
  });

  test('logs in the holder of a certificate that its CA signed, and nobody else', async () => {
    const hub = await testHub({ tls: { ...server, ca }, users: await usersFile({ al: 'secret' }) });
    const login = { username: 'al', password: 'secret' };
    const alice = await testBus(hub.url, { tls: { ca, ...client } });
    const al = await testBus(hub.url, { tls: { ca, ...client }, ...login });
    expect([(await roundTrip(alice)).userId, (await roundTrip(al)).userId]).toEqual([
      'alice',
      'al',
    ]);
    for (const more of [{}, login]) {
      for (const tls of [{ ca }, { ca, ...stranger }]) {
        expect(await refusal(hub.url, tls, more)).toMatch(/^UNAUTHENTICATED.*certificate/);
      }
    }
    await expect.poll(() => hub.counters).toMatchObject({ connections: 2, refused: 4 });
  });

  test('and one without it each say which scheme to use', async () => {
    const [secure, open] = await Promise.all([testHub({ tls: server }), testHub()]);
    expect(await failure(connect(secure.url.replace('amqps', 'amqp')))).toContain('use amqps://');
    expect(await refusal(open.url.replace('amqp', 'amqps'), { ca })).toContain('try amqp://');
    expect(await refusal(open.url, { ca })).toMatch(/^INVALID_ARGUMENT.*not an amqps/);
  });

  test('cuts off a client that never finishes the TLS handshake', async () => {
    const hub = await testHub({ tls: server, limits: { handshakeTimeout: 50 } });
    await rawClient(hub.url).closed;
    expect(hub.lines).toEqual([expect.stringMatching(/TLS failed.*timeout/)]);
  });
});

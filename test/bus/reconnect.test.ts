import { Socket } from 'node:net';
import { addHubUser } from 'qmf/bus';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { pause } from '../../packages/bus/src/network/back-off.js';
import { BROKERS, eachBroker } from '../support/brokers.js';
import { startHubProcess, startScript } from '../support/processes.js';
import { startProxy } from '../support/proxy.js';
import {
  closing,
  expectReturn,
  failure,
  inbox,
  message,
  recorder,
  roundTrip,
  statuses,
  testBus,
  testHub,
  usersFile,
  withLogin,
} from './support.js';

vi.mock('../../packages/bus/src/network/back-off.js', { spy: true });

/** The delays that buses ask for from now on. */
function delays() {
  pause.mockClear();
  return () => pause.mock.calls.map(([delay]) => delay);
}

const portOf = ({ url }) => Number(new URL(url).port);

eachBroker(
  'a bus on a failing network',
  (broker) => {
    async function throughProxy(options) {
      const proxy = await closing(startProxy(broker.url));
      const bus = await testBus(proxy.url, options);
      return { proxy, bus, topic: `qmf.${broker.domain()}.topic` };
    }

    test('comes back after each cut', async () => {
      const { proxy, bus, topic } = await throughProxy();
      for (let i = 0; i < 3; i++) await expectReturn(bus, proxy.cut, topic);
      expect(bus.counters.reconnects).toBe(3);
    });

    test('turns Nagle’s algorithm off on every connection, not only the first', async () => {
      const { proxy, bus, topic } = await throughProxy();
      const setNoDelay = vi.spyOn(Socket.prototype, 'setNoDelay');
      onTestFinished(() => setNoDelay.mockRestore());
      await expectReturn(bus, proxy.cut, topic);
      const { calls, contexts } = setNoDelay.mock;
      const ours = calls.filter((_, i) => contexts[i].remotePort === portOf(proxy));
      expect(ours.at(-1)).toEqual([true]);
    });

    test('stays up while idle, notices silence, and takes changes to its listeners meanwhile', async () => {
      const { logger, lines } = recorder();
      const { proxy, bus, topic } = await throughProxy({ limits: { idleTimeout: 2000 }, logger });
      const gone = await inbox(bus, topic, 'key');
      // A younger bus that hears nothing is lost first.
      const younger = await throughProxy({ limits: { idleTimeout: 2000 } });
      younger.proxy.freeze();
      await expect.poll(() => younger.bus.isConnected).toBe(false);
      expect(lines).toEqual([]);
      proxy.freeze();
      const begun = inbox(bus, topic, 'begun');
      await expect.poll(() => bus.isConnected).toBe(false);
      expect(lines[0]).toMatch(/lost the connection.*(idleTimeout|Heartbeat)/);
      expect(await failure(() => bus.publish(message(topic, 'key', [0])))).toMatch(/^DISCONNECTED/);
      await Promise.all([gone.close(), bus.drained()]);
      const boxes = await Promise.all([begun, inbox(bus, topic, 'key')]);
      proxy.thaw();
      await expect.poll(() => bus.isConnected).toBe(true);
      for (const key of ['begun', 'key']) bus.publish(message(topic, key, [1]));
      await Promise.all(boxes.map((box) => box.until(1)));
      expect(gone.messages).toEqual([]);
    });

    test('holds no more than its backlog, and releases a waiting sender at a loss', async () => {
      const { proxy, bus, topic } = await throughProxy({ limits: { maxBacklog: 4_000_000 } });
      await roundTrip(bus, bus, { exchange: topic });
      proxy.freeze();
      const large = message(topic, 'nobody', [Buffer.alloc(100_000)]);
      const flood = () => Array.from({ length: 1000 }, () => bus.publish(large));
      expect(await failure(flood)).toMatch(/^LIMIT_EXCEEDED.*maxBacklog/);
      const waiting = bus.drained();
      proxy.cut();
      await waiting;
      await expect.poll(() => bus.counters.dropped).toBeGreaterThan(0);
    });

    test.for([
      ['connected', ''],
      ['frozen, with messages waiting', 'await order("freeze"); while (bus.publish(big));'],
      ['backing off', 'await Promise.all([lost, order("close")]);'],
      [
        'in a handshake',
        'await Promise.all([lost, order("freeze", "cut")]); await order("dialled");',
      ],
    ])('lets its process end, in silence, when closed while %s', async ([, steps]) => {
      const proxy = await closing(startProxy(broker.url));
      const topic = `qmf.${broker.domain()}.topic`;
      // Long limits, so that a timer or socket left behind would outlast the test.
      const script = startScript(`
        import { once } from 'node:events';
        import { connect, encodeValue } from 'qmf/bus';
        const order = (...words) => (console.log(words.join()), once(process.stdin, 'data'));
        const limits = { idleTimeout: 900_000, handshakeTimeout: 900_000 };
        const bus = await connect('${proxy.url}', { limits, timeout: 900_000 });
        const lost = new Promise((resolve) => bus.onStatus(resolve));
        const big = { exchange: '${topic}', subject: 'k', body: encodeValue([Buffer.alloc(1e5)]) };
        await new Promise((heard) => bus.listen('${topic}', 'k', heard).then(() => bus.publish(big)));
        ${steps}
        await bus.close();
        process.stdin.destroy();`);
      let before;
      const dialled = () => expect.poll(() => proxy.accepted).toBeGreaterThan(before);
      script.child.stdout.on('data', async (line) => {
        before ??= proxy.accepted;
        for (const word of line.trim().split(',')) await (proxy[word] ?? dialled)();
        script.child.stdin.write('done');
      });
      expect(await script.ended).toMatchObject({
        status: 0,
        stdout: expect.stringMatching(/^((freeze|cut|close|dialled)[,\n])*$/),
        stderr: '',
      });
    });
  },
  // The proxy listens on loopback, and leads only to brokers that the tests start.
  BROKERS.filter(({ name }) => name === 'hub' || name === 'rabbitmq'),
);

describe('when the hub', () => {
  test.for(['graceful', 'kill'])(
    'is stopped (%s) and started, listeners come back',
    async (how) => {
      const hub = await closing(startHubProcess());
      await expectReturn(await testBus(hub.url), () => hub.restart(how));
    },
  );

  test('is closed with clients, its process ends by itself, in silence', async () => {
    const hub = await closing(startHubProcess({ users: await usersFile({ al: 'secret' }) }));
    const proxy = await closing(startProxy(hub.url));
    for (const { url } of [hub, proxy])
      await roundTrip(await testBus(withLogin(url, 'al', 'secret')));
    proxy.freeze();
    expect(await hub.stop('graceful')).toEqual({ status: 0, stdout: `${hub.url}\n`, stderr: '' });
  });

  test('goes for good, a bus moves to the next URL', async () => {
    const [first, second] = await Promise.all([testHub(), testHub()]);
    const bus = await testBus([first.url, second.url]);
    await expectReturn(bus, first.close);
    expect(bus.address).toBe(second.url);
  });

  test('drops each connection at once, the delays grow, and close() ends them', async () => {
    const proxy = await closing(startProxy((await testHub()).url));
    const bus = await testBus(proxy.url);
    const asked = delays();
    bus.onStatus(({ isConnected }) => isConnected && proxy.cut());
    proxy.cut();
    await expect.poll(() => asked().length).toBeGreaterThanOrEqual(4);
    // Each is between half and all of a bound that doubles.
    expect(
      asked()
        .slice(0, 4)
        .map((delay) => Math.ceil(Math.log2(delay / 100)) + 1),
    ).toEqual([1, 2, 3, 4]);
    await expect.poll(() => bus.isConnected).toBe(false);
    const seen = statuses(bus);
    await bus.close();
    expect(seen).toEqual(['CLOSED']);
  });

  test('refuses a password that it once took, the bus asks seldom, and returns when it is put right', async () => {
    const users = await usersFile({ al: 'secret' });
    const hub = await testHub({ users });
    const proxy = await closing(startProxy(hub.url));
    const bus = await testBus(withLogin(proxy.url, 'al', 'secret'), { maxReconnectDelay: 1 });
    await addHubUser(users, 'al', 'other');
    await expectReturn(bus, async () => {
      const asked = delays();
      proxy.cut();
      await expect.poll(() => asked().length).toBeGreaterThanOrEqual(2);
      expect(asked()[1]).toBeGreaterThan(1000);
      await addHubUser(users, 'al', 'secret');
    });
  });

  test('comes back while the spare refuses the bus, the spare does not delay the return', async () => {
    const [hub, spare] = [await testHub(), await testHub({ users: await usersFile({ bo: 'x' }) })];
    const bus = await testBus([hub.url, spare.url].map((url) => withLogin(url, 'al', 'x')));
    await expectReturn(bus, async () => {
      const asked = delays();
      await hub.close();
      await expect.poll(() => spare.counters.refused).toBeGreaterThan(1);
      expect(asked()[1]).toBeLessThan(1000);
      await testHub({ port: portOf(hub) });
    });
  });
});

import { connect, encodeMessage } from 'qmf/bus';
import { describe, expect, test } from 'vitest';
import { startProxy } from '../support/proxy.js';
import {
  AMQP_HEADER,
  attachReceiver,
  attachSender,
  begin,
  frame,
  frameOf,
  hex,
  OPENING,
  rawClient,
  SASL_HEADER,
  transfer,
} from './peers.js';
import {
  closing,
  failure,
  inbox,
  message,
  roundTrip,
  statuses,
  TOPIC,
  testBus,
  testHub,
  usersFile,
  withLogin,
} from './support.js';

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/** Expects a hub to hang up on these bytes, say why, and go on serving a client that it had. */
async function expectCutOff(options, parts, reason) {
  const hub = await testHub(options);
  const bystander = await testBus(withLogin(hub.url, 'al', 'secret'));
  await rawClient(hub.url, ...parts).closed;
  expect(hub.lines).toEqual([expect.stringMatching(reason)]);
  await roundTrip(bystander);
  expect(hub.counters).toMatchObject({ connections: 1, refused: 1 });
  expect(bystander.counters.reconnects).toBe(0);
}

describe('before it has logged in, a client is cut off for', () => {
  const nested = (depth) => hex(`005341 d0 00000000 00000001 ${'00'.repeat(depth)}`);
  test.for([
    ['another protocol', [Buffer.from('GET / HTTP/1.1\r\n\r\n')], /frame of/],
    ['skipping SASL', [OPENING], /SASL/],
    ['a frame of 4 GB', [SASL_HEADER, hex('ffffffff 02010000')], /frame of 4294967295 bytes/],
    ['a frame of no bytes', [SASL_HEADER, hex('00000000 02010000')], /frame of 0 bytes/],
    [
      'ten bytes that ask for billions',
      [SASL_HEADER, frameOf(hex('005341 c0 0b 01 f0 00000005 ffffffff 40'), 1)],
      /elements/,
    ],
    [
      'the same behind an array without a constructor',
      [
        SASL_HEADER,
        frameOf(
          Buffer.concat([
            hex('005341 c0 f6 02 e0 01 00 a0 f0 00000005 00ffffff 40'),
            Buffer.alloc(231),
          ]),
          1,
        ),
      ],
      /malformed/,
    ],
    ['deep nesting', [SASL_HEADER, frameOf(nested(2000), 1)], /nests deeper/],
    [
      'endless empty frames',
      [SASL_HEADER, ...times(5000, () => frameOf(Buffer.of()))],
      /handshake is over/,
    ],
    [
      'going on after a wrong password',
      [
        SASL_HEADER,
        frame('sasl_init', { mechanism: 'PLAIN', initial_response: Buffer.from('\0al\0guess') }),
        OPENING,
      ],
      /wrong name or password for "al"/,
    ],
    [
      'going on after a mechanism that was not offered',
      [SASL_HEADER, frame('sasl_init', { mechanism: 'ANONYMOUS' }), OPENING],
      /mechanism that was not offered/,
    ],
  ])('%s', async ([, parts, reason]) => {
    await expectCutOff({ users: await usersFile({ al: 'secret' }) }, parts, reason);
  });

  test('taking too long', async () => {
    const hub = await testHub({ limits: { handshakeTimeout: 50 } });
    await rawClient(hub.url, SASL_HEADER).closed;
    expect(hub.lines).toEqual([expect.stringContaining('over 50 ms (handshakeTimeout)')]);
  });
});

describe('a client is cut off alone for', () => {
  const big = encodeMessage(message(TOPIC, 'big', ['x'.repeat(3000)]));
  const unfinished = (handle) => [
    attachSender(handle, TOPIC),
    transfer(handle, Buffer.alloc(40_000), { handle, more: true }),
  ];
  const open = (fields) => [AMQP_HEADER, frame('open', { container_id: 'raw', ...fields })];
  test.for([
    [
      'too many links',
      { maxLinks: 5 },
      [OPENING, ...times(6, (i) => attachReceiver(i, TOPIC))],
      /5 links \(maxLinks\)/,
    ],
    [
      'too many sessions',
      { maxLinks: 5 },
      [OPENING, ...times(5, (i) => begin(i + 1))],
      /5 sessions \(maxLinks\)/,
    ],
    [
      'a large message',
      { maxMessageSize: 2000 },
      [OPENING, attachSender(0, TOPIC), transfer(0, big)],
      /maxMessageSize/,
    ],
    [
      'a large message in small frames that never end',
      { maxMessageSize: 2000 },
      [
        OPENING,
        attachSender(0, TOPIC),
        ...times(30, () => transfer(0, Buffer.alloc(100), { more: true })),
      ],
      /maxMessageSize/,
    ],
    [
      'many unfinished messages',
      { maxBacklog: 100_000 },
      [OPENING, ...times(4, unfinished).flat()],
      /maxBacklog/,
    ],
    [
      'a large control frame',
      {},
      [OPENING, attachReceiver(0, 'x'.repeat(40_000))],
      /frame|handshake/,
    ],
    ['asking for constant heartbeats', {}, open({ idle_time_out: 1 }), /idle time-out/],
    [
      'an idle time-out that no timer can hold',
      {},
      open({ idle_time_out: 2 ** 32 - 1 }),
      /idle time-out/,
    ],
    [
      'a transfer disguised to reach the decoder of rhea',
      {},
      [
        OPENING,
        attachSender(0, TOPIC),
        frameOf(hex('00 a1023230 c0050343 43 a000 005377 f0 00000005 000fffff 40')),
      ],
      /frame/,
    ],
  ])('%s', ([, limits, parts, reason]) => expectCutOff({ limits }, parts, reason));

  test('silence', async () => {
    const hub = await testHub({ limits: { idleTimeout: 200 } });
    await rawClient(hub.url, OPENING).closed;
    expect(hub.lines).toEqual([expect.stringContaining('200 ms (idleTimeout)')]);
  });

  test('not reading, while the other listeners get everything', async () => {
    const hub = await testHub({ limits: { maxBacklog: 4_000_000 } });
    const proxy = await closing(startProxy(hub.url));
    const [stalled, healthy] = await Promise.all([testBus(proxy.url), testBus(hub.url)]);
    const [, box] = await Promise.all([stalled, healthy].map((bus) => inbox(bus, TOPIC, 'feed')));
    proxy.freeze();
    let sent = 0;
    while (hub.counters.refused === 0 && sent < 100) {
      healthy.publish(message(TOPIC, 'feed', [Buffer.alloc(1_000_000)]));
      await box.until(++sent);
    }
    expect(hub.lines).toEqual([expect.stringContaining('4000000 bytes behind (maxBacklog)')]);
    await expect.poll(() => hub.counters.dropped).toBeGreaterThan(0);
    expect(healthy.counters).toMatchObject({ received: sent, reconnects: 0 });
    proxy.thaw();
    await expect.poll(() => stalled.counters.reconnects).toBe(1);
  });
});

test('a connection past maxConnections is refused until there is room', async () => {
  const hub = await testHub({ limits: { maxConnections: 1 } });
  const first = await testBus(hub.url);
  expect(await failure(connect(hub.url))).toMatch(/^DISCONNECTED/);
  expect(hub.lines).toEqual([expect.stringContaining('1 already (maxConnections)')]);
  await first.close();
  await roundTrip(await testBus(hub.url, { waitForBroker: true }));
});

test('a listener past maxLinks fails, and the bus comes back without it', async () => {
  const hub = await testHub({ limits: { maxLinks: 3 } });
  const bus = await testBus(hub.url);
  const seen = statuses(bus);
  const boxes = await Promise.all(['a', 'b', 'c'].map((key) => inbox(bus, TOPIC, key)));
  expect(await failure(inbox(bus, TOPIC, 'd'))).toMatch(/^LIMIT_EXCEEDED.*maxLinks/);
  await expect.poll(() => seen).toEqual(['DISCONNECTED', 'up']);
  (await testBus(hub.url)).publish(message(TOPIC, 'c', [1]));
  await boxes[2].until(1);
});

test('closed listeners do not count towards maxLinks', async () => {
  const bus = await testBus((await testHub({ limits: { maxLinks: 4 } })).url);
  for (let i = 0; i < 100; i++) await (await inbox(bus, TOPIC, `key.${i}`)).close();
  expect(bus.counters.reconnects).toBe(0);
});

test('one connection can hold thousands of listeners', async () => {
  const bus = await testBus((await testHub()).url, { limits: { handshakeTimeout: 50_000 } });
  const boxes = await Promise.all(times(5000, (i) => inbox(bus, TOPIC, `key.${i}`)));
  for (const i of boxes.keys()) bus.publish(message(TOPIC, `key.${i}`, [i]));
  await boxes.at(-1).until(1);
  expect(boxes.map((box) => box.values())).toEqual(times(5000, (i) => [[i]]));
});

test('a bus learns the size that the hub takes, and refuses more without being cut off', async () => {
  const bus = await testBus((await testHub({ limits: { maxMessageSize: 2000 } })).url);
  await roundTrip(bus);
  const large = message(TOPIC, 'big', ['x'.repeat(2000)]);
  expect(await failure(() => bus.publish(large))).toMatch(/^LIMIT_EXCEEDED.*limit of 2000/);
});

test('a large first message is dropped and counted, without the bus being cut off', async () => {
  const bus = await testBus((await testHub({ limits: { maxMessageSize: 2000 } })).url);
  bus.publish(message(TOPIC, 'big', ['x'.repeat(2000)]));
  await roundTrip(bus);
  expect(bus.counters).toMatchObject({ dropped: 1, reconnects: 0 });
});

test('a flood of bad messages is counted, and is not a flood in the log', async () => {
  const hub = await testHub();
  rawClient(hub.url, OPENING, attachSender(0, TOPIC), ...times(200, (i) => transfer(i, 'junk')));
  await expect.poll(() => hub.counters.rejected).toBe(200);
  expect(hub.lines.length).toSatisfy((count) => count > 0 && count < 20);
});

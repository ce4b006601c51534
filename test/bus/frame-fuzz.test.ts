import { connect, encodeMessage } from 'qmf/bus';
import { QmfError } from 'qmf/schema';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fuzzRuns, mutations } from '../support/mutate.js';
import { startHubProcess } from '../support/processes.js';
import {
  AMQP_HEADER,
  attachReceiver,
  attachSender,
  frame,
  OPENING,
  rawClient,
  SASL_HEADER,
  tcpServer,
  terminus,
  transfer,
} from './peers.js';
import { closing, message, roundTrip, TOPIC, testBus } from './support.js';

// A run here is a whole connection, so there are far fewer than for the codec.
const runs = Math.ceil(fuzzRuns(20_000) / 25);
const timeout = 60_000 + 100 * runs;
const payload = encodeMessage(message(TOPIC, 'fuzz', [1], { ttl: 9000, headers: { a: 1 } }));
const windows = { incoming_window: 9, next_outgoing_id: 0, outgoing_window: 9 };
const TRAFFIC = [
  transfer(0, payload),
  transfer(1, payload.subarray(0, 20), { more: true, settled: false }),
  transfer(1, payload.subarray(20), { settled: false }),
  frame('detach', { handle: 0, closed: true }),
  frame('end'),
  frame('close'),
];

test('a hub outlives mutated conversations in silence, in a heap of 64 MB', {
  timeout,
}, async () => {
  const hub = await closing(startHubProcess({}, ['--max-old-space-size=64']));
  const bystander = await testBus(hub.url);
  const conversation = Buffer.concat([
    SASL_HEADER,
    frame('sasl_init', { mechanism: 'PLAIN', initial_response: Buffer.from('\0a\0b') }),
    OPENING,
    attachSender(0, TOPIC),
    attachReceiver(1, `${TOPIC}/fuzz`),
    frame('flow', { ...windows, handle: 1, delivery_count: 0, link_credit: 5, drain: true }),
    ...TRAFFIC,
  ]);
  let served = 0;
  await bystander.listen(TOPIC, 'fuzz', () => served++);
  for (const mutant of mutations(conversation, { seed: 1, runs })) {
    const client = rawClient(hub.url, mutant);
    client.socket.end();
    await client.closed;
  }
  await roundTrip(bystander);
  expect(served).toBeGreaterThan(runs / 4);
  expect(bystander.counters.reconnects).toBe(0);
  await bystander.close();
  expect(await hub.stop('graceful')).toMatchObject({ status: 0, stderr: '' });
});

test('a mutated broker gives a bus or a QmfError, and nothing is printed', {
  timeout,
}, async () => {
  const printers = ['error', 'warn', 'trace'].map((name) => vi.spyOn(console, name));
  onTestFinished(() => void vi.restoreAllMocks());
  const conversation = Buffer.concat([
    frame('sasl_mechanisms', { sasl_server_mechanisms: ['ANONYMOUS'] }),
    frame('sasl_outcome', { code: 0 }),
    AMQP_HEADER,
    frame('open', { container_id: 'c', idle_time_out: 9000, properties: { product: 'qpid-cpp' } }),
    frame('begin', windows),
    frame('attach', { name: 'n', handle: 0, role: false, source: terminus(0x28, TOPIC) }),
    ...TRAFFIC,
  ]);
  let answer;
  const { url } = await tcpServer((socket) => socket.resume().end(answer));
  const outcomes = new Set();
  for (const mutant of mutations(conversation, { seed: 2, runs })) {
    answer = Buffer.concat([SASL_HEADER, mutant]);
    const outcome = await connect(url).then(
      (bus) => bus.close(),
      (error) => error,
    );
    if (outcome !== undefined) expect(outcome, mutant.toString('hex')).toBeInstanceOf(QmfError);
    outcomes.add(outcome?.code);
  }
  expect(outcomes).toContain('PROTOCOL');
  expect(printers.flatMap((printer) => printer.mock.calls)).toEqual([]);
});

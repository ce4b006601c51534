// The other end of a connection, made without our transport: by plain rhea, or frame by frame.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import rhea from 'rhea';
import frames from 'rhea/lib/frames.js';
import { onTestFinished } from 'vitest';

export const SASL_HEADER = Buffer.from('AMQP\x03\x01\x00\x00', 'latin1');
export const AMQP_HEADER = Buffer.from('AMQP\x00\x01\x00\x00', 'latin1');

export const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

function quietContainer() {
  const container = rhea.create_container();
  for (const event of ['error', 'disconnected']) container.on(event, () => undefined);
  return container;
}

export async function rheaClient(url, options = {}) {
  const { hostname: host, port } = new URL(url);
  const connection = quietContainer().connect({ host, port, reconnect: false, ...options });
  onTestFinished(() => void connection.socket.destroy());
  await once(connection, 'connection_open');
  return connection;
}

/** A loopback server that lasts for the test. Gives its URL and the sockets that it has taken. */
export async function tcpServer(onSocket) {
  const sockets = [];
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => undefined));
    onSocket(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { url: `amqp://127.0.0.1:${server.address().port}`, sockets };
}

/** A broker that accepts every link and does nothing else until the test tells its `container`. */
export async function mockBroker({ product = 'qpid-cpp', ...options } = {}) {
  const container = quietContainer();
  container.on('sender_open', ({ sender }) => sender.set_source(sender.source));
  container.on('receiver_open', ({ receiver }) => receiver.set_target(receiver.target));
  const settings = { properties: { product }, ...options };
  const server = await tcpServer((socket) => container.create_connection(settings).accept(socket));
  return { container, ...server };
}

export function frame(name, fields = {}, payload = undefined, channel = 0) {
  const performative = frames[name](fields);
  return frames.write_frame(
    name.startsWith('sasl')
      ? frames.sasl_frame(performative)
      : frames.amqp_frame(channel, performative, payload),
  );
}

/** A frame around any bytes. */
export function frameOf(body, type = 0) {
  const bytes = Buffer.concat([Buffer.from([0, 0, 0, 0, 2, type, 0, 0]), body]);
  bytes.writeUInt32BE(bytes.length);
  return bytes;
}

const OPEN = frame('open', { container_id: 'raw' });
export const begin = (channel = 0) =>
  frame(
    'begin',
    { next_outgoing_id: 0, incoming_window: 1000, outgoing_window: 1000 },
    undefined,
    channel,
  );
export const OPENING = Buffer.concat([AMQP_HEADER, OPEN, begin()]);

export const terminus = (code, address) => rhea.types.wrap_described([address], code);
export const attachSender = (handle, address, target = terminus(0x29, address)) =>
  frame('attach', { name: `s${handle}`, handle, role: false, target, initial_delivery_count: 0 });
export const attachReceiver = (handle, address) =>
  frame('attach', { name: `r${handle}`, handle, role: true, source: terminus(0x28, address) });
export const transfer = (id, payload, more = {}) =>
  frame(
    'transfer',
    { handle: 0, delivery_id: id, delivery_tag: Buffer.of(id), settled: true, ...more },
    Buffer.from(payload),
  );

/** Writes bytes to a server. `closed` gives all that it answered, once it has hung up. */
export function rawClient(url, ...parts) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => undefined);
  const chunks = [];
  socket.on('data', (chunk) => chunks.push(chunk)).write(Buffer.concat(parts));
  onTestFinished(() => void socket.destroy());
  const answer = () => Buffer.concat(chunks).toString('latin1');
  const closed = new Promise((resolve) => socket.once('close', () => resolve(answer())));
  return { socket, answer, closed };
}

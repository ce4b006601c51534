import { QmfError } from '#schema';

/** The bounds of one connection to a broker. */
export interface BusLimits {
  /** Bytes in one message, sent or received. */
  readonly maxMessageSize: number;
  /** Bytes that may wait to be sent. */
  readonly maxBacklog: number;
  /** Milliseconds to connect and authenticate, and for the broker to confirm a listener. */
  readonly handshakeTimeout: number;
  /** Milliseconds of silence after which the peer counts as lost. */
  readonly idleTimeout: number;
}

export const BUS_LIMITS: BusLimits = {
  maxMessageSize: 16 * 1024 * 1024,
  maxBacklog: 64 * 1024 * 1024,
  handshakeTimeout: 10_000,
  idleTimeout: 20_000,
};

/** With more than this many bytes unsent, publishers are asked to wait. */
export const HIGH_WATER = 1024 * 1024;

/** AMQP 0-9-1 and 0-10 hold a routing key in a string with a one-byte length. */
export const MAX_KEY_BYTES = 255;

export function checkKey(key: string, what = 'a routing key'): void {
  if (key.length * 3 <= MAX_KEY_BYTES || Buffer.byteLength(key) <= MAX_KEY_BYTES) return;
  throw new QmfError('LIMIT_EXCEEDED', `${what} is at most ${MAX_KEY_BYTES} bytes long`);
}

/** A time to live as brokers take it. Zero would mean for ever to some, and never to others. */
export function wholeTtl(ttl: number): number {
  return Math.min(2 ** 32 - 1, Math.max(1, Math.ceil(ttl)));
}

export function checkMessageSize(size: number, limit: number): void {
  if (size <= limit) return;
  const message = `a message of ${size} bytes is over the limit of ${limit} (maxMessageSize)`;
  throw new QmfError('LIMIT_EXCEEDED', message);
}

/** One message may always wait, even if it is larger than the limit. */
export function checkBacklog(waiting: number, size: number, limit: number, address: string): void {
  if (waiting === 0 || waiting + size <= limit) return;
  const message = `${waiting} bytes already wait for ${address}, and the limit is ${limit} (maxBacklog)`;
  throw new QmfError('LIMIT_EXCEEDED', message);
}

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

export function checkKey(key: string): void {
  if (key.length * 3 <= MAX_KEY_BYTES || Buffer.byteLength(key) <= MAX_KEY_BYTES) return;
  throw new QmfError('LIMIT_EXCEEDED', `a routing key is at most ${MAX_KEY_BYTES} bytes long`);
}

export function checkMessageSize(size: number, limit: number): void {
  if (size <= limit) return;
  const message = `a message of ${size} bytes is over the limit of ${limit} (maxMessageSize)`;
  throw new QmfError('LIMIT_EXCEEDED', message);
}

import type { Options } from 'amqplib';
import { QmfError, type QmfMap, type QmfValue } from '#schema';
import { setOwn, show } from '#schema/internal';
import type { Message } from '../bus.js';
import { asBuffer } from '../codec/byte-reader.js';
import { checkKey, wholeTtl } from '../limits.js';

/** Properties travel in one frame, and amqplib encodes headers in a buffer of this size. */
const MAX_HEADER_BYTES = 64 * 1024;
/** No less than what a header takes besides its name and its text. */
const HEADER_OVERHEAD = 16;

/** A message as amqplib takes it. Nothing in it can be refused any more. */
export interface Publication {
  readonly exchange: string;
  readonly subject: string;
  body: Buffer;
  readonly options: Options.Publish;
}

/** Only what comes out of RabbitMQ as it went in. It takes CC and BCC for more routing keys. */
function isPlainHeader(name: string, value: QmfValue): boolean {
  if (name === 'CC' || name === 'BCC') return false;
  const isNumber = typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  return isNumber || value === null || typeof value === 'string' || typeof value === 'boolean';
}

function fieldTable(headers: QmfMap): QmfMap {
  const table: Record<string, QmfValue> = {};
  let size = 0;
  for (const name of Object.keys(headers)) {
    const value = headers[name];
    if (value === undefined) continue;
    if (!isPlainHeader(name, value)) {
      const problem = `RabbitMQ cannot carry ${show(value)} as the header ${show(name)}`;
      throw new QmfError('INVALID_ARGUMENT', problem);
    }
    checkKey(name, 'on RabbitMQ the name of a header');
    size += HEADER_OVERHEAD + Buffer.byteLength(name);
    if (typeof value === 'string') size += Buffer.byteLength(value);
    setOwn(table, name, value);
  }
  if (size <= MAX_HEADER_BYTES) return table;
  throw new QmfError('LIMIT_EXCEEDED', `on RabbitMQ headers are at most ${MAX_HEADER_BYTES} bytes`);
}

function short(field: string, text: unknown): string | undefined {
  if (typeof text !== 'string') return undefined;
  checkKey(text, field);
  return text;
}

/** Throws now for whatever would fail later, when the message has waited its turn. */
export function toPublication(message: Message, login: string | undefined): Publication {
  const { exchange, subject, headers, ttl, userId = login } = message;
  if (login !== undefined && userId !== login) {
    throw new QmfError('FORBIDDEN', `${show(login)} may not send as ${show(userId)}`);
  }
  const options = {
    headers: headers && fieldTable(headers),
    contentType: short('on RabbitMQ a content type', message.contentType),
    replyTo: short('on RabbitMQ a reply address', message.replyTo),
    correlationId: short('on RabbitMQ a correlation id', message.correlationId),
    userId: short('on RabbitMQ a user id', userId),
    expiration: ttl === undefined ? undefined : wholeTtl(ttl),
  };
  return { exchange, subject, body: asBuffer(message.body), options };
}

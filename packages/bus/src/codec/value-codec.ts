import type { QmfValue } from '#schema';
import { withLimits } from '#schema/internal';
import { Code } from './format-codes.js';
import { DECODE_LIMITS, type DecodeLimits, Reader } from './reader.js';
import { type Writer, written } from './writer.js';

const writeValue = (writer: Writer, value: QmfValue) => writer.value(value);

/** The AMQP 1.0 encoding of a value. */
export function encodeValue(value: QmfValue): Uint8Array {
  return written(writeValue, value);
}

/** The encoding of a list whose items are already encoded. */
export function joinList(items: readonly Uint8Array[]): Uint8Array {
  const head = Buffer.allocUnsafe(9);
  const list = Buffer.concat([head, ...items]);
  list[0] = Code.List32;
  list.writeUInt32BE(list.length - 5, 1);
  list.writeUInt32BE(items.length, 5);
  return list;
}

/** How {@link decodeValue} reads. */
export interface DecodeOptions extends Partial<DecodeLimits> {
  /** Reads binary that is valid UTF-8 as text, which is how Qpid sends most strings. */
  readonly binaryAsText?: boolean | undefined;
}

/**
 * Reads one AMQP 1.0 value. Nothing is rounded, and lists and maps remember which of their items
 * were UUIDs or whole floats. Throws PROTOCOL or LIMIT_EXCEEDED.
 */
export function decodeValue(bytes: Uint8Array, options?: DecodeOptions): QmfValue {
  const reader = new Reader(bytes);
  if (options !== undefined) {
    const { binaryAsText, ...limits } = options;
    reader.limits = withLimits(DECODE_LIMITS, limits);
    reader.binaryAsText = binaryAsText === true;
  }
  const value = reader.value();
  if (reader.at < reader.end) throw reader.malformed('more follows the value');
  return value;
}

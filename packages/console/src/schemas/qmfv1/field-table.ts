import { ByteReader } from '#bus/internal';
import type { QmfMap, QmfValue } from '#schema';
import { type MutableMap, setOwn } from '#schema/internal';

const NUMBERS = new Map<number, (reader: ByteReader) => QmfValue>([
  [0x01, (reader) => (reader.uint8() << 24) >> 24],
  [0x02, (reader) => reader.uint8()],
  [0x08, (reader) => reader.uint8()],
  [0x11, (reader) => (reader.uint16() << 16) >> 16],
  [0x12, (reader) => reader.uint16()],
  [0x21, (reader) => reader.int32()],
  [0x22, (reader) => reader.uint32()],
  [0x23, (reader) => reader.float32()],
  [0x31, (reader) => reader.int64()],
  [0x32, (reader) => reader.uint64()],
  [0x33, (reader) => reader.float64()],
]);

/** Text that follows its length in one byte. */
export function readStr8(reader: ByteReader): string {
  return reader.slice(reader.uint8()).toString();
}

/** The high half of a type code gives the value's width, so unknown types can be stepped over. */
function readField(reader: ByteReader): QmfValue {
  const code = reader.uint8();
  const number = NUMBERS.get(code);
  if (number) return number(reader);
  const width = code >> 4;
  if (width === 0x8) return readStr8(reader);
  if (width === 0x9) return reader.slice(reader.uint16()).toString();
  if (width === 0xa) reader.advance(reader.uint32());
  else if (width < 0x8) reader.advance(2 ** width);
  else if (width !== 0xf) throw reader.malformed(`the AMQP 0-10 type ${code} is unknown`);
  return null;
}

/** Reads an AMQP 0-10 map. Schemas hold only numbers and text; anything else reads as null. */
export function readFieldTable(outer: ByteReader): QmfMap {
  const reader = new ByteReader(outer.slice(outer.uint32()));
  const map: MutableMap = {};
  for (let left = reader.end > 0 ? reader.uint32() : 0; left > 0; left--) {
    setOwn(map, readStr8(reader), readField(reader));
  }
  return map;
}

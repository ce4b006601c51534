import { QmfError, type QmfValue } from '#schema';
import { isList, isMap } from '#schema/internal';
import { joinWords } from '../codec/byte-reader.js';

/** Numbers are packed little-endian, as nearly every machine holds them. */
const LITTLE = true;

function packed<T>(
  items: readonly T[],
  width: number,
  put: (view: DataView, at: number, item: T) => void,
) {
  const view = new DataView(new ArrayBuffer(items.length * width));
  for (let i = 0; i < items.length; i++) put(view, i * width, items[i] as T);
  return new Uint8Array(view.buffer);
}

function packInt32(numbers: readonly number[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(numbers.length * 4));
  for (let i = 0; i < numbers.length; i++) view.setInt32(i * 4, numbers[i] as number, LITTLE);
  return new Uint8Array(view.buffer);
}

function isAll(items: readonly QmfValue[], type: string): boolean {
  for (const item of items) if (typeof item !== type) return false;
  return true;
}

/** Packs values of one kind into one binary or string. Any other mix stays a list. */
export function packColumn(items: readonly QmfValue[]): QmfValue {
  const type = typeof items[0];
  if (!isAll(items, type)) return items;
  if (type === 'string') {
    const texts = items as string[];
    return { text: texts.join(''), lengths: packInt32(texts.map((text) => text.length)) };
  }
  if (type === 'boolean') return { bool: new Uint8Array(items as unknown as number[]) };
  if (type === 'number') {
    const numbers = items as number[];
    if (numbers.every((number) => Object.is(number, number | 0)))
      return { int32: packInt32(numbers) };
    return { float64: packed(numbers, 8, (view, at, item) => view.setFloat64(at, item, LITTLE)) };
  }
  if (type === 'bigint' && (items as bigint[]).every((integer) => integer >= 0n)) {
    return {
      uint64: packed(items as bigint[], 8, (view, at, item) => view.setBigUint64(at, item, LITTLE)),
    };
  }
  return items;
}

export function malformedRows(problem: string): QmfError {
  return new QmfError('PROTOCOL', `malformed rows: ${problem}`);
}

function viewOf(bytes: QmfValue | undefined, size: number): DataView {
  if (bytes instanceof Uint8Array && bytes.length === size) {
    return new DataView(bytes.buffer, bytes.byteOffset, size);
  }
  throw malformedRows('a column has the wrong size');
}

function unpackText(text: string, lengths: DataView, count: number): string[] {
  const texts: string[] = new Array(count);
  let at = 0;
  for (let i = 0; i < count; i++) {
    const end = at + lengths.getUint32(i * 4, LITTLE);
    texts[i] = text.slice(at, end);
    at = end;
  }
  if (at !== text.length) throw malformedRows('a text column has the wrong length');
  return texts;
}

/** The reverse of {@link packColumn}. Every item takes a byte, so `count` cannot be inflated. */
export function unpackColumn(column: QmfValue | undefined, count: number): readonly QmfValue[] {
  if (isList(column) && column.length === count) return column;
  if (!isMap(column)) throw malformedRows('a column is missing, or has the wrong length');
  if (typeof column.text === 'string')
    return unpackText(column.text, viewOf(column.lengths, count * 4), count);
  const { int32, float64, uint64, bool } = column;
  const view = viewOf(
    int32 ?? float64 ?? uint64 ?? bool,
    count * (int32 ? 4 : (float64 ?? uint64) ? 8 : 1),
  );
  const items: QmfValue[] = new Array(count);
  if (int32) for (let i = 0; i < count; i++) items[i] = view.getInt32(i * 4, LITTLE);
  else if (float64) for (let i = 0; i < count; i++) items[i] = view.getFloat64(i * 8, LITTLE);
  else if (!uint64) for (let i = 0; i < count; i++) items[i] = view.getUint8(i) !== 0;
  else {
    for (let i = 0; i < count; i++) {
      items[i] = joinWords(view.getUint32(i * 8 + 4, LITTLE), view.getUint32(i * 8, LITTLE));
    }
  }
  return items;
}

import { isUtf8 } from 'node:buffer';

const LONGEST_CACHED = 64;
const SLOTS = 2048;

/**
 * Recent short ASCII strings, found by a few of their bytes and confirmed by all. Keys and class
 * names repeat in every message; taking them from here saves making and hashing them again.
 */
export class TextCache {
  private readonly slots: string[] = new Array(SLOTS).fill('');

  /** The text in the range, or undefined if that is not valid UTF-8. */
  read(bytes: Buffer, start: number, end: number): string | undefined {
    const length = end - start;
    if (length === 0) return '';
    if (length > LONGEST_CACHED) return decode(bytes, start, end);
    const middle = bytes[start + (length >> 1)] as number;
    const mixed = ((bytes[start] as number) * 31 + middle) * 131 + (bytes[end - 1] as number);
    const slot = (mixed * 37 + length) & (SLOTS - 1);
    const known = this.slots[slot] as string;
    if (known.length === length) {
      let i = 0;
      while (i < length && known.charCodeAt(i) === bytes[start + i]) i++;
      if (i === length) return known;
    }
    const text = decode(bytes, start, end);
    if (text?.length === length) this.slots[slot] = text;
    return text;
  }
}

function decode(bytes: Buffer, start: number, end: number): string | undefined {
  const text = bytes.toString('utf8', start, end);
  return text.includes('\ufffd') && !isUtf8(bytes.subarray(start, end)) ? undefined : text;
}

import { QmfError } from '#schema';

const scratch = new DataView(new ArrayBuffer(8));
const EXACT_HIGH_WORD = 2 ** 21;

export function asBuffer(bytes: Uint8Array): Buffer {
  return bytes instanceof Buffer
    ? bytes
    : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A 64-bit integer from its halves: a number when that is exact. `high` carries the sign. */
export function joinWords(high: number, low: number): number | bigint {
  const isSafe =
    high < EXACT_HIGH_WORD && (high > -EXACT_HIGH_WORD || (high === -EXACT_HIGH_WORD && low > 0));
  if (isSafe) return high * 2 ** 32 + low;
  scratch.setUint32(0, high);
  scratch.setUint32(4, low);
  return high < 0 ? scratch.getBigInt64(0) : scratch.getBigUint64(0);
}

/** Reads big-endian numbers, and never past the end. */
export class ByteReader {
  readonly bytes: Buffer;

  constructor(
    bytes: Uint8Array,
    public at = 0,
    public end = bytes.length,
  ) {
    this.bytes = asBuffer(bytes);
  }

  malformed(problem: string): QmfError {
    return new QmfError('PROTOCOL', `malformed data at byte ${this.at}: ${problem}`);
  }

  /** Steps over `size` bytes, and gives where they start. */
  advance(size: number): number {
    const start = this.at;
    if (size > this.end - start) throw this.malformed('it ends too soon');
    this.at = start + size;
    return start;
  }

  uint8(): number {
    return this.bytes[this.advance(1)] as number;
  }

  uint16(): number {
    return (this.uint8() << 8) | this.uint8();
  }

  int32(): number {
    const { bytes } = this;
    const at = this.advance(4);
    const high = ((bytes[at] as number) << 24) | ((bytes[at + 1] as number) << 16);
    return high | ((bytes[at + 2] as number) << 8) | (bytes[at + 3] as number);
  }

  uint32(): number {
    return this.int32() >>> 0;
  }

  int64(): number | bigint {
    return joinWords(this.int32(), this.uint32());
  }

  uint64(): number | bigint {
    return joinWords(this.uint32(), this.uint32());
  }

  float32(): number {
    scratch.setInt32(0, this.int32());
    return scratch.getFloat32(0);
  }

  float64(): number {
    scratch.setInt32(0, this.int32());
    scratch.setInt32(4, this.int32());
    return scratch.getFloat64(0);
  }

  /** The next bytes, without a copy. */
  slice(size: number): Buffer {
    return this.bytes.subarray(this.advance(size), this.at);
  }

  uuid(): string {
    const hex = this.bytes.toString('hex', this.advance(16), this.at);
    return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-${hex.slice(12, 16)}-${hex.slice(16, 20)}-${hex.slice(20)}`;
  }
}

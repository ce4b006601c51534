import { QmfError } from '#schema';

/** The largest frame that we accept, and the largest that we send. */
export const MAX_FRAME = 256 * 1024;
const FRAME_HEADER = 8;
const PROTOCOL_HEADER = 0x414d5150;

export interface FrameSink {
  protocolHeader(bytes: Buffer): void;
  frame(bytes: Buffer, start: number, end: number): void;
}

/** Cuts a byte stream into protocol headers and frames, and never holds more than one of them. */
export class FrameSplitter {
  /** While set, input is kept and not cut. Call {@link push} after clearing it. */
  isPaused = false;
  private chunks: Buffer[] = [];
  private held = 0;
  private needed = 0;

  constructor(private readonly sink: FrameSink) {}

  push(chunk: Buffer): void {
    let bytes = chunk;
    if (this.held > 0) {
      this.chunks.push(chunk);
      this.held += chunk.length;
      if (this.held < this.needed) return;
      bytes = Buffer.concat(this.chunks, this.held);
      this.chunks = [];
    }
    let at = 0;
    this.needed = FRAME_HEADER;
    while (!this.isPaused && bytes.length - at >= FRAME_HEADER) {
      const word = bytes.readUInt32BE(at);
      const size = word === PROTOCOL_HEADER ? FRAME_HEADER : checkedSize(word);
      if (bytes.length - at < size) {
        this.needed = size;
        break;
      }
      if (word === PROTOCOL_HEADER) this.sink.protocolHeader(bytes.subarray(at, at + size));
      else this.sink.frame(bytes, at, at + size);
      at += size;
    }
    this.held = bytes.length - at;
    if (this.held > 0) this.chunks.push(bytes.subarray(at));
  }
}

function checkedSize(size: number): number {
  if (size >= FRAME_HEADER && size <= MAX_FRAME) return size;
  throw new QmfError('PROTOCOL', `a frame of ${size} bytes is outside 8 to ${MAX_FRAME}`);
}

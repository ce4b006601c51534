import type { Socket } from 'node:net';
import { Writer } from '../codec/writer.js';
import { HIGH_WATER } from '../limits.js';

/**
 * Past this, frames go out at once. A whole burst of calls in one write would have console, broker
 * and agent take turns at it; in pieces, they work at the same time.
 */
const BATCH_BYTES = 8 * 1024;

/** Gathers the frames of one turn of the event loop into one write. */
export class FrameOutput {
  readonly writer = new Writer();
  private isScheduled = false;
  private frameStart = 0;

  constructor(
    private readonly socket: Socket,
    private readonly onWritten: () => void,
  ) {}

  /** The bytes that the kernel has not yet taken. */
  get backlog(): number {
    return this.writer.length + this.socket.writableLength;
  }

  get isCongested(): boolean {
    return this.backlog >= HIGH_WATER;
  }

  /** Starts a frame and its performative. Give the result to `writer.end`, then call {@link end}. */
  begin(channel: number, performative: number): number {
    this.frameStart = this.writer.length;
    this.writer.uint32(0);
    this.writer.uint32(0x0200_0000 | channel);
    return this.writer.describedList(performative);
  }

  end(): void {
    this.writer.patchUint32(this.frameStart, this.writer.length - this.frameStart);
    this.schedule();
  }

  raw(bytes: Uint8Array): void {
    this.writer.raw(bytes);
    this.schedule();
  }

  flush(): void {
    if (this.writer.length === 0) return;
    const bytes = this.writer.take();
    if (this.socket.writable) this.socket.write(bytes, this.onWritten);
  }

  private readonly flushLater = () => {
    this.isScheduled = false;
    this.flush();
  };

  private schedule(): void {
    if (this.writer.length >= BATCH_BYTES) {
      this.flush();
    } else if (!this.isScheduled) {
      this.isScheduled = true;
      process.nextTick(this.flushLater);
    }
  }
}

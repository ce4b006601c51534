import { Fifo } from '#schema/internal';

/** What holding one message costs besides its bytes, so that empty messages count too. */
const ENTRY_COST = 128;

/** Messages that wait for a broker or a peer to take them. Those that expire are dropped. */
export class Outbox<T> {
  bytes = 0;
  private readonly entries = new Fifo<{ item: T; size: number; expires: number }>();

  constructor(private readonly onDrop: () => void) {}

  get isEmpty(): boolean {
    return this.entries.length === 0;
  }

  add(item: T, size: number, ttl: number | undefined): void {
    const expires = ttl === undefined ? Number.POSITIVE_INFINITY : performance.now() + ttl;
    this.entries.push({ item, size: size + ENTRY_COST, expires });
    this.bytes += size + ENTRY_COST;
  }

  /** The oldest message that is still worth sending. */
  take(): T | undefined {
    for (let entry = this.entries.shift(); entry; entry = this.entries.shift()) {
      this.bytes -= entry.size;
      if (entry.expires > performance.now()) return entry.item;
      this.onDrop();
    }
    return undefined;
  }

  dropAll(): void {
    for (const _ of this.entries.drain()) this.onDrop();
    this.bytes = 0;
  }
}

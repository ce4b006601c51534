import { type Logger, QmfError } from '#schema';
import { Log } from '#schema/internal';
import type { BusCounters, BusStatus, Message, MessageHandler } from './bus.js';

/** What every bus does alike: status reports, counting, and keeping listeners' failures in. */
export abstract class BusBase {
  readonly counters: BusCounters = { sent: 0, received: 0, dropped: 0, reconnects: 0 };
  protected readonly log: Log;
  protected isClosed = false;
  readonly #listeners = new Set<{ listener: (status: BusStatus) => void }>();
  #closing: Promise<void> | undefined;

  constructor(logger: Logger | undefined) {
    this.log = new Log(logger);
  }

  onStatus(listener: (status: BusStatus) => void): () => void {
    const entry = { listener };
    this.#listeners.add(entry);
    return () => this.#listeners.delete(entry);
  }

  close(): Promise<void> {
    if (!this.isClosed) {
      this.isClosed = true;
      this.#closing = this.release();
      this.report({ isConnected: false, cause: this.closedError() });
      this.#listeners.clear();
    }
    return this.#closing ?? Promise.resolve();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  protected abstract release(): Promise<void>;

  protected closedError(): QmfError {
    return new QmfError('CLOSED', 'the bus is closed');
  }

  protected report(status: BusStatus): void {
    for (const { listener } of [...this.#listeners]) {
      this.log.guard('a status listener', () => listener(status));
    }
  }

  protected deliver(handler: MessageHandler, message: Message): void {
    if (this.isClosed) return;
    this.counters.received++;
    this.log.guard('a message handler', () => handler(message));
  }
}

import { QmfError } from '#schema';
import { type Log, show } from '#schema/internal';
import type { Bus, BusStatus, Closable } from './bus.js';
import { type ConnectOptions, connect } from './network/network-bus.js';

/** A URL, several URLs to try in order, or a bus that is already connected. */
export type BusSource = string | readonly string[] | Bus;

/** What an agent or a console does on each of its buses. */
export interface BusUser {
  /** Starts listening. Each listener is closed when the bus is released. */
  listen(bus: Bus): Promise<Closable>[];
  /** Called once listening has started, and then at each loss and return. */
  onStatus(bus: Bus, status: BusStatus): void;
  /** Called before the bus is released, while it can still publish. */
  onRelease(bus: Bus): void;
}

/** The buses of one agent or console. It closes those that it made from a URL, and no others. */
export class Attachments {
  /** Those that are listening, whether up or down. */
  readonly buses: Bus[] = [];
  private readonly releases = new Map<Bus, () => Promise<void>>();
  private readonly connecting = new Map<Promise<Bus>, AbortController>();
  private isClosed = false;

  constructor(
    private readonly user: BusUser,
    private readonly log: Log,
  ) {}

  add(source: BusSource, options: ConnectOptions = {}): Promise<Bus> {
    const stop = new AbortController();
    const attached: Promise<Bus> = this.attach(source, options, stop).finally(() => {
      this.connecting.delete(attached);
    });
    this.connecting.set(attached, stop);
    return attached;
  }

  async remove(bus: Bus): Promise<void> {
    const release = this.releases.get(bus);
    this.releases.delete(bus);
    await release?.();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    const waits: Promise<unknown>[] = [...this.releases.keys()].map((bus) => this.remove(bus));
    for (const [attached, stop] of this.connecting) {
      // Waiting here also marks the promise as handled, for a caller who did not await it.
      waits.push(attached.catch(() => undefined));
      stop.abort();
    }
    await Promise.all(waits);
  }

  private async attach(source: BusSource, options: ConnectOptions, stop: AbortController) {
    this.checkOpen();
    if (typeof source !== 'string' && !Array.isArray(source)) {
      const bus = source as Bus;
      if (typeof bus?.listen !== 'function') {
        throw new QmfError('INVALID_ARGUMENT', `connect takes a URL or a Bus, not ${show(bus)}`);
      }
      return this.releases.has(bus) ? bus : this.start(bus, false);
    }
    const signal = options.signal ? AbortSignal.any([options.signal, stop.signal]) : stop.signal;
    const logger = options.logger ?? {
      info: (message: string) => this.log.write('info', message),
      warn: (message: string) => this.log.write('warn', message),
      error: (message: string) => this.log.write('error', message),
    };
    const bus = await connect(source, { ...options, signal, logger }).catch((error) => {
      this.checkOpen();
      throw error;
    });
    return this.start(bus, true);
  }

  private async start(bus: Bus, isOwned: boolean): Promise<Bus> {
    const listeners = this.user.listen(bus);
    let stopReports: (() => void) | undefined;
    this.releases.set(bus, async () => {
      if (stopReports) {
        stopReports();
        this.log.guard('leaving a bus', () => this.user.onRelease(bus));
        this.buses.splice(this.buses.indexOf(bus), 1);
      }
      const closings = listeners.map(async (listener) => (await listener).close());
      await Promise.allSettled([...closings, isOwned && bus.close()]);
    });
    try {
      await Promise.all(listeners);
      this.checkOpen();
    } catch (error) {
      await this.remove(bus);
      throw error;
    }
    if (!this.releases.has(bus)) return bus;
    this.buses.push(bus);
    stopReports = bus.onStatus((status) => {
      this.user.onStatus(bus, status);
      if (!status.isConnected && status.cause.code === 'CLOSED') void this.remove(bus);
    });
    if (bus.isConnected) this.user.onStatus(bus, { isConnected: true });
    return bus;
  }

  private checkOpen(): void {
    if (this.isClosed) throw new QmfError('CLOSED', 'cannot connect after close()');
  }
}

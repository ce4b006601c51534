import type { Bus, Message } from '#bus';
import type { Locator } from '../agents/locator.js';
import type { Context } from '../context.js';

/** How many events, and how many bytes of them, may wait, and for how many milliseconds. */
const MOST = { events: 10_000, bytes: 16 * 1024 * 1024, time: 2000 };

export type Held = { readonly bus: Bus; readonly message: Message };

/** Holds events that have overtaken their agent's announcement, until that arrives. */
export class Strangers {
  private readonly held = new Map<string, Held[]>();
  private count = 0;
  private bytes = 0;

  constructor(
    private readonly context: Context,
    private readonly locator: Locator,
  ) {}

  hold(name: string, bus: Bus, message: Message): void {
    const { timers, counters } = this.context;
    if (this.count >= MOST.events || this.bytes > MOST.bytes) {
      counters.dropped++;
      return;
    }
    const events = this.held.get(name) ?? [];
    if (events.push({ bus, message: { ...message, body: new Uint8Array(message.body) } }) === 1) {
      this.held.set(name, events);
      this.locator.locate(name);
      timers.after(MOST.time, () => {
        if (this.held.get(name) === events) counters.dropped += this.take(name).length;
      });
    }
    this.count++;
    this.bytes += message.body.length;
  }

  take(name: string): Held[] {
    const events = this.held.get(name) ?? [];
    this.held.delete(name);
    this.count -= events.length;
    for (const { message } of events) this.bytes -= message.body.length;
    return events;
  }
}

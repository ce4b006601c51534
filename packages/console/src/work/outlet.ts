import { WorkOutlets, type WorkQueue, type WorkSourceOptions } from '#schema/internal';
import type { ConsoleCounters } from '../options.js';
import type { ConsoleWorkItem, ItemParams } from './work-items.js';

/** Hands out a console's work items. A full queue drops its oldest, heartbeats first. */
export class Outlet extends WorkOutlets<ConsoleWorkItem> {
  private readonly heartbeats = new Set<ConsoleWorkItem>();
  private unreported = 0;
  private isClosed = false;

  constructor(
    options: WorkSourceOptions,
    private readonly counters: ConsoleCounters,
  ) {
    super(options);
    if (this.queue) this.queue.onLeave = (item) => this.heartbeats.delete(item);
  }

  emit<T extends keyof ItemParams>(type: T, params: ItemParams[T], handle?: unknown): void {
    if (this.isClosed) return;
    const item = { type, handle, params } as ConsoleWorkItem;
    const { queue } = this;
    if (queue && (!queue.isFull || this.makeRoom(queue, item))) {
      if (queue.push(item) && type === 'AGENT_HEARTBEAT') this.heartbeats.add(item);
    }
    this.emitter.emit(type, item);
  }

  close(): void {
    this.isClosed = true;
    this.queue?.close();
  }

  /** False if it is the new item that has to go. */
  private makeRoom(queue: WorkQueue<ConsoleWorkItem>, item: ConsoleWorkItem): boolean {
    this.counters.itemsDropped++;
    if (this.unreported++ === 0) {
      this.log.write('warn', 'the work queue is full, and is dropping items (workQueue.limit)');
      queue.setFront(() => this.reportOverflow());
    }
    const [heartbeat] = this.heartbeats;
    if (heartbeat) queue.remove(heartbeat);
    else if (item.type === 'AGENT_HEARTBEAT') return false;
    else queue.removeOldest();
    return true;
  }

  private reportOverflow(): ConsoleWorkItem {
    const params = { count: this.unreported };
    const item = { type: 'OVERFLOW', handle: undefined, params } as const;
    this.unreported = 0;
    this.emitter.emit(item.type, item);
    return item;
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Agent, type QmfAgentData } from '#agent';
import { Backlog, Drained, Queue } from './classes.js';

const CAPACITY = 500;
/** There is an event each time a backlog has grown by this many documents. */
const BACKLOG_STEP = 10;
/** Milliseconds of rest after each document, as a background job takes to spare the machine. */
const REST = 80;

const compress = promisify(gzip);

/** Compresses documents one after another, and keeps its managed object up to date. */
export class ArchiveQueue {
  readonly object: QmfAgentData<typeof Queue.shape>;
  private readonly waiting: { body: Buffer; since: bigint }[] = [];
  private isWorking = false;
  private reportedDepth = 0;

  constructor(
    private readonly agent: Agent,
    readonly name: string,
  ) {
    this.object = agent.addObject(Queue, { name });
  }

  /** False if the queue is full. */
  add(body: Buffer): boolean {
    if (this.waiting.length >= CAPACITY) return false;
    this.waiting.push({ body, since: process.hrtime.bigint() });
    this.noteDepth();
    void this.work();
    return true;
  }

  setPaused(paused: boolean) {
    const { depth } = this.object.values;
    this.object.setValue('paused', paused);
    void this.work();
    return { depth };
  }

  purge(limit: number) {
    const removed = this.waiting.splice(0, limit);
    this.noteDepth();
    const freed = removed.reduce((sum, { body }) => sum + BigInt(body.length), 0n);
    return { removed: removed.length, freed };
  }

  private async work(): Promise<void> {
    const { object, waiting } = this;
    while (!this.isWorking && !object.values.paused) {
      const next = waiting.shift();
      if (next === undefined) return;
      this.isWorking = true;
      const wait = process.hrtime.bigint() - next.since;
      const packed = await compress(next.body);
      object.update({ wait, ratio: packed.length / Math.max(1, next.body.length) });
      object.incValue('read', next.body.length);
      object.incValue('done');
      this.noteDepth();
      await sleep(REST, undefined, { ref: false });
      this.isWorking = false;
    }
  }

  private noteDepth(): void {
    const depth = this.waiting.length;
    this.object.setValue('depth', depth);
    const hasDrained = depth === 0 && this.reportedDepth > 0;
    if (!hasDrained && depth < this.reportedDepth + BACKLOG_STEP) return;
    this.reportedDepth = depth;
    this.agent.raiseEvent(hasDrained ? Drained : Backlog, { queue: this.name, depth });
  }
}

/** A service with a queue for each kind of document, and the agent that it embeds. */
export function createArchiver(zone: string, kinds: readonly string[]) {
  const name = `demo:archiver:${zone}`;
  const agent = new Agent({ name, attributes: { zone }, heartbeatInterval: 2000 });
  const queueOf = (object: object) => queues.find((each) => each.object === object) as ArchiveQueue;
  agent.registerObjectClass(Queue, {
    pause: (object) => queueOf(object).setPaused(true),
    resume: (object) => queueOf(object).setPaused(false),
    purge: (object, { limit }) => queueOf(object).purge(limit),
  });
  agent.registerEventClass(Backlog);
  agent.registerEventClass(Drained);
  const queues: ArchiveQueue[] = kinds.map((kind) => new ArchiveQueue(agent, kind));
  return { agent, queues };
}

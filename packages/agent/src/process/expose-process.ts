import { monitorEventLoopDelay } from 'node:perf_hooks';
import type { Closable } from '#bus';
import { closable } from '#bus/internal';
import { defineObjectClass } from '#schema';
import type { Agent } from '../agent.js';

/** Milliseconds between the probes of the event loop. Each reading includes one such wait. */
const RESOLUTION = 10;
/** The figures of the event loop are those of a stretch of at least this many milliseconds. */
const SHORTEST_STRETCH = 1000;

const bytes = (desc: string) => ({ type: 'int', unit: 'byte', polled: true, desc }) as const;
const seconds = (desc: string) => ({ type: 'float', unit: 'second', polled: true, desc }) as const;

const defineProcess = () =>
  defineObjectClass('qmf.node:process', {
    desc: 'The Node.js process that hosts an agent',
    properties: {
      pid: { type: 'int', index: true, desc: 'Process id' },
      nodeVersion: { type: 'string', desc: 'Version of Node.js' },
      uptime: seconds('Time since the process started'),
      rss: bytes('Resident memory'),
      heapUsed: bytes('JavaScript heap in use'),
      heapTotal: bytes('JavaScript heap reserved'),
      cpuUser: { ...seconds('CPU time in user mode'), counter: true },
      cpuSystem: { ...seconds('CPU time in the kernel'), counter: true },
      eventLoopDelay: seconds('Mean delay of the event loop since the reading before'),
      eventLoopDelayMax: seconds('Longest delay of the event loop since the reading before'),
    },
  });

/**
 * Publishes this Node process as an object of class `qmf.node:process`: memory, CPU, event-loop
 * delay and uptime, read only when someone asks. It lasts until it or the agent is closed.
 */
export function exposeProcess(agent: Agent): Closable {
  const delays = monitorEventLoopDelay({ resolution: RESOLUTION });
  const inSeconds = (nanoseconds: number) =>
    Math.max(0, nanoseconds / 1e6 - RESOLUTION || 0) / 1000;
  let last = { at: Number.NEGATIVE_INFINITY, mean: 0, max: 0 };
  const loop = () => {
    const at = performance.now();
    if (at - last.at < SHORTEST_STRETCH || delays.count === 0) return last;
    last = { at, mean: inSeconds(delays.mean), max: inSeconds(delays.max) };
    delays.reset();
    return last;
  };
  const values = {
    pid: process.pid,
    nodeVersion: process.versions.node,
    uptime: () => process.uptime(),
    rss: () => process.memoryUsage.rss(),
    heapUsed: () => process.memoryUsage().heapUsed,
    heapTotal: () => process.memoryUsage().heapTotal,
    cpuUser: () => process.cpuUsage().user / 1e6,
    cpuSystem: () => process.cpuUsage().system / 1e6,
    eventLoopDelay: () => loop().mean,
    eventLoopDelayMax: () => loop().max,
  };
  const object = agent.addObject(defineProcess(), values, { persistent: false });
  delays.enable();
  const stop = () => {
    agent.closers.delete(stop);
    object.destroy();
    delays.disable();
  };
  agent.closers.add(stop);
  return closable(stop);
}

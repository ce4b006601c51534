import type { QmfQuery } from '#schema';
import { Fifo } from '#schema/internal';
import type { Fleet, FleetOptions } from '../agents/fleet.js';
import { aborted, onAbort, type WaitOptions } from '../requests/call.js';
import { askObjects } from './ask-objects.js';
import type { QmfConsoleData } from './console-data.js';
import { reportFailures } from './failures.js';
import { agentsFor } from './object-query.js';
import { ObjectReader } from './object-reader.js';
import type { FailureOptions } from './results.js';

/** Yields a fleet's objects as they arrive. Our agents send no faster than they are taken. */
export async function* streamFleet(
  fleet: Fleet,
  query: QmfQuery,
  options: WaitOptions & FleetOptions & FailureOptions,
): AsyncGenerator<QmfConsoleData, void> {
  const audience = await fleet.choose(agentsFor(query, options.agents), options);
  const { signal } = options;
  const stop = new AbortController();
  const stopWatching = signal && onAbort(signal, () => stop.abort(signal.reason));
  const call = { ...audience.call, signal: stop.signal };
  const parts = new Fifo<{ objects: QmfConsoleData[]; done: () => void }>();
  let wake: (() => void) | undefined;
  let isOver = false;
  const take = (objects: QmfConsoleData[], done: () => void) => {
    parts.push({ objects, done });
    wake?.();
  };
  const sink = { take, isPaced: true, crowd: audience.peers.length };
  const asking = fleet.askEach({ ...audience, call }, (peer) =>
    askObjects(new ObjectReader(peer, query.schema), query, call, sink),
  );
  const finish = () => {
    isOver = true;
    wake?.();
  };
  asking.then(finish, finish);
  try {
    let room = query.limit ?? Number.POSITIVE_INFINITY;
    while (room > 0 && (parts.length > 0 || !isOver)) {
      const part = parts.shift();
      if (part === undefined) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
      for (const data of part?.objects ?? []) {
        if (signal?.aborted) throw aborted(signal);
        if (room-- > 0) yield data;
      }
      part?.done();
    }
    if (room > 0) reportFailures(await asking, options.onFailure);
  } finally {
    stopWatching?.();
    stop.abort();
  }
}

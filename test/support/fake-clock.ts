import { setImmediate as turn } from 'node:timers/promises';
import { afterEach, beforeEach, vi } from 'vitest';

/** Stops the clocks for each test of a file. The memory bus still runs. */
export function useFakeClock() {
  beforeEach(() => {
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance', 'Date'] });
  });
  afterEach(() => void vi.useRealTimers());
}

/** Lets all that the memory bus holds, and all that this causes, be delivered. */
export async function settle() {
  for (let i = 0; i < 10; i++) await turn();
}

/** Moves the clock on, timer by timer. The bus takes no time. */
export async function advance(duration) {
  let isOver = false;
  setTimeout(() => {
    isOver = true;
  }, duration);
  await settle();
  while (!isOver) {
    vi.advanceTimersToNextTimer();
    await settle();
  }
}

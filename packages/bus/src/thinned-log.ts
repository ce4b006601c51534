import type { Log } from '#schema/internal';

/** Warns of the 1st, 2nd, 4th, 8th... time that something happens, so no peer can flood the log. */
export function thinnedWarning(log: Log): (message: string) => void {
  let [count, next] = [0, 1];
  return (message) => {
    if (++count < next) return;
    next *= 2;
    log.write('warn', count === 1 ? message : `${message} (${count} so far)`);
  };
}

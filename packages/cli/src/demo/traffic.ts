import { randomBytes, randomInt } from 'node:crypto';
import { Agent as ConnectionPool, request } from 'node:http';

const TICK = 100;
/** Milliseconds from one rush on a path to the next. */
const TIDE = 30_000;

/** Posts documents to each path, in waves that briefly outrun a queue. Gives a function that stops it. */
export function startTraffic(origin: string, paths: readonly string[]): () => void {
  const pool = new ConnectionPool({ keepAlive: true, maxSockets: 4 });
  const post = (path: string, body: string) =>
    request(origin + path, { method: 'POST', agent: pool }, (response) => response.resume())
      .on('error', () => {})
      .end(body);
  const started = performance.now();
  const timer = setInterval(() => {
    for (const [index, path] of paths.entries()) {
      const phase = (performance.now() - started) / TIDE + index / paths.length;
      const perTick = 0.9 + 0.7 * Math.sin(2 * Math.PI * phase);
      for (let due = perTick - Math.random(); due > 0; due--) post(path, compose(path, index));
    }
  }, TICK);
  return () => {
    clearInterval(timer);
    pool.destroy();
  };
}

/** Lines of JSON. The more `noise` they have, the worse they compress. */
function compose(path: string, noise: number): string {
  const line = (_: unknown, number: number) =>
    JSON.stringify({
      path,
      number,
      at: new Date(),
      data: randomBytes(1 + 8 * noise).toString('hex'),
    });
  return Array.from({ length: randomInt(20, 200) }, line).join('\n');
}

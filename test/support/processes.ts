import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const START_TIMEOUT = 100_000;

const running = new Set();
process.once('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

function isFree(port) {
  const server = createServer();
  return new Promise((resolve) => {
    server.once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

/**
 * The first of `count` free loopback ports in a row. They lie below the ports that the system
 * gives to clients, so none is taken while its server restarts.
 */
export async function freePort(count = 1) {
  for (;;) {
    const first = randomInt(20_000, 32_000);
    const ports = Array.from({ length: count }, (_, i) => first + i);
    if ((await Promise.all(ports.map(isFree))).every(Boolean)) return first;
  }
}

export function accepts(port) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1');
    socket.once('error', () => resolve(false));
    socket.once('connect', () => resolve(!!socket.destroy()));
  });
}

/** A child process that does not outlive this one. `ended` gives its status and what it printed. */
export function startProcess(command, args, options = {}) {
  const child = spawn(command, args, { cwd: ROOT, ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  running.add(child);
  const ended = once(child, 'close').then(([status]) => {
    running.delete(child);
    return { status, ...output };
  });
  return {
    child,
    output,
    ended,
    /** Waits until `isReady()`, and fails if the process ends first. */
    async until(isReady) {
      const deadline = performance.now() + START_TIMEOUT;
      while (!(await isReady())) {
        if (!running.has(child) || performance.now() > deadline) {
          child.kill('SIGKILL');
          throw new Error(`${command} did not get ready:\n${output.stdout}${output.stderr}`);
        }
        await sleep(20);
      }
    },
    stop(how = 'graceful') {
      child.kill(how === 'kill' ? 'SIGKILL' : 'SIGTERM');
      return ended;
    },
  };
}

/** Runs an ES module in a Node process of its own, where `qmf/...` is the built package. */
export function startScript(source, nodeOptions = []) {
  return startProcess(process.execPath, [...nodeOptions, '--input-type=module', '--eval', source]);
}

/**
 * Gives a server on a fixed port `stop('graceful' | 'kill')` and `restart(how)`. `launch` starts
 * its process and resolves when that is ready.
 */
export async function restartable(launch) {
  let current = await launch();
  return {
    get pid() {
      return current.child.pid;
    },
    stop: (how) => current.stop(how),
    async restart(how) {
      await current.stop(how);
      current = await launch();
    },
  };
}

/** A hub in a process of its own. It takes those options of `startHub` that JSON can hold. */
export async function startHubProcess(options = {}, nodeOptions = []) {
  const port = await freePort();
  let url;
  const server = await restartable(async () => {
    const hub = startScript(
      `
      import { startHub } from 'qmf/bus';
      const hub = await startHub(${JSON.stringify({ ...options, port })});
      process.once('SIGTERM', () => hub.close());
      console.log(hub.url);`,
      nodeOptions,
    );
    await hub.until(() => hub.output.stdout.endsWith('\n'));
    url = hub.output.stdout.trim();
    return hub;
  });
  return Object.assign(server, { url, port, close: () => server.stop('kill') });
}

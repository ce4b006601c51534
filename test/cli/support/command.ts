import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { startProcess } from '../../support/processes.js';

export const QMF = fileURLToPath(new URL('../../../dist/cli/src/main.js', import.meta.url));

/** The environment of a user who lives in UTC. */
export const environment = (more = {}) => ({ ...process.env, TZ: 'UTC', ...more });

/** Starts the command. It is killed after the test, if it is still running. */
export function start(args, { env = {}, cwd = undefined } = {}) {
  const command = startProcess(process.execPath, [QMF, ...args], { env: environment(env), cwd });
  onTestFinished(async () => void (await command.stop('kill')));
  return command;
}

/** Runs the command to its end. */
export function run(args, { input = '', ...options } = {}) {
  const { child, ended } = start(args, options);
  child.stdin.on('error', () => {}).end(input);
  return ended;
}

/** Starts a command that serves, and gives the URL that it prints. */
export async function serve(args, options = {}) {
  const server = start(args, options);
  await server.until(() => server.output.stdout.endsWith('\n'));
  return { ...server, url: server.output.stdout.trim() };
}

/** The cells of a table, whose columns are at least two spaces apart. */
export const cells = (text) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => line.trim().split(/ {2,}/));

/** The outcome of a command that is refused with one line. */
export const refusal = (message, status = 2) => ({
  status,
  stdout: '',
  stderr: `qmf: ${message}\n`,
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
export const QMF = join(ROOT, 'dist/cli/src/main.js');

export const fixture = (name) => readFileSync(join(ROOT, 'test/offline/fixtures', name), 'utf8');

/** A project with these files, in which `qmf` is installed. It is removed after the test. */
export function project(files = {}) {
  const cwd = mkdtempSync(join(tmpdir(), 'qmf-offline-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/qmf'), 'junction');
  const write = (name, content) => writeFileSync(join(cwd, name), content);
  for (const [name, content] of Object.entries(files)) write(name, content);

  function start(args) {
    const child = spawn(process.execPath, args, { cwd });
    onTestFinished(() => void child.kill());
    // A command may end without reading its input.
    child.stdin.on('error', () => {});
    return child;
  }

  async function node(args, input = '') {
    const child = start(args);
    child.stdin.end(input);
    const [stdout, stderr, [status]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, 'close'),
    ]);
    return { status, stdout, stderr };
  }

  return { cwd, write, start, node, qmf: (args, input = '') => node([QMF, ...args], input) };
}

/** The outcome of a command that prints `stdout` and has no complaint. */
export const success = (stdout) => ({ status: 0, stdout, stderr: '' });

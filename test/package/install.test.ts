import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../offline/support/command.js';

/** What `npm test` passes on to its children would point them at this checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)|prefix$/.test(name)),
);
env.PATH = env.PATH.split(':')
  .filter((folder) => !folder.includes('node_modules'))
  .join(':');

const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env })).stdout;

function emptyFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'qmf-install-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** The files of the checkout as they are now, committed or not, with nothing built or installed. */
async function freshCopy() {
  const copy = emptyFolder();
  const files = await run(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard');
  for (const file of files.trim().split('\n')) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  }
  return copy;
}

const SOURCES = {
  async 'the packed tarball'() {
    const copy = await freshCopy();
    await run(copy, 'npm', 'run', 'setup');
    const name = (await run(copy, 'npm', 'pack')).trim().split('\n').at(-1);
    return join(copy, name);
  },
  async 'a git URL'() {
    const copy = await freshCopy();
    await run(copy, 'git', 'init');
    await run(copy, 'git', 'add', '.');
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.org'];
    await run(copy, 'git', ...author, 'commit', '--message', 'Test');
    return `git+file://${copy}`;
  },
};

const PROGRAM = `
  import { createRequire } from 'node:module';
  import { Agent, QmfAgentData } from 'qmf/agent';
  import { memoryBus } from 'qmf/bus';
  import { QmfConsole, QmfConsoleData } from 'qmf/console';
  import { QmfData } from 'qmf/schema';
  const bus = memoryBus();
  const [agent, qmf] = [new Agent({ name: 'x:y' }), new QmfConsole()];
  agent.addObject({ n: 1 });
  await Promise.all([agent.connect(bus), qmf.connect(bus)]);
  const { objects } = await qmf.getObjects({}, { where: 'n == 1 and _object_id =~ "object"' });
  const classes = [QmfAgentData, QmfConsoleData].map(Object.getPrototypeOf);
  classes.push(createRequire(import.meta.url)('qmf/schema').QmfData);
  console.log(objects.length, classes.every((each) => each === QmfData));
  await Promise.all([agent.close(), qmf.close()]);`;

test.for(Object.keys(SOURCES))('npm installs %s', { timeout: 600_000 }, async (source) => {
  const user = emptyFolder();
  writeFileSync(join(user, 'package.json'), '{}');
  writeFileSync(join(user, 'program.mjs'), PROGRAM);
  await run(user, 'npm', 'install', '--no-audit', '--no-fund', await SOURCES[source]());
  expect(await run(user, process.execPath, 'program.mjs')).toBe('1 true\n');
  expect(await run(user, join(user, 'node_modules/.bin/qmf'), 'demo')).toMatch(/amqp:\/\//);
  for (const file of ['index.d.ts', 'index.js.map']) {
    expect(existsSync(join(user, 'node_modules/qmf/dist/agent/src', file))).toBe(true);
  }
});

test('the lockfile holds no download addresses', () => {
  expect(readFileSync(join(ROOT, 'pnpm-lock.yaml'), 'utf8')).not.toMatch(/tarball:|\/\/.*\.tgz/);
});

// Builds dist/. It needs no workspace links, because npm runs it when installing from a git URL.
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));

rmSync('dist', { recursive: true, force: true });
const tsc = spawnSync(process.execPath, [join(typescript, 'bin/tsc')], { stdio: 'inherit' });
if (tsc.status !== 0) process.exit(tsc.status ?? 1);
copyFileSync('packages/schema/src/libraries.cjs', 'dist/schema/src/libraries.cjs');
chmodSync('dist/cli/src/main.js', 0o755);

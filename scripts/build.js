// Builds dist/. It needs no workspace links, because npm runs it when installing from a git URL.
// With --page it only bundles the web console's page again.
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const PAGE = 'packages/cli/page';
const PUBLIC = 'dist/cli/public';

function compileLibraries() {
  const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
  const args = [join(typescript, 'bin/tsc'), '--project', 'tsconfig.build.json'];
  rmSync('dist', { recursive: true, force: true });
  const tsc = spawnSync(process.execPath, args, { stdio: 'inherit' });
  if (tsc.status !== 0) process.exit(tsc.status ?? 1);
  copyFileSync('packages/schema/src/libraries.cjs', 'dist/schema/src/libraries.cjs');
  chmodSync('dist/cli/src/main.js', 0o755);
}

async function bundlePage() {
  const { metafile } = await build({
    entryPoints: [
      { in: `${PAGE}/main.tsx`, out: 'page' },
      { in: `${PAGE}/page.css`, out: 'page' },
    ],
    outdir: PUBLIC,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2022',
    metafile: true,
  });
  for (const file of ['index.html', 'icon.svg']) copyFileSync(join(PAGE, file), join(PUBLIC, file));
  writeFileSync(join(PUBLIC, 'LICENSES.txt'), licensesOf(Object.keys(metafile.inputs)));
}

/** The licences of the packages that these files belong to, which must travel with their code. */
function licensesOf(files) {
  const folders = files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  const textOf = (folder) => {
    const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.split('node_modules/').at(-1)}\n\n${readFileSync(join(folder, file), 'utf8')}`;
  };
  return [...new Set(folders)].sort().map(textOf).join('\n\n');
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
if (!process.argv.includes('--page')) compileLibraries();
await bundlePage();

import { statSync } from 'node:fs';
import { parseJson, QmfQuery, writeSnapshot } from '#schema';
import { parseFile, STANDARD_INPUT } from '../files/input.js';
import { messageOf, UsageError } from '../program/failure.js';
import { FileSearch } from '../records/file-search.js';
import { print, printAll, printDiagnostic } from '../terminal/output.js';

interface EvalOptions {
  readonly query?: string;
  readonly count?: boolean;
}

/** `qmf eval`. With `--query` there is no predicate, and `first` is a file like the `rest`. */
export async function run(first: string | undefined, rest: string[], options: EvalOptions) {
  const named = options.query !== undefined && first !== undefined ? [first, ...rest] : rest;
  const files = named.length > 0 ? named : [STANDARD_INPUT];
  if ([options.query, ...files].filter((file) => file === STANDARD_INPUT).length > 1) {
    throw new UsageError('standard input can be read only once; name a file');
  }
  const query =
    options.query === undefined ? queryOf(first, named) : await parseFile(options.query, readQuery);
  if (named.length === 0 && process.stdin.isTTY) {
    printDiagnostic('reading records from the terminal; end with Ctrl-D, or name a file');
  }

  const search = new FileSearch(query);
  const matches = search.matches(files);
  if (options.count) await print(`${await count(matches)}\n`);
  else await printInLayout(matches, search);
  for (const warning of search.warnings()) printDiagnostic(warning);
}

function queryOf(predicate: string | undefined, files: readonly string[]): QmfQuery {
  if (predicate === undefined) {
    throw new UsageError(`give a predicate, as in: qmf eval 'depth > 10' boxes.json`);
  }
  // `boxes.json` is a valid predicate, with which the command would wait for standard input.
  if (files.length === 0 && /^[^\s"'`]+\.(?:nd)?jsonl?$/i.test(predicate) && isFile(predicate)) {
    throw new UsageError(`give a predicate before the file, as in: qmf eval true ${predicate}`);
  }
  try {
    return new QmfQuery({ where: predicate });
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause });
  }
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
}

function readQuery(bytes: Uint8Array): QmfQuery {
  const query = QmfQuery.fromMap(parseJson(bytes));
  if (!query.target.startsWith('schema')) return query;
  throw new UsageError(`the target is ${query.target}, but saved data holds no schemas`);
}

async function count(matches: AsyncIterable<string>): Promise<number> {
  let total = 0;
  for await (const _ of matches) total++;
  return total;
}

/** The layout is known only once reading has begun, so the first match is fetched ahead. */
async function printInLayout(matches: AsyncGenerator<string, void>, search: FileSearch) {
  const first = await matches.next();
  async function* all() {
    if (first.done) return;
    yield first.value;
    yield* matches;
  }
  await printAll(writeSnapshot(all(), { layout: search.layout ?? 'lines' }));
}

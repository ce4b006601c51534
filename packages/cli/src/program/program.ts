import { createRequire } from 'node:module';
import { Command } from 'commander';
import { escapeControls } from '../terminal/escape.js';

/**
 * Declares the commands. What a command does is in its file under `commands/`, which is loaded
 * only when it runs, so that no command pays for the libraries of another.
 */
export function createProgram(): Command {
  const program = new Command('qmf')
    .description('Look at and manage services that speak QMFv2.')
    .version(version())
    .exitOverride()
    .configureOutput({
      outputError: (text, write) =>
        write(text.replace(/^error:/, 'qmf:').replace(/[^\n]+/g, escapeControls)),
    })
    .addHelpText('after', '\nExit status: 0 done, 1 failed, 2 wrong usage or input.');

  program
    .command('eval')
    .summary('filter saved data offline')
    .description(
      'Print the records that match, from snapshots or plain JSON records. An array gives an ' +
        'array; anything else gives JSON Lines.',
    )
    .usage('[options] <predicate> [file...]')
    .argument('[predicate]', 'infix text or a list; left out with --query')
    .argument('[file...]', 'JSON or JSON Lines; "-" or none for standard input')
    .option('--query <file>', 'take a map-encoded query from a JSON file')
    .option('--count', 'print only the number of matches')
    .option('--json', 'print JSON, which this command always does')
    .addHelpText(
      'after',
      examples(
        `qmf eval 'depth > 10 and owner == "al"' boxes.json`,
        `qmf eval --count 'name =~ "^mail"' < boxes.jsonl`,
        'qmf eval --query query.json boxes.json',
      ),
    )
    .action(async (predicate, files, options) =>
      (await import('../commands/eval.js')).run(predicate, files, options),
    );

  program
    .command('gen')
    .description('print TypeScript definitions of the classes in XML schemas')
    .argument('<schema.xml...>', `schemas in Qpid's XML format; "-" for standard input`)
    .addHelpText('after', examples('qmf gen broker.xml acl.xml > classes.ts'))
    .action(async (files) => (await import('../commands/gen.js')).run(files));

  return program;
}

function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** The root manifest is as far from this file in `packages/` as in `dist/`. */
function version(): string {
  return createRequire(import.meta.url)('../../../../package.json').version;
}

import type { Command } from 'commander';
import { names, withConnection, withExamples } from './options.js';

/** The commands that work with no broker. */
export function addOfflineCommands(program: Command): void {
  withExamples(
    program.command('eval'),
    `qmf eval 'depth > 10 and owner == "al"' boxes.json`,
    `qmf eval --count 'name =~ "^mail"' < boxes.jsonl`,
    'qmf eval --query query.json boxes.json',
  )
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
    .action(async (predicate, files, options) =>
      (await import('../commands/eval.js')).run(predicate, files, options),
    );

  const gen = withExamples(
    program.command('gen'),
    'qmf gen broker.xml acl.xml > classes.ts',
    'qmf gen --agent mailer > classes.ts',
  )
    .description('print TypeScript definitions, from XML schemas or from live agents')
    .argument('[schema.xml...]', `schemas in Qpid's XML format; "-" for standard input`)
    .option('--class <a,b>', 'with no file: only these classes of the agents', names)
    .action(async (files, options) => (await import('../commands/gen.js')).run(files, options));
  withConnection(gen);
}

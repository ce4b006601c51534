import type { Command } from 'commander';
import { port, withExamples } from './options.js';

/** The commands that listen on a port. */
export function addServerCommands(program: Command): void {
  withExamples(program.command('demo'), 'qmf demo', 'qmf demo --serve')
    .summary('start a hub and a few services, and manage them')
    .description(
      'Start a hub on a free port and a few services with embedded agents, and show discovery, ' +
        'a query, a call, an event and a subscription.',
    )
    .action(async () => (await import('../commands/demo.js')).run());

  addHub(program);
}

function addHub(program: Command): void {
  const hub = withExamples(
    program.command('hub'),
    'qmf hub',
    'qmf hub --host 0.0.0.0 --users users.txt --tls-cert hub.pem --tls-key hub.key',
  )
    .summary('run the built-in broker')
    .description('Run the built-in AMQP 1.0 broker, and print its URL when it is ready.')
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <number>', '0 for any free port (default: 5672, or 5671 with TLS)', port)
    .option('--users <file>', 'let in only the users of this file')
    .option('--tls-cert <file>', 'serve amqps:// with this certificate')
    .option('--tls-key <file>', 'its key')
    .option('--tls-ca <file>', 'let in only clients with a certificate from these authorities')
    .option('--insecure', 'listen beyond this machine although nobody has to log in')
    .enablePositionalOptions()
    .action(async (options) => (await import('../commands/hub.js')).run(options));

  withExamples(
    hub.command('add-user'),
    'qmf hub add-user ops --users users.txt',
    'qmf hub add-user mailer --users users.txt --password-file secret.txt',
  )
    .summary('add a user, or change a password')
    .description(
      'Add a user to a users file, or change its password. The password comes from ' +
        '--password-file, QMF_PASSWORD, or else the terminal or standard input.',
    )
    .argument('<name>', 'the user')
    .requiredOption('--users <file>', 'the users file, which is made if need be')
    .option('--password-file <file>', 'read the password from a file')
    .action(async (name, options) => (await import('../commands/add-user.js')).run(name, options));
}

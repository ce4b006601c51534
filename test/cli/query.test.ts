import { once } from 'node:events';
import { defineObjectClass, parseJson } from 'qmf/schema';
import { expect, test } from 'vitest';
import { cells, refusal, run } from './support/command.js';
import { EAST, MAX_UINT64, Mailbox, postOffice, WEST } from './support/post-office.js';

const valuesOf = ({ stdout }) => parseJson(stdout).map(({ _values }) => _values);

test('prints a table with units, and every digit of a plain integer', async () => {
  const { qmf } = await postOffice();
  expect(await qmf('query', 'mailbox')).toEqual({
    status: 0,
    stderr: '',
    stdout:
      'agent                    name    depth (messages)     size                serial  overflow\n' +
      `${EAST}  inbox                 12  1.5 KiB  18446744073709551615  mailbox:spam\n` +
      `${EAST}  spam               1,500      0 B                     1  -\n` +
      `${WEST}  drafts                 0      0 B                     1  -\n`,
  });
});

test('shows times and durations readably, and names objects that have no index', async () => {
  const { qmf, east } = await postOffice();
  const Job = defineObjectClass('org.example.mail:job', {
    properties: { began: 'timestamp', took: 'duration', lag: { type: 'float', unit: 'ms' } },
  });
  const began = new Date('2030-01-31T12:30:00Z');
  east.agent.addObject(Job, { began, took: 3_900_000_000_000n, lag: 0.25 }, { name: 'sweep' });
  expect(cells((await qmf('query', 'job', '--agent', 'east')).stdout)).toEqual([
    ['object', 'began', 'took', 'lag'],
    ['sweep', '2030-01-31 12:30:00', '1h 5m', '250 µs'],
  ]);
});

test('prints DATA maps as JSON, exactly', async () => {
  const { qmf } = await postOffice();
  const { stdout } = await qmf('query', 'mailbox', '--where', `serial == ${MAX_UINT64}`, '--json');
  expect(stdout).toContain('"serial":18446744073709551615');
  expect(parseJson(stdout)).toMatchObject([
    {
      _values: { name: 'inbox' },
      _schema_id: { _class_name: 'mailbox' },
      _object_id: { name: 'org.example.mail:mailbox:inbox', agentName: EAST },
    },
  ]);
});

test.for(['depth > 10', 'name == "drafts" or size > 0', 'false'])(
  'qmf eval of a snapshot gives what --where gives: %s',
  async (where) => {
    const { qmf } = await postOffice();
    const { stdout: input } = await qmf('query', 'mailbox', '--json');
    const live = await qmf('query', 'mailbox', '--where', where, '--json');
    expect(await run(['eval', where, '--json'], { input })).toEqual(live);
  },
);

test('sorts across agents before it limits, by a value that it need not show', async () => {
  const { qmf } = await postOffice();
  const query = (...more) => qmf('query', 'mailbox', '--select', 'name', '--json', ...more);
  expect(valuesOf(await query('--sort', 'depth', '--limit', '2'))).toEqual([
    { name: 'drafts' },
    { name: 'inbox' },
  ]);
  expect(valuesOf(await query('--sort', '-depth', '--limit', '1'))).toEqual([{ name: 'spam' }]);
  expect(valuesOf(await query('--limit', '1'))).toEqual([{ name: 'inbox' }]);
});

test('no match is success, and a name that no object has gets a warning', async () => {
  const { qmf } = await postOffice();
  expect(await qmf('query', 'mailbox', '--where', 'dept > 1')).toEqual({
    status: 0,
    stdout: '',
    stderr:
      'qmf: warning: no object has a value named "dept"; did you mean "depth", or is it text that needs quotes?\n' +
      'qmf: no org.example.mail:mailbox matches\n',
  });
});

test('prints what arrived and fails when an agent does not answer', async () => {
  const { qmf, addStuckMailer } = await postOffice();
  await addStuckMailer();
  const outcome = await qmf('query', 'mailbox', '--json', '--timeout', '2s');
  expect(valuesOf(outcome).map(({ name }) => name)).toEqual(['inbox', 'spam', 'drafts']);
  expect(outcome).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^qmf: .*mailer:stuck.*\n$/),
  });
});

test('escapes control characters from an agent', async () => {
  const { qmf, west } = await postOffice();
  west.agent.addObject(Mailbox, { name: 'a\x1b[2J\nb\u009b\u202e', depth: 7 });
  const query = (...more) =>
    qmf('query', 'mailbox', '--where', 'depth == 7', '--select', 'name', ...more);
  expect(cells((await query()).stdout)[1]).toEqual([WEST, 'a\\u001b[2J\\nb\\u009b\\u202e']);
  expect((await query('--json')).stdout).toMatch(/^[ -~\n]+$/);
});

test('ends quietly when its reader leaves', async () => {
  const { start, west } = await postOffice();
  for (let i = 0; i < 5000; i++) west.agent.addObject(Mailbox, { name: `box-${i}`, depth: i });
  const { child, ended } = start('query', 'mailbox', '--json');
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect(await ended).toMatchObject({ status: 0, stderr: '' });
});

test.for([
  [['mailbx'], 'no agent has the object class "mailbx"; did you mean org.example.mail:mailbox?'],
  [['full'], 'org.example.mail:full is an event class; use qmf events --class'],
  [
    ['mailbox', '--select', 'nme'],
    'org.example.mail:mailbox has no property "nme"; did you mean name?',
  ],
  [
    ['mailbox', '--sort', '-dept'],
    'org.example.mail:mailbox has no property "dept"; did you mean depth?',
  ],
  [['mailbox', '--where', ''], 'the predicate is empty; for everything, give true'],
  [
    ['mailbox', '--timeout', '5'],
    '--timeout takes a time with its unit, such as 500ms or 5s, from 1ms to 24d, not "5"',
  ],
  [
    ['mailbox', '--limit', 'ten'],
    "option '--limit <count>' argument 'ten' is invalid. Give a whole number.",
  ],
])('%j is refused', async ([args, message]) => {
  const { qmf } = await postOffice();
  expect(await qmf('query', ...args)).toEqual(refusal(message));
});

test('a syntax error gives its column', async () => {
  const { qmf } = await postOffice();
  expect(await qmf('query', 'mailbox', '--where', 'depth > > 1')).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(/^qmf: invalid predicate at column 9: .*\n$/),
  });
});

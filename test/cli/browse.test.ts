import { defineObjectClass, parseJson, SchemaClass } from 'qmf/schema';
import { describe, expect, test } from 'vitest';
import { project } from '../offline/support/command.js';
import { cells, refusal, run } from './support/command.js';
import { EAST, Full, Mailbox, postOffice, startMailer, WEST } from './support/post-office.js';

describe('qmf agents', () => {
  test('lists each agent with its attributes', async () => {
    const { qmf } = await postOffice();
    expect(await qmf('agents')).toEqual({
      status: 0,
      stderr: '',
      stdout:
        'agent                    heartbeat  attributes\n' +
        `${EAST}       10 s  zone=east\n` +
        `${WEST}       10 s  zone=west\n`,
    });
  });

  test('filters by attributes, and warns of text without quotes', async () => {
    const { qmf } = await postOffice();
    const { stdout } = await qmf('agents', '--where', 'zone == "west"', '--json');
    expect(parseJson(stdout)).toMatchObject([{ _name: WEST, zone: 'west' }]);
    expect(await qmf('agents', '--where', 'zone == west', '--json')).toEqual({
      status: 0,
      stdout: '[]\n',
      stderr: expect.stringContaining('no agent has a value named "west"'),
    });
  });

  test('says where it looked when there are none', async () => {
    const { qmf, hub } = await postOffice();
    const message = `there are no agents in the domain "other" at ${hub.url}`;
    expect(await qmf('agents', '--domain', 'other')).toEqual(refusal(message, 0));
  });
});

describe('--agent', () => {
  test.for([
    ['west', [WEST]],
    [EAST, [EAST]],
    ['*:mailer:???t', [EAST, WEST]],
  ])('%s picks %j', async ([wanted, names]) => {
    const { qmf, hub } = await postOffice();
    await startMailer(hub.url, `${EAST}-2`, {});
    const { stdout } = await qmf('agents', '--agent', wanted, '--json');
    expect(JSON.parse(stdout).map(({ _name }) => _name)).toEqual(names);
  });

  test.for([
    [
      'mailer',
      `"mailer" is part of ${EAST}, ${WEST}; give more of the name, or a glob such as '*mailer*' for all of them`,
    ],
    ['weest', `no agent matches "weest"; did you mean ${WEST} or ${EAST}?`],
    ['(zzzzz*', `no agent matches "(zzzzz*"; choose from ${EAST}, ${WEST}`],
    ['', '--agent is empty; give a name, a glob or part of a name'],
  ])('%j is refused', async ([wanted, message]) => {
    const { qmf } = await postOffice();
    expect(await qmf('agents', '--agent', wanted)).toEqual(refusal(message));
  });
});

test('qmf classes lists object and event classes', async () => {
  const { qmf } = await postOffice();
  expect(cells((await qmf('classes')).stdout)).toEqual([
    ['class', 'kind', 'agents', 'description'],
    ['org.example.mail:full', 'event', '2', 'A mailbox has no room left'],
    ['org.example.mail:mailbox', 'object', '2', 'Mail that waits for its reader'],
  ]);
  expect(parseJson((await qmf('classes', '--json')).stdout)).toMatchObject([
    { _class_name: 'full', _type: '_event', agents: [EAST, WEST] },
    { _class_name: 'mailbox', _hash: Mailbox.classId.hash },
  ]);
});

describe('qmf schema', () => {
  test('shows properties, methods and events', async () => {
    const { qmf } = await postOffice();
    const { status, stdout } = await qmf('schema', 'mailbox');
    expect(status).toBe(0);
    expect(cells(stdout)).toEqual(
      expect.arrayContaining([
        ['Mail that waits for its reader'],
        ['depth', 'int, message', 'Messages waiting (min 0)'],
        ['Discards the oldest messages'],
        ['in', 'limit', 'int', '(min 1)'],
        ['out', 'removed', 'int'],
        ['full', 'warning', 'A mailbox has no room left (name)'],
      ]),
    );
  });

  test('prints every version as a map that reads back', async () => {
    const { qmf, west } = await postOffice();
    const Other = defineObjectClass('org.example.mail:archive', { properties: { a: 'int' } });
    const Newer = defineObjectClass('org.example.mail:archive', { properties: { b: 'int' } });
    west.agent.registerObjectClass(Other);
    west.agent.registerObjectClass(Newer);
    const maps = parseJson((await qmf('schema', 'archive', '--json')).stdout);
    const hashes = maps.map((map) => SchemaClass.fromMap(map).classId.hash);
    expect(hashes).toEqual([Other.classId.hash, Newer.classId.hash].sort());
  });

  test('shows the methods of an agent itself', async () => {
    const { qmf } = await postOffice();
    expect(cells((await qmf('schema', '-', '--agent', 'east')).stdout)).toEqual([
      [EAST],
      ['half'],
      ['in', 'n', 'uint64'],
      ['out', 'half', 'uint64'],
    ]);
  });

  test('lists both packages that share a class name', async () => {
    const { qmf, west } = await postOffice();
    west.agent.registerObjectClass(defineObjectClass('org.example.voice:mailbox', {}));
    const choice = 'org.example.mail:mailbox, org.example.voice:mailbox';
    const message = `"mailbox" is in several packages; choose from ${choice}`;
    expect(await qmf('schema', 'mailbox')).toEqual(refusal(message));
    expect(await qmf('schema', 'org.example.voice:mailbox')).toMatchObject({ status: 0 });
  });
});

describe('qmf gen', () => {
  test('prints definitions with the hashes of the live classes', async () => {
    const { qmf } = await postOffice();
    const { status, stdout } = await qmf('gen');
    expect(status).toBe(0);
    const check = `import * as all from './classes.mjs';
      for (const [name, each] of Object.entries(all)) console.log(name, each.classId.hash);`;
    const { node } = project({ 'classes.mjs': stdout, 'check.mjs': check });
    expect((await node(['check.mjs'])).stdout).toBe(
      `FullEvent ${Full.classId.hash}\nMailbox ${Mailbox.classId.hash}\n`,
    );
  });

  test('takes only the classes that are named', async () => {
    const { qmf } = await postOffice();
    const { stdout } = await qmf('gen', '--class', 'full');
    expect(stdout.match(/export const \w+/g)).toEqual(['export const FullEvent']);
  });

  test('prints nothing if an agent refuses', async () => {
    const { qmf, hub } = await postOffice();
    await startMailer(hub.url, 'example.org:mailer:shy', {}, { authorize: () => false });
    expect(await qmf('gen')).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/mailer:shy.*\nqmf: nothing was printed/),
    });
  });
});

test.for([
  'agents',
  'classes',
  'schema',
  'query',
  'call',
  'watch',
  'events',
  'gen',
  'hub',
  'demo',
  'web',
  'exporter',
])('qmf %s --help shows examples', async (command) => {
  expect(await run([command, '--help'])).toEqual({
    status: 0,
    stdout: expect.stringContaining(`Examples:\n  qmf ${command}`),
    stderr: '',
  });
});

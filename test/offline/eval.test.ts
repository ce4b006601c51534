import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { describe, expect, test } from 'vitest';
import { fixture, project, QMF, success } from './support/command.js';
import { SAVED_FORMS } from './support/saved-forms.js';

const boxes = fixture('boxes.jsonl');
const [inbox, spam, sent] = boxes.split('\n');
const lines = (...records) => records.map((record) => `${record}\n`).join('');
const object = (className, name, values) =>
  `{"_values":${values},"_schema_id":{"_package_name":"mail","_class_name":"${className}"},"_object_id":{"_object_name":"${name}"},"_update_ts":1700000000123456789}`;
const objects = [
  object('box', 'inbox', inbox),
  object('box', 'spam', spam),
  object('tray', 'sent', sent),
];
const files = { 'boxes.jsonl': boxes, 'snapshot.json': `[${objects}]` };

test.for([
  [['depth > 10', 'boxes.jsonl'], lines(inbox, sent)],
  [['depth > 10', '--json'], lines(inbox, sent)],
  [['bytes == 9007199254740993', '-'], lines(spam)],
  [['[eq, owner, [quote, Zoë]]'], lines(inbox)],
  [['depth > 99'], ''],
  [['depth > 99', 'snapshot.json'], '[]\n'],
  [['--count', 'owner == "al"', 'boxes.jsonl', 'snapshot.json'], '4\n'],
  [['_class_name == "box" and depth < 5', 'snapshot.json'], lines('[', objects[1], ']')],
  [['--count', '_update_ts > 1700000000123456788', 'snapshot.json'], '3\n'],
])('qmf eval %j', async ([args, stdout]) => {
  expect(await project(files).qmf(['eval', ...args], boxes)).toEqual(success(stdout));
});

test.for([
  [{ _what: 'OBJECT', _schema_id: { _class_name: 'tray' } }, objects[2]],
  [{ query: { what: { object: null }, id: 'spam' } }, objects[1]],
  [{ _what: 'OBJECT_ID', _where: ['lt', 'depth', 5] }, '{"_object_name":"spam"}'],
  [{ _what: 'OBJECT', 'x-select': ['load'], 'x-limit': 1 }, object('box', 'inbox', '{"load":2.0}')],
])('--query %j', async ([query, match]) => {
  const { qmf } = project({ ...files, 'query.json': JSON.stringify(query) });
  const outcome = await qmf(['eval', '--query', 'query.json', 'snapshot.json']);
  expect(outcome).toEqual(success(lines('[', match, ']')));
});

describe('a file as people save it gives the same result', () => {
  const forms = {
    ...SAVED_FORMS,
    'JSON Lines in a .json file': (saved) => saved,
    'objects as jq prints them': (saved) => saved.replace(/[{,]/g, '$&\n  ').replaceAll('}', '\n}'),
    'files joined with their marks': (saved) => saved.replaceAll('{', '\ufeff{'),
    'jq --seq': (saved) => saved.replaceAll('{', '\u001e{'),
  };

  test.for(Object.keys(forms))('%s', async (form) => {
    const { qmf } = project({ 'saved.json': forms[form](boxes) });
    const outcome = await qmf(['eval', 'owner == "Zoë" or depth == 70', 'saved.json']);
    expect(outcome).toEqual(success(lines(inbox, sent)));
  });
});

test.for([
  [
    'a cut-off line',
    '{"a":1}\n{"a":2\n{"a":3}\n',
    'line 3, column 1: expected "," or "}", found "{" (in the record that starts on line 2)',
  ],
  ['a cut-off array', '[{"a":1},\n{"a":2}', 'line 2, column 8: expected "," or "]", found the end'],
  ['a key given twice', '\n{"a":1,"a":2}', 'line 2, column 8: the key "a" is given twice'],
  ['a number as a record', '[1]', 'line 1, column 2: expected a JSON object or "]", found "1"'],
  ['CSV', 'name,depth\n', 'line 1, column 1: expected a JSON object or array, found "name"'],
  [
    'a code page',
    Buffer.from('{"a":"Zoë"}', 'latin1'),
    'line 1, column 9: the bytes here are not UTF-8; save the file as UTF-8',
  ],
  [
    'a wrong DATA map',
    '{}\n{"_values":[]}',
    'line 2, column 1: malformed data: _values must be a map, not a list',
  ],
])('%s gets one message with the file, the line and the cause', async ([, content, message]) => {
  const outcome = await project({ 'bad.json': content }).qmf([
    'eval',
    '--count',
    'true',
    'bad.json',
  ]);
  expect(outcome).toEqual({ status: 2, stdout: '', stderr: `qmf: bad.json: ${message}\n` });
});

test('matches before a fault are printed, in an array that stays open', async () => {
  const outcome = await project().qmf(['eval', 'true'], `[${inbox}, oops]`);
  expect(outcome).toMatchObject({ status: 2, stdout: `[\n${inbox}` });
  expect(outcome.stderr).toMatch(/^qmf: standard input: line 1/);
});

test.for([
  [[], 'give a predicate'],
  [['boxes.jsonl'], 'give a predicate before the file'],
  [['depth >', 'boxes.jsonl'], 'invalid predicate at column 8'],
  [['('.repeat(300)], 'nests deeper than 64'],
  [['true', 'missing.json'], 'missing.json: no such file or directory'],
  [['true', '.'], '.: illegal operation on a directory'],
  [['true', '--colour'], "unknown option '--colour'"],
  [['--query', '-'], 'standard input can be read only once'],
  [['--query', 'snapshot.json'], 'snapshot.json: malformed query'],
])('wrong usage exits with 2 (%#)', async ([args, message]) => {
  const outcome = await project(files).qmf(['eval', ...args]);
  expect(outcome).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
  expect(outcome.stderr).not.toMatch(/^\s+at /m);
});

test('warns of a name that no record has', async () => {
  expect(await project().qmf(['eval', 'dept > 1 or owner == postmaster'], boxes)).toEqual({
    status: 0,
    stdout: '',
    stderr: lines(
      'qmf: warning: no record has a value named "dept"; did you mean "depth", or is it text that needs quotes?',
      'qmf: warning: no record has a value named "postmaster"; if it is text, put it in quotes: "postmaster"',
    ),
  });
});

test('warns of an empty file, but not of an empty pipe or array', async () => {
  const { qmf } = project({ 'blank.json': '\n', 'none.json': '[]' });
  expect(await qmf(['eval', '--count', 'a', 'blank.json', '-', 'none.json'])).toEqual({
    status: 0,
    stdout: '0\n',
    stderr: 'qmf: warning: blank.json is empty\n',
  });
});

test('characters that drive a terminal are escaped', async () => {
  const outcome = await project().qmf(['eval', 'true'], '{"a":"\u009b2J\u202e"}');
  expect(outcome).toEqual(success('{"a":"\\u009b2J\\u202e"}\n'));
});

describe('streaming', () => {
  test('JSON Lines several times the size of the heap pass through', async () => {
    const child = project().start(['--max-old-space-size=24', QMF, 'eval', 'n > 0']);
    const block = Buffer.from(`{"n":1,"text":"${'x'.repeat(400)}"}\n`.repeat(1000));
    const blocks = Array(250).fill(block);
    let printed = 0;
    child.stdout.on('data', (chunk) => {
      printed += chunk.length;
    });
    const [[status]] = await Promise.all([once(child, 'close'), pipeline(blocks, child.stdin)]);
    expect([status, printed]).toEqual([0, block.length * blocks.length]);
  });

  test('a match is printed while the input is open, and a closed pipe ends it quietly', async () => {
    const child = project().start([QMF, 'eval', 'true']);
    const ending = Promise.all([once(child, 'close'), text(child.stderr)]);
    child.stdin.write(lines(inbox));
    expect(String(await once(child.stdout, 'data'))).toBe(lines(inbox));
    await once(child.stdout.destroy(), 'close');
    child.stdin.write(lines(spam));
    expect(await ending).toEqual([[0, null], '']);
  });
});

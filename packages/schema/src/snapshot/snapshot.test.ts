import fc from 'fast-check';
import {
  defineObjectClass,
  formatJson,
  QmfData,
  QmfError,
  QmfEvent,
  readSnapshot,
  writeSnapshot,
} from 'qmf/schema';
import { describe, expect, test } from 'vitest';
import { anyMap, SEEDED, textOf } from '../../../../test/offline/support/arbitraries.js';

const UUID = '01234567-89ab-cdef-0123-456789abcdef';

/** What an iterable yields, and then the message of its QmfError, if it throws one. */
async function drain(iterable) {
  const items = [];
  try {
    for await (const item of iterable) items.push(item);
  } catch (error) {
    if (!(error instanceof QmfError)) throw error;
    items.push(error.message);
  }
  return items;
}

const read = (source) => drain(readSnapshot(source));
const write = async (records, options) => (await drain(writeSnapshot(records, options))).join('');

function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

test('records come back in either layout and encoding, however the bytes are cut', async () => {
  const property = fc.asyncProperty(
    fc.array(anyMap, { maxLength: 4 }),
    fc.constantFrom('array', 'lines'),
    fc.constantFrom('utf8', 'utf16le'),
    fc.integer({ min: 1, max: 40 }),
    async (records, layout, encoding, size) => {
      const bytes = Buffer.from(await write(records, { layout }), encoding);
      expect(await read(inChunks(bytes, size))).toEqual(records);
    },
  );
  await fc.assert(property, { ...SEEDED, numRuns: 500 });
});

test('broken input gives the same records and the same error, however it is cut', async () => {
  // A message quotes only as much of a stray word as has arrived.
  const outcome = async (source) =>
    (await read(source)).map((item) => formatJson(item).replace(/, found .*/, ''));
  const text = textOf(...'{"a": {"a":1} { } [ ] , " \\ 1 1e . tr true é \n'.split(' '));
  const property = fc.asyncProperty(text, fc.integer({ min: 1, max: 5 }), async (json, size) => {
    expect(await outcome(inChunks(Buffer.from(json), size))).toEqual(await outcome(json));
  });
  await fc.assert(property, { ...SEEDED, numRuns: 3000 });
});

test('objects and events keep their ids, digits and types', async () => {
  const schema = defineObjectClass('p:c', { properties: { n: 'uint64', f: 'float', u: 'uuid' } });
  const object = new QmfData({ n: 2n ** 64n - 1n, f: 2, u: UUID }, { schema, objectId: 'one' });
  const event = new QmfEvent({ a: 1 }, { severity: 'err', timestamp: 2n ** 60n + 1n });
  const text = await write([object, event]);
  expect(text.split('\n')).toEqual([
    '[',
    `{"_values":{"n":18446744073709551615,"f":2.0,"u":"${UUID}"},"_schema_id":{"_package_name":"p","_class_name":"c","_type":"_data","_hash":"${schema.classId.hash}"},"_object_id":{"_object_name":"one"},"x-uuids":["u"]},`,
    '{"_values":{"a":1},"_timestamp":1152921504606846977,"_severity":3}',
    ']',
    '',
  ]);
  const copies = await read(text);
  expect(copies.map((copy) => copy.constructor)).toEqual([QmfData, QmfEvent]);
  expect(formatJson(copies[0].values)).toBe(formatJson(object.values));
  expect(await write(copies)).toBe(text);
});

test('a record is given before the next is asked for', async () => {
  let asked = 0;
  function* endless() {
    for (;;) yield `{"n":${++asked}}\n`;
  }
  const snapshot = readSnapshot(endless());
  for await (const { n } of snapshot) if (n === 3) break;
  expect([asked, snapshot.layout]).toEqual([3, 'lines']);
  expect(await drain(snapshot)).toEqual(['a snapshot can be iterated only once']);
});

describe('versions', () => {
  test('unknown keys are ignored, and entries copy them', async () => {
    const json = '{"_values":{"a":1.50},"x-later":{"$tag":"x"},"x-snapshot-version":1}';
    const [entry] = await drain(readSnapshot(json.replaceAll(',', ',\n  ')).entries());
    expect(entry.record.values).toEqual({ a: 1.5 });
    expect(await write([entry.json], { layout: 'lines' })).toBe(`${json}\n`);
  });

  test('a record of another version is refused', async () => {
    expect(await read('{"_values":{},"x-snapshot-version":2}')).toEqual([
      'line 1, column 1: x-snapshot-version is 2, but this release reads only 1; upgrade qmf',
    ]);
  });
});

test('a wrong byte is placed exactly, even after a real replacement character', async () => {
  const bytes = Buffer.concat([
    Buffer.from('{"a":"\ufffd"}\n{"a":"é'),
    Buffer.of(0xe9, 0x22, 0x7d),
  ]);
  for (const size of [1, 7, 100]) {
    expect(await read(inChunks(bytes, size))).toEqual([
      { a: '\ufffd' },
      'line 2, column 8: the bytes here are not UTF-8; save the file as UTF-8',
    ]);
  }
});

test('an array whose source fails is left open', async () => {
  const text = await write([{ a: 1 }, 5]);
  expect(text).toBe('[\n{"a":1}a record is data or a map, not 5');
});

test('refuses a source or a layout that is none', async () => {
  expect(() => readSnapshot(5)).toThrow('a snapshot is read from text, bytes or chunks');
  expect(await write([], { layout: 'csv' })).toBe('a layout is array or lines, not "csv"');
});

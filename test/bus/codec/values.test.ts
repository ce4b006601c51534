import fc from 'fast-check';
import { decodeValue, encodeValue } from 'qmf/bus';
import { withWireTypes } from 'qmf/schema';
import rhea from 'rhea';
import { describe, expect, test } from 'vitest';
import { hex } from '../peers.js';
import { failure } from '../support.js';
import { rheaDecode, rheaEncode, rheaRead } from './rhea-codec.js';

const SEEDED = { seed: 7, numRuns: 400 };
const UUID = '84ce326e-2cbd-6899-80d7-6267d3327e0f';
const text = fc.oneof(fc.string(), fc.string({ unit: 'binary', maxLength: 300, size: 'max' }));
const again = (value) => decodeValue(encodeValue(value));
const narrowed = (n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n);
const typesIn = (bytes) => rheaRead(bytes).value.map(({ type }) => type.name);

function trees(key, ...leaves) {
  return fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 4 }, fc.oneof(...leaves), tie('list'), tie('map')),
    list: fc.array(tie('value'), { maxLength: 6 }),
    map: fc.array(fc.tuple(key, tie('value')), { maxLength: 6 }).map(Object.fromEntries),
  })).value;
}

describe('comes back as it went:', () => {
  test('any value', () => {
    const edges = [2n ** 64n - 1n, -(2n ** 63n), 2n ** 53n, 2 ** 53, -0, Number.NaN, UUID, null];
    const values = trees(
      fc.oneof(text, fc.constantFrom('__proto__', 'toString', '', '0')),
      fc.constantFrom(...edges),
      fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n).map(narrowed),
      fc.maxSafeInteger(),
      fc.integer({ min: -300, max: 300 }),
      fc.double(),
      fc.boolean(),
      fc.uint8Array({ maxLength: 300, size: 'max' }),
      text,
    );
    fc.assert(
      fc.property(values, (value) => void expect(again(value)).toStrictEqual(value)),
      SEEDED,
    );
  });

  test('integers on both sides of every power of two', () => {
    const near = Array.from({ length: 65 }, (_, bits) => 2n ** BigInt(bits))
      .flatMap((n) => [n - 1n, n, n + 1n, 1n - n, -n, -n - 1n])
      .filter((n) => n >= -(2n ** 63n) && n < 2n ** 64n);
    expect(again(near)).toEqual(near.map(narrowed));
    expect(again(near.map(narrowed))).toEqual(near.map(narrowed));
  });

  test('texts that differ in one letter, which share a place in the cache', () => {
    const texts = ['abcde', 'axcde', 'abcxe', 'abcde', 'aéde', 'aÃ©de', '\ufeffa', '\ufffd'];
    expect(again(texts)).toEqual(texts);
  });
});

test('rhea and this codec read each other, on all that rhea can represent', () => {
  const values = trees(
    text.filter((key) => !(key in {})),
    fc.constant(null),
    fc.boolean(),
    fc.maxSafeInteger().filter((n) => Math.abs(n) < 2 ** 52),
    fc.integer({ min: -300, max: 300 }),
    fc.double({ noNaN: true, noDefaultInfinity: true, noInteger: true }),
    text,
  );
  fc.assert(
    fc.property(values, (value) => {
      expect(decodeValue(rheaEncode(value))).toEqual(value);
      expect(rheaDecode(encodeValue(value))).toEqual(value);
    }),
    SEEDED,
  );
});

test.for([
  ['ubyte', 255],
  ['ushort', 65_535],
  ['uint', 2 ** 32 - 1],
  ['ulong', 0],
  ['byte', -128],
  ['short', -32_768],
  ['int', -(2 ** 31)],
  ['long', -1],
  ['float', 1.5],
  ['timestamp', 1_700_000_000_000],
  ['symbol', 's'.repeat(300)],
])('reads a %s, which it may never write itself', ([type, value]) => {
  expect(decodeValue(rheaEncode(rhea.types[`wrap_${type}`](value)))).toBe(value);
});

test.for([
  ['a boolean in a byte', '56 01', true],
  ['a character', '73 0001f600', '😀'],
  ['an array', 'e0 04 02 51 ff 01', [-1, 1]],
  ['an empty array', 'e0 02 00 40', []],
  ['a described value', '00 a3 01 78 52 07', 7],
  [
    'keys that are numbers, symbols or binary',
    'c1 0c 06 5201 40 a30161 40 a00162 40',
    { 1: null, a: null, b: null },
  ],
  ['a string that is not UTF-8, as bytes', 'a1 02 c3 28', Uint8Array.of(0xc3, 0x28)],
])('reads %s', ([, bytes, value]) => {
  expect(decodeValue(hex(bytes))).toEqual(value);
});

describe('unlike rhea, it', () => {
  test('rounds no integer', () => {
    expect(decodeValue(hex('80 0020000000000001'))).toBe(2n ** 53n + 1n);
    expect(decodeValue(hex('81 8000000000000000'))).toBe(-(2n ** 63n));
    expect(encodeValue(2n ** 64n - 1n)).toEqual(hex('80 ffffffffffffffff'));
  });

  test('sends a whole float, a UUID and a timestamp back as they came', () => {
    const list = decodeValue(
      hex(`c0 24 03 82 4000000000000000 98 ${UUID.replaceAll('-', '')} 83 0000000000000001`),
    );
    expect(list).toEqual([2, UUID, 1]);
    expect(typesIn(encodeValue(list))).toEqual(['Double', 'Uuid', 'Timestamp']);
    const map = again(withWireTypes({ ratio: 2, id: UUID }, { ratio: 'float', id: 'uuid' }));
    expect(typesIn(encodeValue(map))).toEqual(['Str8', 'Double', 'Str8', 'Uuid']);
  });

  test('keeps NaN a float', () => {
    expect(typesIn(encodeValue([Number.NaN]))).toEqual(['Double']);
  });

  test('takes __proto__ for a key like any other', () => {
    const map = again(JSON.parse('{"__proto__": {"isAdmin": true}}'));
    expect([Object.keys(map), map.isAdmin]).toEqual([['__proto__'], undefined]);
    expect(Object.getPrototypeOf(map)).toBe(Object.prototype);
  });
});

test('binary is read as text only on request, and only if it is UTF-8', () => {
  const [good, bad] = [new TextEncoder().encode('Zoë'), Uint8Array.of(0xff)];
  expect(again([good, bad])).toEqual([good, bad]);
  expect(decodeValue(encodeValue([good, bad]), { binaryAsText: true })).toEqual(['Zoë', bad]);
});

test.for([[2n ** 64n], [-(2n ** 63n) - 1n], [undefined], [new Map()], [new Date(0)], [() => 1]])(
  'refuses to write %o, and then writes as before',
  async ([value]) => {
    expect(await failure(() => encodeValue(['a', value]))).toMatch(/^INVALID_ARGUMENT/);
    expect(again(['a'])).toEqual(['a']);
  },
);

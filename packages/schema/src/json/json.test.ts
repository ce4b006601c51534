import fc from 'fast-check';
import { formatJson, parseJson, withWireTypes } from 'qmf/schema';
import { expect, test } from 'vitest';
import { anyValue, SEEDED } from '../../../../test/offline/support/arbitraries.js';
import { refusal } from '../../../../test/offline/support/refusal.js';

const UUID = '01234567-89ab-cdef-0123-456789abcdef';

test('every value comes back exactly', () => {
  const property = fc.property(anyValue, (value) => {
    expect(parseJson(formatJson(value))).toEqual(value);
  });
  fc.assert(property, { ...SEEDED, numRuns: 3000 });
});

test('ordinary JSON is read as JSON.parse reads it', () => {
  const property = fc.property(fc.json(), (json) => {
    fc.pre(!/\d{16}/.test(json));
    expect(parseJson(json)).toEqual(JSON.parse(json));
  });
  fc.assert(property, SEEDED);
});

test.for([
  [[2n ** 64n - 1n, 2 ** 64], '[18446744073709551615,1.8446744073709552e+19]'],
  [withWireTypes({ a: 2, b: 2 }, { a: 'float' }), '{"a":2.0,"b":2}'],
  [withWireTypes({ a: UUID }, { a: 'uuid' }), `{"a":{"$uuid":"${UUID}"}}`],
  [Number.NaN, '{"$float":"NaN"}'],
  [Uint8Array.of(255), '{"$bytes":"/w=="}'],
  [{ $bytes: '/w==' }, '{"$map":{"$bytes":"/w=="}}'],
  ['\u001b\u009b\u202e', '"\\u001b\\u009b\\u202e"'],
])('the spelling of a value is fixed (%#)', ([value, json]) => {
  expect(formatJson(value)).toBe(json);
  expect(formatJson(parseJson(json))).toBe(json);
});

test('an unknown tag is a map, and __proto__ is a key', () => {
  expect(parseJson('{"$later":"x"}')).toEqual({ $later: 'x' });
  expect(Object.entries(parseJson('{"__proto__":{"a":1}}'))).toEqual([['__proto__', { a: 1 }]]);
});

test.for([
  ['', 'column 1: expected a value, found the end'],
  ['{"a":1,"a":2}', 'column 8: the key "a" is given twice'],
  ['{"a":1,}', 'column 8: JSON allows no comma before "}"'],
  ['{} {}', 'column 4: expected the end'],
  ["{'a':1}", 'JSON takes double quotes'],
  ['// note', 'JSON has no comments'],
  ['```json', 'remove the Markdown fence'],
  ['[007]', 'column 2: expected a value, found "007"'],
  ['1e999', 'too large for a 64-bit float'],
  ['"C:\\dir"', 'column 4: this is not a JSON escape'],
  ['['.repeat(300), 'nests deeper than 256'],
  ['9'.repeat(10_001), 'more than 10000 digits'],
])('refuses broken JSON (%#)', ([json, message]) => {
  expect(refusal(() => parseJson(json))).toMatch(/^INVALID_ARGUMENT: line 1, column/);
  expect(refusal(() => parseJson(json))).toContain(message);
});

test('refuses to write what is not a value', () => {
  const cyclic = [];
  cyclic.push(cyclic);
  expect(refusal(() => formatJson(cyclic))).toContain('nests deeper than 256');
  expect(refusal(() => formatJson({ a: new Map() }))).toContain('an instance of Map');
});

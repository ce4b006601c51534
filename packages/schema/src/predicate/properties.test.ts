import fc from 'fast-check';
import { formatPredicate, parsePredicate, QmfData, QmfQuery } from 'qmf/schema';
import { expect, test } from 'vitest';
import {
  anyValue,
  awkwardText,
  predicatesOf,
  SEEDED,
  textOf,
} from '../../../../test/offline/support/arbitraries.js';
import { resultOrCode } from '../../../../test/offline/support/refusal.js';

const pattern = fc.constantFrom('^a', 'b$', '\\d', '\\\\', '"', '', 'a|1');
const anyPredicate = predicatesOf(awkwardText, fc.oneof(anyValue, fc.bigInt()), pattern);

test('printing then parsing gives the same predicate', () => {
  const property = fc.property(anyPredicate, (list) => {
    expect(parsePredicate(formatPredicate(list))).toEqual(parsePredicate(list));
  });
  fc.assert(property, SEEDED);
});

test('a query keeps its predicate through its map', () => {
  const property = fc.property(anyPredicate, (where) => {
    const query = new QmfQuery({ where });
    expect(QmfQuery.fromMap(query.mapEncode()).where).toEqual(query.where);
  });
  fc.assert(property, SEEDED);
});

const isNumber = (x) => typeof x === 'number' || typeof x === 'bigint';

function naiveCoerce(x, other) {
  if (typeof x !== 'string') return x;
  if (isNumber(other) && /^-?\d+$/.test(x)) return BigInt(x);
  if (isNumber(other) && /^-?\d+\.\d+$/.test(x)) return Number(x);
  const word = x.toLowerCase();
  return typeof other === 'boolean' && ['true', 'false'].includes(word) ? word === 'true' : x;
}

/** `<`, `=` or `>`; `same` or `other` for values that have no order. */
function naiveRelation(a, b) {
  // UTF-8 bytes sort as code points do.
  if (typeof a === 'string' && typeof b === 'string') {
    return '<=>'[Buffer.compare(Buffer.from(a), Buffer.from(b)) + 1];
  }
  if (Number.isNaN(a) || Number.isNaN(b)) return 'other';
  if (isNumber(a) && isNumber(b)) return a < b ? '<' : a > b ? '>' : '=';
  if (isNumber(a) || isNumber(b)) return 'other';
  return JSON.stringify(a) === JSON.stringify(b) ? 'same' : 'other';
}

const RELATIONS = {
  eq: ['=', 'same'],
  ne: ['<', '>', 'other'],
  lt: ['<'],
  le: ['<', '='],
  gt: ['>'],
  ge: ['>', '='],
};

function naive([operator = 'true', ...rest], record) {
  if (operator === 'true' || operator === 'false') return operator === 'true';
  if (operator === 'and') return rest.every((term) => naive(term, record));
  if (operator === 'or') return rest.some((term) => naive(term, record));
  if (operator === 'not') return rest.every((term) => !naive(term, record));
  const values = new Map(Object.entries(record));
  if (operator === 'exists') return values.has(rest[0]);
  const [a, b] = rest.map((operand) => (Array.isArray(operand) ? operand[1] : values.get(operand)));
  if (a === undefined || b === undefined) return false;
  if (operator === 're_match') return typeof a === 'string' && new RegExp(b).test(a);
  return RELATIONS[operator].includes(naiveRelation(naiveCoerce(a, b), naiveCoerce(b, a)));
}

test('the compiled evaluator agrees with a naive one', () => {
  // Few enough values that equal and neighbouring ones often meet.
  const value = fc.oneof(
    fc.constantFrom(0, 1, 1n, -1, 2.5, 10, Number.NaN, Infinity, 2 ** 53, 2n ** 53n + 1n),
    fc.constantFrom('', 'a', 'ab', '1', '10', '2.5', '9007199254740993', 'True', '😀', '\uffff'),
    fc.constantFrom(true, false, null, [], [1], ['1'], { k: 1 }),
  );
  const predicate = predicatesOf(fc.constantFrom('a', 'b', 'c', 'constructor'), value, pattern);
  const record = fc.record({ a: value, b: value, c: value }, { requiredKeys: ['a'] });
  const property = fc.property(predicate, fc.array(record, { minLength: 8 }), (where, records) => {
    const query = new QmfQuery({ where });
    const expected = records.map((each) => naive(where, each));
    expect(records.map((each) => query.evaluate({ ...each }))).toEqual(expected);
    expect(records.map((each) => query.evaluate(new QmfData(each)))).toEqual(expected);
  });
  fc.assert(property, { ...SEEDED, numRuns: 3000 });
});

test('arbitrary input gives a result or a QmfError', () => {
  const tokens = textOf(
    ...'( ) [ ] { } , : " \' ` \\ == =~ ! < - . 1 1e999 0x a \ud800'.split(' '),
    ...[' and ', ' not ', ' in ', 'exists(', 'eq ', 'quote ', 're_match ', 'true ', ' '],
  );
  const damaged = fc
    .tuple(anyPredicate.map(formatPredicate), fc.nat(60), fc.nat(3), tokens)
    .map(([text, at, cut, extra]) => text.slice(0, at) + extra + text.slice(at + cut));
  const input = fc.oneof(fc.string({ unit: 'binary' }), tokens, damaged, fc.anything());
  const seen = new Set();
  const property = fc.property(input, (where) => {
    seen.add(resultOrCode(() => new QmfQuery({ where }).evaluate({ a: 'a' })));
  });
  fc.assert(property, { ...SEEDED, numRuns: 4000 });
  expect(seen).toEqual(new Set([true, false, 'INVALID_QUERY']));
});

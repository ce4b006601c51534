import { ObjectId, QmfQuery } from 'qmf/schema';
import { expect, test } from 'vitest';
import labelled from '../../../../test/offline/fixtures/predicate-cases.json' with { type: 'json' };
import { resultOrCode } from '../../../../test/offline/support/refusal.js';

const holds = (where, record) => new QmfQuery({ where }).evaluate(record);

test.for(labelled.cases)('model-labelled case %j', ({ where, expect: expected }) => {
  expect(resultOrCode(() => holds(where, labelled.data))).toBe(expected);
});

test.for([
  ['x == 9007199254740993', 9007199254740992, false],
  ['x < 9007199254740993', 9007199254740992, true],
  ['x == 18446744073709551615', 2n ** 64n - 1n, true],
  ['x == 18446744073709551615', '18446744073709551615', true],
  ['x == 18446744073709551615', '18446744073709551614', false],
  ['x < 100000000000000000000000001', 10n ** 26n, true],
  ['x == 2.0', 2n, true],
  ['x == x', Number.NaN, false],
  ['x != 1', Number.NaN, true],
  ['x <= 1 or x >= 1', Number.NaN, false],
  ['x == 16', '0x10', false],
  ['x == 1', ' 1', false],
  ['x > "\uffff"', '😀', true],
  ['x == "\u00e9"', 'e\u0301', false],
  ['x == "box@a:b:c"', new ObjectId('box', 'a:b:c'), true],
  ['x == 5000000', new Date(5), true],
  ['x == 0x01ff', Uint8Array.of(1, 255), true],
  ['x == {a: [1, two]}', { a: [1n, 'two'] }, true],
  ['x == [1]', ['1'], false],
  ['x not in (1, 2)', 3, true],
  ['x in ()', 3, false],
  ['x', 'TRUE', true],
  ['x', 1, false],
])('%s, where x is %o, is %s', ([where, x, expected]) => {
  expect(holds(where, { x })).toBe(expected);
});

test.for(['n == 1', 'n != 2', 'n < 2', 'n <= 1', 'n > 0', 'n >= 1', 's == "a"', 's != "b"'])(
  '%s sees only own keys',
  (where) => {
    const record = { n: 1, s: 'a' };
    expect([holds(where, record), holds(where, Object.create(record))]).toEqual([true, false]);
  },
);

test('a pattern may come from the data, where a malformed one matches nothing', () => {
  const query = new QmfQuery({ where: 'text =~ pattern' });
  const verdicts = ['^a', '(', 'c$', 'z'].map((pattern) =>
    query.evaluate({ text: 'abc', pattern }),
  );
  expect(verdicts).toEqual([true, false, true, false]);
});

test('(a+)+$ does not backtrack over 100 KB', () => {
  const query = new QmfQuery({ where: "text =~ '(a+)+$'" });
  const text = 'a'.repeat(100_000);
  expect(query.evaluate({ text: `${text}!` })).toBe(false);
  expect(query.evaluate({ text })).toBe(true);
});

test('text that looks like code stays text', () => {
  const code = '"]); throw new Error(); //';
  expect(holds(['eq', code, ['quote', code]], { [code]: code })).toBe(true);
});

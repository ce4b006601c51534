import { decodeMessage, decodeValue, encodeMessage, encodeValue } from 'qmf/bus';
import { expect, test } from 'vitest';
import { hex } from '../peers.js';
import { failure, message, TOPIC } from '../support.js';

const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);
const refusal = (bytes, options) => failure(() => decodeValue(bytes, options));

test('nesting and elements are taken up to their limits, and no further', async () => {
  expect(decodeValue(encodeValue(nested(128)))).toEqual(nested(128));
  expect(await refusal(encodeValue(nested(129)))).toMatch(/^LIMIT_EXCEEDED.*128 \(maxNesting\)/);
  expect(await refusal(encodeValue(nested(3)), { maxNesting: 2 })).toMatch(/^LIMIT_EXCEEDED/);
  const five = encodeValue({ a: [1, 2, 3] });
  expect(decodeValue(five, { maxElements: 5 })).toEqual({ a: [1, 2, 3] });
  expect(await refusal(five, { maxElements: 4 })).toMatch(/^LIMIT_EXCEEDED.*4 elements/);
});

test('no setting lets the stack overflow', async () => {
  expect(await refusal(Buffer.alloc(100_000), { maxNesting: 1e9 })).toMatch(/^LIMIT_EXCEEDED/);
  const cycle = [];
  cycle.push(cycle);
  expect(await failure(() => encodeValue(cycle))).toMatch(/^INVALID_ARGUMENT.*nests deeper/);
});

test.for([
  ['ten bytes that ask for 200,000 nulls', 'f0 00000005 00030d40 40', 'LIMIT_EXCEEDED'],
  ['many small arrays of nothing', `e0 14 06 e0 ${'02 ff 45 '.repeat(6)}`, 'LIMIT_EXCEEDED'],
  ['a count of billions', 'd0 00000004 ffffffff', 'LIMIT_EXCEEDED'],
  ['a size of billions', 'b0 ffffffff', 'PROTOCOL'],
  ['nothing', '', 'PROTOCOL'],
  ['two values', '40 40', 'PROTOCOL'],
  ['an unknown type', '57', 'PROTOCOL'],
  ['a list shorter than its size', 'c0 03 01 40 40', 'PROTOCOL'],
  ['an item that runs out of its list', 'c0 06 02 c0 02 01 52 01', 'PROTOCOL'],
  ['an array without a constructor', 'e0 01 00', 'PROTOCOL'],
  ['a key without a value', 'c1 02 01 43', 'PROTOCOL'],
  ['a list as a key', 'c1 03 02 45 40', 'PROTOCOL'],
  ['a character beyond Unicode', '73 00110000', 'PROTOCOL'],
])('refuses %s', async ([, bytes, code]) => {
  expect(await refusal(hex(bytes))).toMatch(new RegExp(`^${code}`));
});

test('every value that is cut short is refused', async () => {
  const bytes = encodeValue({ a: [1.5, 2n ** 60n, 'é'.repeat(200)], b: Uint8Array.of(1) });
  for (let size = 0; size < bytes.length; size++) {
    expect(await refusal(bytes.subarray(0, size))).toMatch(/^PROTOCOL/);
  }
});

test('a message may have a footer, but not a second body, which would go unread', async () => {
  const bytes = encodeMessage(message(TOPIC, 's', Uint8Array.of(1)));
  const followedBy = (section) => decodeMessage(Buffer.concat([bytes, hex(section)]));
  expect(decodeValue(followedBy('005378 c1 01 00').body)).toEqual(Uint8Array.of(1));
  expect(await failure(() => followedBy('005375 a0 01 02'))).toMatch(/^PROTOCOL.*several sections/);
  expect(await failure(() => followedBy('005373 45'))).toMatch(/^PROTOCOL.*out of order/);
});

test('a misspelt or senseless limit is refused', async () => {
  expect(await refusal(hex('40'), { maxElement: 1 })).toMatch(/did you mean "maxElements"/);
  expect(await refusal(hex('40'), { maxElements: Number.NaN })).toMatch(/^INVALID_ARGUMENT/);
});

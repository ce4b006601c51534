import fc from 'fast-check';
import { ObjectId, SchemaClassId } from 'qmf/schema';
import { describe, expect, test } from 'vitest';
import { SEEDED, textOf } from '../../../../test/offline/support/arbitraries.js';
import { refusal } from '../../../../test/offline/support/refusal.js';

const part = textOf('a', ':', '@', '#', '%', '25', '3A', '40', '\n', '😀');
const HASH = '01234567-89ab-cdef-0123-456789abcdef';

/** Each id equals only itself, and comes before all that follow it. */
function expectAscending(ids) {
  for (const [i, a] of ids.entries()) {
    const verdicts = ids.map((b) => [Math.sign(a.compare(b)), a.equals(b)]);
    expect(verdicts).toEqual(ids.map((_, j) => [Math.sign(i - j), i === j]));
  }
}

describe('ObjectId', () => {
  test('has a text form and a map', () => {
    const id = new ObjectId('in@box', 'a:b:c', 7);
    expect(String(id)).toBe('in%40box@a:b:c#7');
    expect(id.mapEncode()).toEqual({
      _object_name: 'in@box',
      _agent_name: 'a:b:c',
      _agent_epoch: 7,
    });
    expect(ObjectId.fromMap('in@box').mapEncode()).toEqual({ _object_name: 'in@box' });
  });

  test('comes back from both', () => {
    const property = fc.property(part, part, fc.nat(), (...parts) => {
      const id = new ObjectId(...parts);
      expect([ObjectId.parse(String(id)), ObjectId.fromMap(id.mapEncode())]).toEqual([id, id]);
    });
    fc.assert(property, SEEDED);
  });

  test('orders by agent, name and epoch', () => {
    const parts = [['z'], ['a', 'x'], ['b', 'x', 2], ['b', 'x', 10], ['a', 'y']];
    expectAscending(parts.map((each) => new ObjectId(...each)));
  });

  test.for([
    [() => new ObjectId(5), 'name must be text, not 5'],
    [() => new ObjectId('a', 'b', -1), 'epoch must be a 32-bit unsigned integer, not -1'],
    [() => ObjectId.parse('a@b@c'), 'text must be name[@agent][#epoch], not "a@b@c"'],
    [() => ObjectId.fromMap([]), 'encoding must be a map or text, not a list'],
  ])('refuses wrong parts (%#)', ([action, message]) => {
    expect(refusal(action)).toBe(`INVALID_ARGUMENT: an object id's ${message}`);
  });
});

describe('SchemaClassId', () => {
  test('has a text form and a map', () => {
    const id = new SchemaClassId('p', 'c', '_event', HASH.toUpperCase());
    expect(String(id)).toBe('p:c:_event:01234567-89abcdef-01234567-89abcdef');
    expect(id.mapEncode()).toEqual({
      _package_name: 'p',
      _class_name: 'c',
      _type: '_event',
      _hash: HASH,
    });
  });

  test('comes back from both', () => {
    const [type, hash] = [fc.constantFrom('_data', '_event'), fc.constantFrom(HASH, undefined)];
    const property = fc.property(part, part, type, hash, (...parts) => {
      const id = new SchemaClassId(...parts);
      expect(SchemaClassId.parse(String(id))).toEqual(id);
      expect(SchemaClassId.fromMap(id.mapEncode())).toEqual(id);
    });
    fc.assert(property, SEEDED);
  });

  test.for([
    [{ _hash_str: '01234567-89abcdef-01234567-89abcdef' }, HASH],
    [{ _hash: Buffer.from(HASH.replaceAll('-', ''), 'hex') }, HASH],
    [{ _hash: '00000000-0000-0000-0000-000000000000' }, undefined],
  ])('reads other spellings of the hash (%#)', ([map, hash]) => {
    expect(SchemaClassId.fromMap({ _package_name: 'p', _class_name: 'c', ...map }).hash).toBe(hash);
  });

  test('orders by package, class, type and hash', () => {
    const texts = ['a:z', 'b:a', `b:a:_data:${HASH}`, 'b:a:_event', 'b:b'];
    expectAscending(texts.map((text) => SchemaClassId.parse(text)));
  });

  test.for([
    [() => SchemaClassId.parse('c'), 'text must be package:class[:type[:hash]], not "c"'],
    [() => new SchemaClassId('p', 'c', 'data'), 'type must be _data or _event, not "data"'],
    [
      () => new SchemaClassId('p', 'c', '_data', '12'),
      'hash must be 128 bits in hexadecimal, not "12"',
    ],
  ])('refuses wrong parts (%#)', ([action, message]) => {
    expect(refusal(action)).toBe(`INVALID_ARGUMENT: a class id's ${message}`);
  });
});

import { ObjectId, SchemaClassId, SchemaMethod, SchemaProperty } from 'qmf/schema';
import { describe, expect, test } from 'vitest';
import { refusal } from '../../../../test/offline/support/refusal.js';

const UUID = '01234567-89ab-cdef-0123-456789abcdef';

describe('SchemaProperty', () => {
  test.for([
    ['void', 'VOID', undefined, null, null, 0],
    ['bool', 'BOOL', undefined, false, false, 'true'],
    ['string', 'STRING', undefined, 'é', 'é', 1],
    ['float', 'FLOAT', undefined, 2n, 2, 2n ** 53n + 1n],
    ['int', 'INT', undefined, 2n, 2, 2 ** 53],
    ['int64', 'INT', undefined, -2, -2n, 2n ** 63n],
    ['uint64', 'INT', undefined, 2n ** 64n - 1n, 2n ** 64n - 1n, -1],
    ['integer', 'INT', undefined, 2n, 2, 1.5],
    ['timestamp', 'INT', 'timestamp', new Date(2), 2_000_000n, new Date(Number.NaN)],
    ['duration', 'INT', 'duration', 2, 2n, 0.5],
    ['uuid', 'UUID', undefined, UUID.toUpperCase(), UUID, '0123'],
    ['ref', 'MAP', 'reference', new ObjectId('a'), new ObjectId('a'), 'a'],
    ['map', 'MAP', undefined, { a: [1] }, { a: [1] }, []],
    ['list', 'LIST', undefined, [{ a: 1 }], [{ a: 1 }], {}],
  ])('the type %s', ([type, wire, subtype, given, stored, wrong]) => {
    const property = new SchemaProperty('p', type);
    const map = property.mapEncode();
    expect([map._type, map._subtype]).toEqual([`TYPE_${wire}`, subtype]);
    expect(SchemaProperty.fromMap(map).type).toBe(type);
    expect(property.check(given)).toStrictEqual(stored);
    expect(refusal(() => property.check(wrong))).toMatch(/^INVALID_ARGUMENT: property "p" must be/);
  });

  test('is read-only and required unless it says otherwise', () => {
    const flags = {
      index: false,
      optional: false,
      parentRef: false,
      polled: false,
      counter: false,
    };
    expect(new SchemaProperty('p', 'bool')).toMatchObject({ name: 'p', access: 'RO', ...flags });
  });

  test.for([
    [
      { type: 'integer', min: 1, max: 2n ** 60n, unit: 'byte' },
      { _min: 1, _max: 2n ** 60n, _unit: 'byte' },
    ],
    [
      { type: 'string', maxLen: 3, subtype: 'url', index: true },
      { _maxlen: 3, _subtype: 'url', _index: true },
    ],
    [
      { type: 'bool', access: 'RW', optional: true, desc: 'd' },
      { _access: 'RW', _optional: true, _desc: 'd' },
    ],
    [{ type: 'uint64', default: 1n, counter: true, polled: true, direction: 'IO' }, { _dir: 'IO' }],
    [
      { type: 'ref', references: new SchemaClassId('p', 'c'), parentRef: true },
      { _references: { _class_name: 'c' } },
    ],
  ])('keeps its options through its map (%#)', ([options, fields]) => {
    const map = new SchemaProperty('p', { ...options, 'x-own': [1] }).mapEncode();
    expect(map).toMatchObject({ _name: 'p', ...fields });
    expect(SchemaProperty.fromMap(map)).toMatchObject({ ...options, attributes: { 'x-own': [1] } });
  });

  test.for([
    ['number', 'type must be one of void, '],
    [{}, 'needs a type'],
    [{ type: 'int', minn: 0 }, 'unknown option "minn"; did you mean "min"?'],
    [{ type: 'int', min: 2, max: 1 }, 'min is greater than max'],
    [{ type: 'int', max: 1, default: 2 }, 'must be at most 1 (max), not 2'],
    [{ type: 'string', min: 1 }, 'a string has no min or max'],
    [{ type: 'string', counter: true }, 'a string cannot be a counter'],
    [{ type: 'int', maxLen: 1 }, 'only a string has a maxLen'],
    [{ type: 'int', index: true, polled: true }, 'an index cannot be polled'],
    [{ type: 'int', 'x-type': 'uint64' }, 'x-type is reserved'],
  ])('refuses %j', ([definition, message]) => {
    const error = refusal(() => new SchemaProperty('p', definition));
    expect(error).toMatch(/^INVALID_SCHEMA: .*"p"/);
    expect(error).toContain(message);
  });

  test('refuses a map with an unknown type', () => {
    expect(refusal(() => SchemaProperty.fromMap({ _name: 'p', _type: 'INT' }))).toMatch(
      /^INVALID_SCHEMA: malformed schema property: _type must be one of TYPE_VOID/,
    );
  });
});

describe('SchemaMethod', () => {
  test('a name in both in and out goes both ways', () => {
    const method = new SchemaMethod('m', {
      desc: 'd',
      in: { a: 'bool', b: 'map' },
      out: { c: 'list', b: 'map' },
    });
    expect(method.mapEncode()).toEqual({
      _name: 'm',
      _desc: 'd',
      _arguments: [
        { _name: 'a', _type: 'TYPE_BOOL', _dir: 'I' },
        { _name: 'b', _type: 'TYPE_MAP', _dir: 'IO' },
        { _name: 'c', _type: 'TYPE_LIST', _dir: 'O' },
      ],
    });
    expect(SchemaMethod.fromMap(method.mapEncode())).toEqual(method);
  });

  test("a peer's argument without a direction is an input", () => {
    const method = SchemaMethod.fromMap({
      _name: 'm',
      _arguments: [{ _name: 'a', _type: 'TYPE_INT' }],
    });
    expect(method.arguments).toMatchObject([{ name: 'a', type: 'integer', direction: 'I' }]);
  });

  test('refuses an argument that is two things', () => {
    expect(refusal(() => new SchemaMethod('m', { in: { a: 'int' }, out: { a: 'bool' } }))).toBe(
      'INVALID_SCHEMA: method "m": "a" has one type in "in", another in "out"',
    );
  });
});

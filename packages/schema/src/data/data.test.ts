import {
  defineEventClass,
  defineObjectClass,
  ObjectId,
  QmfData,
  QmfEvent,
  SEVERITIES,
  writeSnapshot,
} from 'qmf/schema';
import { describe, expect, test } from 'vitest';
import { refusal } from '../../../../test/offline/support/refusal.js';

const Box = defineObjectClass('mail:box', {
  properties: {
    name: { type: 'string', maxLen: 4 },
    depth: { type: 'int', min: 0, max: 9, default: 1 },
    total: { type: 'uint64', counter: true, default: 5n },
    seen: { type: 'timestamp', optional: true },
  },
});
const makeBox = (options = {}) => new QmfData({ name: 'in' }, { schema: Box, ...options });

describe('free-form data', () => {
  test('holds any values under any ordinary name', () => {
    const data = new QmfData({ a: null, b: 1, absent: undefined }, { tag: ['t'] });
    data.setValue('when', new Date(1));
    data.setValue('b', undefined);
    data.setSubtype('when', 'timestamp');
    expect(data).toMatchObject({ isManaged: false, isDescribed: false, tag: ['t'] });
    expect(data.values).toStrictEqual({ a: null, when: 1_000_000n });
    expect(data.subtypes).toEqual({ when: 'timestamp' });
    expect([data.hasValue('a'), data.hasValue('toString')]).toEqual([true, false]);
    expect([data.getValue('when'), data.getValue('toString')]).toEqual([1_000_000n, undefined]);
  });

  test('does not change with what it was made from', () => {
    const list = [1];
    const data = new QmfData({ list });
    list.push(2);
    expect(data.values.list).toEqual([1]);
  });

  const cyclic = {};
  cyclic.self = cyclic;
  test.for([
    ['_a', 1, 'a leading _ is reserved'],
    ['a', 2n ** 64n, 'value "a" must fit in 64 bits'],
    ['a', '\ud800', 'value "a" must be well-formed text'],
    ['a', new Set(), 'value "a" cannot hold an instance of Set'],
    ['a', cyclic, 'holds itself'],
  ])('refuses what QMF cannot carry (%#)', ([name, value, message]) => {
    const data = new QmfData({ a: 0 });
    expect(refusal(() => new QmfData({ [name]: value }))).toContain(message);
    expect(refusal(() => data.setValue(name, value))).toContain(message);
    expect(data.values).toEqual({ a: 0 });
  });
});

describe('described data', () => {
  test('gets defaults, subtypes and the id of its class', () => {
    const box = makeBox();
    expect(box.values).toStrictEqual({ name: 'in', depth: 1, total: 5n });
    expect(box).toMatchObject({ isDescribed: true, schemaClassId: Box.classId });
    expect(box.getSubtype('seen')).toBe('timestamp');
  });

  test('needs every value that is not optional', () => {
    expect(refusal(() => new QmfData({}, { schema: Box }))).toBe(
      'INVALID_ARGUMENT: mail:box: property "name" is required',
    );
  });

  test.for([
    ['depth', -1, ': property "depth" must be at least 0 (min), not -1'],
    ['depth', 10, ': property "depth" must be at most 9 (max), not 10'],
    ['depth', '1', ': property "depth" must be a safe integer, not "1"'],
    ['name', 'ééé', ': property "name" must be at most 4 bytes long (maxLen), not "ééé"'],
    ['name', undefined, ': property "name" must be well-formed text, not undefined'],
    ['total', 4, ': property "total" must be at least 5 (counter), not 4'],
    ['dept', 1, ' has no property "dept"; did you mean "depth"?'],
  ])(
    'a write of %s = %s names the class and the rule, and changes nothing',
    ([name, value, rest]) => {
      const box = makeBox();
      expect(refusal(() => box.setValue(name, value))).toBe(`INVALID_ARGUMENT: mail:box${rest}`);
      expect(box.values).toStrictEqual(makeBox().values);
    },
  );

  test('a subtype belongs to one object', () => {
    makeBox().setSubtype('name', 'url');
    expect(makeBox().getSubtype('name')).toBeUndefined();
  });

  test('a misspelt option is refused, since it would turn the checks off', () => {
    expect(refusal(() => new QmfData({ depth: -1 }, { shema: Box }))).toContain('"shema"');
    expect(refusal(() => new QmfData({}, { severity: 'err' }))).toContain('"severity"');
    expect(refusal(() => new QmfEvent({}, { severty: 'err' }))).toContain('mean "severity"');
    expect(refusal(() => new QmfData({}, { schema: 'p:box' }))).toContain('a defined class');
  });
});

test('a misspelt layout option is refused, since the default would be written', async () => {
  const writing = writeSnapshot([], { layuot: 'lines' })[Symbol.asyncIterator]();
  await expect(writing.next()).rejects.toThrow('did you mean "layout"');
});

test('constant data refuses writes', () => {
  for (const box of [makeBox({ constant: true }), makeBox().makeConstant()]) {
    expect(refusal(() => box.setValue('depth', 2))).toMatch(/^FORBIDDEN/);
    expect(refusal(() => box.setSubtype('name', 'url'))).toMatch(/^FORBIDDEN/);
    expect(box).toMatchObject({ isConstant: true, values: { depth: 1 } });
  }
});

describe('the DATA map', () => {
  const map = {
    _values: { n: 2n ** 63n, peers: [{ _object_name: 'other' }] },
    _subtypes: { n: 'duration' },
    _tag: 'mine',
    _schema_id: Box.classId.mapEncode(),
    _object_id: { _object_name: 'in', _agent_name: 'a:b:c', _agent_epoch: 2 },
    _create_ts: 1n,
    _update_ts: 1_700_000_000_123_456_789n,
    _delete_ts: 3n,
  };

  test('is read whole, and written back the same', () => {
    const data = QmfData.fromMap(map);
    expect(data.values.peers[0]).toStrictEqual(new ObjectId('other'));
    expect(data).toMatchObject({
      isManaged: true,
      isDeleted: true,
      objectId: new ObjectId('in', 'a:b:c', 2),
      timestamps: { create: 1n, update: map._update_ts, delete: 3n },
    });
    expect(data.mapEncode()).toEqual(map);
  });

  test('is not changed by a later write', () => {
    QmfData.fromMap(map).setValue('n', 0);
    expect(map._values.n).toBe(2n ** 63n);
  });

  test.for([[[]], [{ _values: 1 }], [{ _subtypes: { a: 1 } }]])('is not %j', ([wrong]) => {
    expect(refusal(() => QmfData.fromMap(wrong))).toMatch(/^INVALID_ARGUMENT: malformed data/);
  });
});

describe('QmfEvent', () => {
  test('is by default a notice that happens now', () => {
    const before = BigInt(Date.now()) * 1_000_000n;
    const event = new QmfEvent({ a: 1 });
    expect(event.severity).toBe('notice');
    expect(event.timestamp).toBeGreaterThanOrEqual(before);
  });

  test('takes the severity of its class, unless it is given one', () => {
    const schema = defineEventClass('mail:full', { severity: 'crit' });
    expect(new QmfEvent({}, { schema }).severity).toBe('crit');
    expect(new QmfEvent({}, { schema, severity: 'debug' }).severity).toBe('debug');
  });

  test('sends its severity as a number from 0 to 7', () => {
    expect(SEVERITIES.join(' ')).toBe('emerg alert crit err warning notice info debug');
    for (const [_severity, severity] of SEVERITIES.entries()) {
      const map = new QmfEvent({ a: 1 }, { severity, timestamp: new Date(2) }).mapEncode();
      expect(map).toEqual({ _values: { a: 1 }, _timestamp: 2_000_000n, _severity });
      expect(QmfEvent.fromMap(map)).toMatchObject({ severity, timestamp: 2_000_000n });
    }
  });

  test('reads a severity by name', () => {
    expect(QmfEvent.fromMap({ _values: {}, _severity: 'warn' }).severity).toBe('warning');
  });

  test.for([
    [{ severity: 'loud' }, 'a severity is one of emerg, '],
    [{ timestamp: -1n }, 'timestamp must be a Date'],
  ])('refuses %o', ([options, message]) => {
    expect(refusal(() => new QmfEvent({}, options))).toContain(message);
  });
});

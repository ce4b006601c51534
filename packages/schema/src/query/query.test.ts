import {
  defineEventClass,
  defineObjectClass,
  ObjectId,
  QmfData,
  QmfEvent,
  QmfQuery,
  SchemaClassId,
} from 'qmf/schema';
import { describe, expect, test } from 'vitest';
import { refusal } from '../../../../test/offline/support/refusal.js';

const Box = defineObjectClass('mail:box', { properties: { depth: 'int' }, methods: { purge: {} } });
const Full = defineEventClass('mail:full', { properties: { name: 'string' } });
const id = new ObjectId('inbox', 'a:b:c', 7);
const box = QmfData.fromMap({
  ...new QmfData({ depth: 3 }, { schema: Box, objectId: id }).mapEncode(),
  _create_ts: 10n,
  _update_ts: 20n,
});
const full = new QmfEvent({ name: 'inbox' }, { schema: Full, severity: 'err', timestamp: 30n });
const matches = (options, subject) => new QmfQuery(options).evaluate(subject);

describe('reserved names', () => {
  const ofClass = ({ classId }, className) => ({
    _package_name: 'mail',
    _class_name: className,
    _hash_str: classId.hashString,
    _schema_id: classId.toString(),
  });
  const names = { _object_id: 'inbox', _primary_key: 'inbox' };
  const ofObject = {
    ...ofClass(Box, 'box'),
    ...names,
    _create_ts: 10,
    _update_ts: 20,
    _delete_ts: 0,
  };

  test.for([
    ['object', box, ofObject],
    ['object_id', box, ofObject],
    ['object_id', id, names],
    ['object', full, { ...ofClass(Full, 'full'), _severity: 3, _timestamp: 30 }],
    ['schema', Box, { ...ofClass(Box, 'box'), _type: '_data', depth: 'depth', purge: 'purge' }],
    ['schema_id', Full, { _type: '_event', name: 'name' }],
    ['schema_id', Full.classId, { ...ofClass(Full, 'full'), _type: '_event' }],
    ['schema_package', 'mail', { _package_name: 'mail' }],
    [
      'agent',
      { _name: 'a:b:c', _timestamp: 5, zone: 'eu' },
      { _name: 'a:b:c', _timestamp: 5, zone: 'eu' },
    ],
  ])('of %s (%#)', ([target, subject, expected]) => {
    for (const [name, value] of Object.entries(expected)) {
      expect(matches({ target, where: ['eq', name, ['quote', value]] }, subject), name).toBe(true);
      expect(matches({ target, where: ['eq', name, ['quote', '?']] }, subject), name).toBe(false);
    }
  });

  test.for(['_class_name', '_object_id', '_create_ts', '_severity'])(
    'free-form data lacks %s',
    (name) => {
      expect(matches({ where: ['exists', name] }, new QmfData({ a: 1 }))).toBe(false);
    },
  );
});

test.for([
  [{}, box, true],
  [{ class: 'box' }, box, true],
  [{ class: 'mail:' }, box, true],
  [{ class: 'post:box' }, box, false],
  [{ class: Box, where: 'depth > 3' }, box, false],
  [{ class: Box }, full, false],
  [{ class: Box }, new QmfData({ depth: 3 }), false],
  [{ class: Box, where: 'depth == 3' }, { depth: 3 }, true],
  [{ class: defineObjectClass('mail:box', {}) }, box, true],
  [{ class: defineObjectClass('mail:box', {}).classId }, box, false],
  [{ id: 'inbox' }, box, true],
  [{ id: 'spam' }, box, false],
  [{ id: new ObjectId('inbox', 'a:b:c', 8) }, box, false],
  [{ id: new ObjectId('inbox', 'x:y:z') }, box, false],
  [{ target: 'object_id', id }, box, false],
  [{ target: 'schema', id: 'mail:box' }, Box, true],
  [{ target: 'schema', id: Full.classId }, Box, false],
  [{ target: 'schema_id', id: Box.classId }, Box, false],
  [{ target: 'schema_package', class: 'post:' }, 'mail', false],
  [{ target: 'agent', id: 'a:b:c' }, { _name: 'a:b:c' }, true],
  [{ target: 'agent', id: 'a:b:c' }, { _name: 'a:b:d' }, false],
])('class and id select (%#)', ([options, subject, expected]) => {
  expect(matches(options, subject)).toBe(expected);
  const sent = QmfQuery.fromMap(new QmfQuery(options).mapEncode());
  expect(sent.evaluate(subject)).toBe(expected);
});

test('names lists what the predicate reads, each once', () => {
  expect(new QmfQuery({ where: 'a > b or exists(c) or a == "d"' }).names).toEqual(['a', 'b', 'c']);
});

test.for([
  [{ class: Box, where: 'dept > 1' }, 'mail:box has no property "dept"; did you mean "depth"?'],
  [{ class: Box, where: '_object_id == spam' }, 'if it is text, put it in quotes: "spam"'],
  [{ class: Box, select: ['size'] }, 'mail:box has no property "size"'],
  [{ target: 'objects' }, 'target is one of object, '],
  [{ id: 'inbox', where: 'depth > 1' }, 'an id or a where, not both'],
  [{ limit: -1 }, 'limit is a whole number'],
  [{ select: 'depth' }, 'select is a list of names'],
  [{ class: 5 }, 'class is a definition, an id or a name'],
  [{ class: { name: 'box' } }, 'class has no part "name"'],
  [{ were: 'depth > 1' }, 'no option "were"; did you mean "where"?'],
  ['depth > 1', 'takes options such as { where }, not "depth > 1"'],
  [['gt', 'depth', 1], 'takes options such as { where }, not a list'],
])('refuses a wrong query (%#)', ([options, message]) => {
  const error = refusal(() => new QmfQuery(options));
  expect(error).toMatch(/^INVALID_QUERY/);
  expect(error).toContain(message);
});

test.for([null, undefined, 5])('refuses to evaluate %s', (subject) => {
  expect(refusal(() => matches({}, subject))).toMatch(/^INVALID_ARGUMENT.*cannot be evaluated/);
});

describe('maps', () => {
  const where = ['gt', 'depth', ['quote', 1]];

  test('the wire spelling', () => {
    const query = new QmfQuery({
      class: 'mail:box',
      where: 'depth > 1',
      select: ['depth'],
      limit: 2,
    });
    const map = {
      _what: 'OBJECT',
      _where: where,
      _schema_id: { _package_name: 'mail', _class_name: 'box' },
      'x-select': ['depth'],
      'x-limit': 2,
    };
    expect(query.mapEncode()).toEqual(map);
    expect(QmfQuery.fromMap({ ...map, unknown: 1 })).toEqual(query);
  });

  test.for(['object', 'object_id', 'schema', 'schema_id', 'schema_package', 'agent'])(
    'both spellings of the target %s',
    (target) => {
      const expected = { target, where };
      expect(QmfQuery.fromMap({ _what: target.toUpperCase(), _where: where })).toMatchObject(
        expected,
      );
      expect(QmfQuery.fromMap({ query: { what: { [target]: null }, where } })).toMatchObject(
        expected,
      );
    },
  );

  test.for([
    [
      { what: { agent_info: null }, id: 'a:b:c' },
      { target: 'agent', id: 'a:b:c' },
    ],
    [{ what: { object: null }, id: 'inbox' }, { id: new ObjectId('inbox') }],
    [{ what: { object: null }, id: id.mapEncode() }, { id }],
    [{ what: { object: null }, where: 'depth > 1' }, { where }],
    [{ what: { object: { _schema_id: { _class_name: 'box' } } } }, { class: { className: 'box' } }],
    [
      { what: { schema: null }, id: { _package_name: 'p', _class_name: 'c' } },
      { id: new SchemaClassId('p', 'c') },
    ],
  ])('the API spelling %j', ([query, expected]) => {
    expect(QmfQuery.fromMap({ query })).toMatchObject(expected);
  });

  test.for([
    [{}, 'it has no _what'],
    [null, 'must be a map'],
    [{ _what: 'OBJECT', _where: 5 }, '_where must be a list or text, not 5'],
    [{ _what: 'OBJECT', 'x-limit': -1 }, 'x-limit must be a count'],
    [{ _what: 'OBJECT', 'x-select': ['a', 1] }, 'x-select must be a list of text'],
    [{ _what: 'OBJECT', _schema_id: 'box' }, '_schema_id must be a map'],
    [{ _what: 'OBJECT', _object_id: { _object_name: 5 } }, 'name must be text'],
    [
      { query: { what: { object: null, schema: null } } },
      'what must be a map of one entry or text',
    ],
    [{ _what: 'OBJECT', where }, 'write _where, not where'],
    [{ query: { what: 'object', _where: where } }, 'write where, not _where'],
  ])('refuses %j', ([map, message]) => {
    const error = refusal(() => QmfQuery.fromMap(map));
    expect(error).toMatch(/^INVALID_QUERY: malformed query/);
    expect(error).toContain(message);
  });
});

import {
  defineEventClass,
  defineObjectClass,
  ObjectId,
  QmfData,
  QmfEvent,
  QmfQuery,
  SchemaClass,
} from 'qmf/schema';
import { expect, test } from 'vitest';

/** Changes every list and map inside a value that lets itself be changed. */
function scribble(value) {
  if (typeof value !== 'object' || value === null) return;
  for (const key of Object.keys(value)) {
    scribble(value[key]);
    Reflect.set(value, key, 'scribble');
  }
  Reflect.set(value, Array.isArray(value) ? value.length : 'more', 'scribble');
}

const properties = () => ({
  name: { type: 'string', index: true, 'x-notes': ['a'] },
  now: 'timestamp',
  tags: { type: 'list', default: [{ a: 1 }] },
  peer: { type: 'ref', optional: true, references: 'p:clock' },
});
const clock = () =>
  defineObjectClass('p:clock', {
    properties: properties(),
    methods: { set: { in: properties() } },
  });
const values = { name: 'a', now: 1n, peer: new ObjectId('b') };

const SUBJECTS = [
  ['a class', clock, SchemaClass],
  ['data', () => new QmfData(values, { schema: clock(), tag: [{}], objectId: 'a' }), QmfData],
  [
    'an event',
    () => new QmfEvent(values, { schema: defineEventClass('p:e', { properties: properties() }) }),
    QmfEvent,
  ],
  [
    'a query',
    () => new QmfQuery({ class: 'p:c', where: 'a > 1 and b == "x"', select: ['a'] }),
    QmfQuery,
  ],
];

test.for(SUBJECTS)('%s is not changed through a map that it gave', ([, make]) => {
  const subject = make();
  const maps = () => [subject.mapEncode(), subject.toJsonSchema?.()];
  const before = structuredClone(maps());
  scribble(maps());
  expect(maps()).toEqual(before);
});

test.for(SUBJECTS)('%s is not changed through the map that it was read from', ([, make, kind]) => {
  const map = structuredClone(make().mapEncode());
  const subject = kind.fromMap(map);
  const before = structuredClone(subject.mapEncode());
  scribble(map);
  expect(subject.mapEncode()).toEqual(before);
});

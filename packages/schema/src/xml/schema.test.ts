import { defineEventClass, defineObjectClass, parseXmlSchema, QmfData } from 'qmf/schema';
import { expect, test } from 'vitest';
import { refusal } from '../../../../test/offline/support/refusal.js';

const inSchema = (body) => `<schema package="p">\n${body}\n</schema>`;
const inClass = (body) => inSchema(`<class name="C">${body}</class>`);
const classOf = (body) => parseXmlSchema(inClass(body)).objectClasses[0];
const property = (attributes) => inClass(`<property name="a" ${attributes}/>`);

test('a schema gives the classes that the same definitions give', () => {
  const { packageName, objectClasses, eventClasses } = parseXmlSchema(`
    <schema package="Org.Mail">
      <group name="common"><property name="up" type="objId" references="Server" parentRef="y"/></group>
      <class name="MailBox" desc="a &amp; b">
        <statistic name="load" type="double" optional="y"/>
        <property name="name" type="sstr" access="RC" index="y" maxlen="8" default=" x" x-own="1"/>
        <group name="common"/>
        <method name="purge"><arg name="a" type="bool"/><arg name="b" type="map" dir="io"/></method>
      </class>
      <eventArguments><arg name="who" type="lstr"/><arg name="unused" type="map"/></eventArguments>
      <event name="boxFull" sev="error" args="who"/>
    </schema>`);
  const Mailbox = defineObjectClass('org.mail:mailbox', {
    desc: 'a & b',
    properties: {
      name: { type: 'string', access: 'RC', index: true, maxLen: 8, default: ' x', 'x-own': '1' },
      up: { type: 'ref', references: 'org.mail:server', parentRef: true },
      load: { type: 'float', optional: true },
    },
    methods: { purge: { in: { a: 'bool', b: 'map' }, out: { b: 'map' } } },
  });
  const Full = defineEventClass('org.mail:boxFull', {
    severity: 'err',
    properties: { who: 'string' },
  });
  expect(packageName).toBe('org.mail');
  expect(objectClasses.map((each) => each.mapEncode())).toEqual([Mailbox.mapEncode()]);
  expect(eventClasses.map((each) => each.mapEncode())).toEqual([Full.mapEncode()]);
});

test.for([
  ['type="uint8"', { type: 'int', min: 0, max: 255 }],
  ['type="int16" min="-5"', { type: 'int', min: -5, max: 32_767 }],
  ['type="uint32" max="0xFF"', { type: 'int', max: 255 }],
  ['type="uint64" default="18446744073709551615"', { type: 'uint64', default: 2n ** 64n - 1n }],
  ['type="int64"', { type: 'int64' }],
  ['type="absTime"', { type: 'timestamp' }],
  ['type="deltaTime"', { type: 'duration' }],
  ['type="uuid"', { type: 'uuid' }],
  ['type="list" default="[1]"', { type: 'list', default: [1] }],
  ['type="objId" references="q:D"', { type: 'ref', references: { qualifiedName: 'q:d' } }],
])('reads %s', ([attributes, expected]) => {
  expect(parseXmlSchema(property(attributes)).objectClasses[0].properties).toMatchObject([
    expected,
  ]);
});

test('statistics expand, start at zero, and may go down', () => {
  const schema = classOf(`<statistic name="n" type="count32"/><statistic name="h" type="hilo8"/>
    <statistic name="t" type="mmaTime"/>`);
  const data = new QmfData({ n: 5 }, { schema });
  data.setValue('n', 4);
  expect(data.values).toEqual({
    n: 4,
    h: 0,
    hHigh: 0,
    hLow: 0,
    tSamples: 0n,
    tMin: 0n,
    tMax: 0n,
    tAverage: 0n,
  });
});

test.for([
  [property('type="unit8"'), '<property name="a">: unknown type "unit8"; did you mean "uint8"?'],
  [property(''), 'it needs the attribute type'],
  [property('type="bool" idnex="y"'), 'unknown attribute "idnex"; did you mean "index"?'],
  [property('type="bool" index="maybe"'), 'index must be y or n, not "maybe"'],
  [property('type="bool" access="rx"'), 'access must be one of RO, RC, RW'],
  [property('type="uint32" max="1,000"'), 'max must be a number, not "1,000"'],
  [property('type="uint8" default="256"'), 'must be at most 255'],
  [property('type="sstr" maxlen="1" maxLen="2"'), 'the attribute maxLen is given twice'],
  [property('type="map" default="none"'), 'the default of a map must be JSON'],
  [inClass('<propety/>'), 'it cannot be inside <class>; did you mean "property"?'],
  [inClass('<group name="g"/>'), 'the schema has no such group'],
  [
    inClass('<statistic name="a" type="hilo8"/><property name="aLow" type="bool"/>'),
    '"aLow" is defined twice',
  ],
  [
    inClass('<method name="m"><arg name="a" type="bool" dir="up"/></method>'),
    'dir must be I, O or IO',
  ],
  [
    inClass(
      '<method name="m"><arg name="a" type="bool"/><arg name="a" type="map" dir="O"/></method>',
    ),
    '"a" has one type',
  ],
  [inSchema('<class name="a"/><class name="A"/>'), '"a" is defined twice'],
  [inSchema('<event name="e" args="who"/>'), '<eventArguments> has no "who"'],
  [inSchema('<event name="e" sev="loud"/>'), 'a severity is one of'],
  [inSchema('<class name="😀" desc="a & b"/>'), 'malformed XML'],
  ['\n<html/>', 'the root of a QMF schema is <schema>'],
])('a fault has its line and its cause (%#)', ([xml, message]) => {
  const error = refusal(() => parseXmlSchema(xml));
  expect(error).toMatch(/^INVALID_SCHEMA: line 2, column \d+: /);
  expect(error).toContain(message);
});

test('deep nesting is an error like any other', () => {
  expect(refusal(() => parseXmlSchema('<a>'.repeat(100_000)))).toMatch(/^INVALID_SCHEMA/);
});

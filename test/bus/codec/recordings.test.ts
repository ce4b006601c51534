import { decodeMessage, decodeValue, encodeValue } from 'qmf/bus';
import rhea from 'rhea';
import { beforeEach, expect, test } from 'vitest';
import { needsShared } from '../../support/needs.js';
import { recordings } from './recordings.js';
import { rheaRead } from './rhea-codec.js';

beforeEach(needsShared);

const messages = (prefix) => recordings(prefix).map(({ bytes }) => decodeMessage(bytes));
const bodies = (prefix, binaryAsText = true) =>
  messages(prefix).map(({ body }) => decodeValue(body, { binaryAsText }));

/** Where rhea has bytes for a UUID or a large integer, gives ours in that form. */
function asRheaHasIt(ours, theirs) {
  if (typeof ours === 'bigint') return Buffer.from(ours.toString(16).padStart(16, '0'), 'hex');
  if (ours instanceof Uint8Array) return Buffer.from(ours);
  if (typeof ours === 'string' && Buffer.isBuffer(theirs)) return rhea.string_to_uuid(ours);
  if (Array.isArray(ours)) return ours.map((item, i) => asRheaHasIt(item, theirs[i]));
  if (ours === null || typeof ours !== 'object') return ours;
  return Object.fromEntries(Object.entries(ours).map(([k, v]) => [k, asRheaHasIt(v, theirs[k])]));
}

test('every recording reads as it does with rhea, and its body survives being sent on', () => {
  expect(recordings().length).toBeGreaterThan(70);
  for (const { name, bytes } of recordings()) {
    const [ours, theirs] = [decodeMessage(bytes), rhea.message.decode(bytes)];
    const [body, theirBody] = [decodeValue(ours.body), theirs.body.content ?? theirs.body];
    expect(asRheaHasIt(body, theirBody), name).toEqual(theirBody);
    expect(decodeValue(encodeValue(body)), name).toEqual(body);
    expect(ours, name).toMatchObject({
      subject: theirs.subject,
      replyTo: theirs.reply_to ?? undefined,
      contentType: theirs.content_type ?? undefined,
      ttl: theirs.ttl || undefined,
    });
    const headers = Object.entries(theirs.application_properties ?? {});
    expect(Object.entries(ours.headers ?? {}), name).toEqual(
      headers.map(([key, value]) => [key, Buffer.isBuffer(value) ? String(value) : value]),
    );
  }
});

test('libqmf2 gives twenty boxes in three parts', () => {
  const parts = messages('libqmf2-query-objects');
  expect(parts.map(({ headers }) => headers.partial)).toEqual([null, null, undefined]);
  const boxes = bodies('libqmf2-query-objects').flat();
  expect(boxes.map((box) => box._values.name).sort()).toEqual(
    Array.from({ length: 20 }, (_, i) => `box-${i}`).sort(),
  );
  const { _values } = boxes[0];
  expect(_values).toMatchObject({ name: 'box-0', bytes: 2n ** 64n - 1n, load: 0, owner: 'Zoë' });
  const sentOn = rheaRead(encodeValue(_values)).value;
  expect(sentOn[sentOn.findIndex(({ value }) => value === 'load') + 1].type.name).toBe('Double');
});

test('an event has its severity, and a deleted queue its time', () => {
  expect(bodies('libqmf2-event')).toMatchObject([[{ _severity: 4 }]]);
  const [[queue]] = bodies('broker-data-queue');
  expect(queue._values.name).toBe('orders');
  expect(queue._delete_ts).toBeGreaterThan(queue._create_ts);
});

test('QMFv1 records come through as bytes', () => {
  const records = (prefix) => bodies(prefix, false).map((bytes) => Buffer.from(bytes));
  const opcodes = records('broker-v1-classes').map((record) => record.toString('latin1', 0, 4));
  expect(opcodes).toEqual([...Array(38).fill('AM2q'), 'AM2z']);
  const [schema] = records('broker-v1-schema-queue');
  const counts = schema.indexOf('queue') + 'queue'.length + 16;
  expect([0, 2, 4].map((at) => schema.readUInt16BE(counts + at))).toEqual([7, 47, 2]);
});

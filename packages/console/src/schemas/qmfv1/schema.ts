import type { ByteReader } from '#bus/internal';
import {
  type PropertyType,
  type QmfMap,
  type QmfValue,
  SchemaClass,
  SchemaClassId,
  SchemaProperty,
} from '#schema';
import { present } from '#schema/internal';
import { readFieldTable, readStr8 } from './field-table.js';

const TYPE_CODES: [PropertyType, ...number[]][] = [
  ['int', 1, 2, 3, 16, 17, 18],
  ['uint64', 4],
  ['string', 6, 7],
  ['timestamp', 8],
  ['duration', 9],
  ['ref', 10],
  ['bool', 11],
  ['float', 12, 13],
  ['uuid', 14],
  ['map', 15, 20],
  ['int64', 19],
  ['list', 21, 22],
];
const ACCESS = [undefined, 'RC', 'RW', 'RO'];
const EVENT_KIND = 2;

export function readClassId(reader: ByteReader): SchemaClassId {
  const type = reader.uint8() === EVENT_KIND ? '_event' : '_data';
  return new SchemaClassId(readStr8(reader), readStr8(reader), type, reader.uuid());
}

/** Each item takes bytes, so a false count ends in an error before it can fill memory. */
function readMany<T>(count: QmfValue | undefined, read: () => T): T[] {
  const items: T[] = [];
  while (typeof count === 'number' && items.length < count) items.push(read());
  return items;
}

/** The PROPERTY map of a property, a statistic or an argument. */
function readProperty(reader: ByteReader, isArgument = false): QmfMap {
  const field = readFieldTable(reader);
  const [type] = TYPE_CODES.find((codes) => codes.includes(field.type as number, 1)) ?? [];
  if (type === undefined) throw reader.malformed('a property has no known type');
  return present({
    ...new SchemaProperty('any', type).mapEncode(),
    _name: field.name,
    _access: typeof field.access === 'number' ? ACCESS[field.access] : undefined,
    _index: Boolean(field.index),
    // qpidd gives every argument that is left out its zero value.
    _optional: Boolean(field.optional) || isArgument,
    _unit: field.unit,
    _min: field.min,
    _max: field.max,
    _maxlen: field.maxlen,
    _desc: field.desc,
    _dir: field.dir,
  });
}

function readMethod(reader: ByteReader): QmfMap {
  const { name, desc, argCount } = readFieldTable(reader);
  const _arguments = readMany(argCount, () => readProperty(reader, true));
  return present({ _name: name, _desc: desc, _arguments });
}

/** Reads the body of a schema response. Statistics become properties. */
export function readSchema(reader: ByteReader): SchemaClass {
  const id = readClassId(reader);
  const isEvent = id.type === '_event';
  const properties = reader.uint16() + (isEvent ? 0 : reader.uint16());
  const methods = isEvent ? 0 : reader.uint16();
  return SchemaClass.fromMap({
    _schema_id: id.mapEncode(),
    _properties: readMany(properties, () => readProperty(reader)),
    _methods: readMany(methods, () => readMethod(reader)),
  });
}

import { ObjectId, type QmfData, type QmfMap, type QmfValue, SchemaClassId } from '#schema';
import {
  DataParts,
  isList,
  isMap,
  type Moment,
  type MutableMap,
  markWireTypes,
  type Origin,
  present,
  readMoment,
  readSubtypes,
  reviveReferences,
  toNanoseconds,
  type WireType,
} from '#schema/internal';
import { malformedRows, packColumn, unpackColumn } from './columns.js';
import { countOf } from './messages.js';

/** A block has a header, so it pays only for several objects. */
const SHORTEST_RUN = 3;

function isSameKind(a: Origin, b: Origin): boolean {
  return (
    a === b ||
    (a.schema === b.schema &&
      a.agentName === b.agentName &&
      a.epoch === b.epoch &&
      a.subtypes === b.subtypes &&
      b.tag === undefined)
  );
}

function fitsBlock(data: QmfData): boolean {
  return data.origin.schema !== undefined && data.origin.tag === undefined && data.isManaged;
}

/**
 * The compact form of a list of DATA maps, for a peer that asked for it: each run of objects of
 * one class becomes one block of columns. Other objects stay DATA maps.
 */
export function encodeRows(objects: readonly QmfData[]): QmfMap[] {
  const entries: QmfMap[] = [];
  for (let start = 0, end = 1; start < objects.length; start = end++) {
    const first = objects[start] as QmfData;
    for (let next = objects[end]; fitsBlock(first) && next?.isManaged; next = objects[++end]) {
      if (!isSameKind(first.origin, next.origin)) break;
    }
    const run = objects.slice(start, end);
    if (run.length >= SHORTEST_RUN) entries.push(encodeBlock(run, first.origin));
    else entries.push(...run.map((data) => data.mapEncode()));
  }
  return entries;
}

function packMoments(moments: Moment[]): QmfValue | undefined {
  if (moments.every((moment) => moment === 0)) return undefined;
  return moments.every((moment) => typeof moment === 'number')
    ? { ms: packColumn(moments) }
    : { ns: packColumn(moments.map(toNanoseconds)) };
}

function encodeBlock(objects: readonly QmfData[], origin: Origin): QmfMap {
  const columns: QmfMap[] = [];
  for (const { name, type } of origin.schema?.properties ?? []) {
    const isInherited = name in Object.prototype;
    const items: QmfValue[] = [];
    const absent: number[] = [];
    for (let row = 0; row < objects.length; row++) {
      const { values } = objects[row] as QmfData;
      const value = isInherited && !Object.hasOwn(values, name) ? undefined : values[name];
      if (value === undefined) absent.push(row);
      else items.push(value);
    }
    if (items.length === 0) continue;
    const wireType = type === 'float' || type === 'uuid' ? type : undefined;
    const gaps = absent.length > 0 ? absent : undefined;
    columns.push(present({ name, type: wireType, absent: gaps, items: packColumn(items) }));
  }
  return present({
    'x-rows': objects.length,
    _schema_id: origin.classId?.mapEncode(),
    _subtypes: origin.subtypes,
    _object_id: new ObjectId('', origin.agentName, origin.epoch),
    names: packColumn(objects.map((data) => data.name as string)),
    created: packMoments(objects.map((data) => data.created)),
    updated: packMoments(objects.map((data) => data.updated)),
    deleted: packMoments(objects.map((data) => data.deleted)),
    columns,
  });
}

function unpackMoments(field: QmfValue | undefined, count: number): readonly Moment[] | undefined {
  if (!isMap(field)) return undefined;
  if (field.ms === undefined) return unpackColumn(field.ns, count).map(readMoment);
  const moments = unpackColumn(field.ms, count);
  if (!moments.every(Number.isSafeInteger)) throw malformedRows('a time is not an integer');
  return moments as number[];
}

function fillColumn(rows: MutableMap[], column: QmfValue, types: Map<string, WireType>): void {
  const { name, type, absent = [], items: packed } = isMap(column) ? column : ({} as QmfMap);
  if (
    typeof name !== 'string' ||
    name === '__proto__' ||
    !isList(absent) ||
    absent.length > rows.length
  ) {
    throw malformedRows('a column has no name, or too many gaps');
  }
  const unpacked = unpackColumn(packed, rows.length - absent.length);
  const items = isList(packed) ? unpacked.map(reviveReferences) : unpacked;
  if (type === 'float' || type === 'uuid') types.set(name, type);
  let [next, gap] = [0, 0];
  for (let row = 0; row < rows.length; row++) {
    if (gap < absent.length && absent[gap] === row) gap++;
    else (rows[row] as MutableMap)[name] = items[next++] as QmfValue;
  }
  if (gap < absent.length) throw malformedRows("a column's gaps are out of order");
}

/** Calls `take` with each object of a block made by {@link encodeRows}. */
export function decodeBlock(block: QmfMap, take: (parts: DataParts) => void): void {
  const count = countOf(block['x-rows']) ?? 0;
  const names = unpackColumn(block.names, count);
  const { agentName, epoch } = ObjectId.fromMap(block._object_id);
  const classId = SchemaClassId.fromMap(block._schema_id);
  const origin: Origin = {
    classId,
    agentName,
    epoch,
    subtypes: readSubtypes(block._subtypes),
    isConstant: true,
  };
  const [created, updated, deleted] = [block.created, block.updated, block.deleted].map((field) =>
    unpackMoments(field, count),
  );
  const rows = names.map((): MutableMap => ({}));
  const types = new Map<string, WireType>();
  for (const column of isList(block.columns) ? block.columns : []) fillColumn(rows, column, types);
  for (let i = 0; i < count; i++) {
    const name = names[i];
    if (typeof name !== 'string') throw malformedRows('an object has no name');
    const values = markWireTypes(rows[i] as MutableMap, types);
    take(
      new DataParts(values, origin, name, created?.[i] ?? 0, updated?.[i] ?? 0, deleted?.[i] ?? 0),
    );
  }
}

import { QmfData, type QmfMap, withWireTypes } from '#schema';

/** A copy of a map with only these entries. */
export function only(names: readonly string[], values: QmfMap): QmfMap {
  // A spread would forget which whole numbers are floats.
  const copy = withWireTypes(values, {});
  for (const name of Object.keys(copy)) {
    if (!names.includes(name)) Reflect.deleteProperty(copy, name);
  }
  return copy;
}

/** A copy of an object with only these values. */
export function withOnly(names: readonly string[], data: QmfData): QmfData {
  const map = data.mapEncode();
  return QmfData.fromMap({ ...map, _values: only(names, map._values as QmfMap) });
}

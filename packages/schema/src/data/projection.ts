import { type MutableMap, own, type QmfMap, setOwn } from '../values/value.js';
import { markWireTypes, wireTypesOf } from '../values/wire-types.js';

/** A copy of `values` with only those of `names` that are present; with no names, all. */
export function project(values: QmfMap, names: readonly string[] | undefined): QmfMap {
  const picked: MutableMap = {};
  for (const name of names ?? Object.keys(values)) {
    const value = own(values, name);
    if (value !== undefined) setOwn(picked, name, value);
  }
  return markWireTypes(picked, wireTypesOf(values));
}

import type { PropertyType } from '../classes/definition.js';

/** What a type name of the XML format stands for. */
export interface XmlType {
  readonly type: PropertyType;
  /** The range of an integer that is narrower than `type`. */
  readonly min?: number;
  readonly max?: number;
  /** The kind of tally, for the types that statistics use. */
  readonly tally?: 'count' | 'hilo' | 'mma';
}

function unsigned(bits: number): XmlType {
  return bits === 64 ? { type: 'uint64' } : { type: 'int', min: 0, max: 2 ** bits - 1 };
}

function signed(bits: number): XmlType {
  const half = 2 ** (bits - 1);
  return bits === 64 ? { type: 'int64' } : { type: 'int', min: -half, max: half - 1 };
}

/** The types by name. A `count` can go down, so none of them is a `counter`. */
export const XML_TYPES: Readonly<Record<string, XmlType>> = {
  objId: { type: 'ref' },
  bool: { type: 'bool' },
  sstr: { type: 'string' },
  lstr: { type: 'string' },
  absTime: { type: 'timestamp' },
  deltaTime: { type: 'duration' },
  float: { type: 'float' },
  double: { type: 'float' },
  uuid: { type: 'uuid' },
  map: { type: 'map' },
  list: { type: 'list' },
  mma32: { ...unsigned(32), tally: 'mma' },
  mma64: { ...unsigned(64), tally: 'mma' },
  mmaTime: { type: 'duration', tally: 'mma' },
  ...Object.fromEntries(
    [8, 16, 32, 64].flatMap((bits): [string, XmlType][] => [
      [`uint${bits}`, unsigned(bits)],
      [`int${bits}`, signed(bits)],
      [`count${bits}`, { ...unsigned(bits), tally: 'count' }],
      [`hilo${bits}`, { ...unsigned(bits), tally: 'hilo' }],
    ]),
  ),
};

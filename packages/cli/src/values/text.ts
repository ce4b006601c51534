import { formatJson, ObjectId, type QmfValue } from '#schema';
import { shortName } from './names.js';
import { readableNumber } from './readable.js';
import type { Meaning } from './units.js';

/** A value as people read it, which may round it. */
export function readableText(value: QmfValue, meaning: Meaning): string {
  if (value instanceof ObjectId) return shortName(value.name);
  return isNumber(value) ? readableNumber(value, meaning) : exactText(value);
}

/** A value in full, as `qmf call` would take it. */
export function exactText(value: QmfValue): string {
  return typeof value !== 'object' || value instanceof ObjectId ? String(value) : formatJson(value);
}

export function isNumber(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

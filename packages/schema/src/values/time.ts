/**
 * A moment as the library holds it: a number is milliseconds since 1970 (cheap to take and to
 * keep), a bigint is nanoseconds, as on the wire. 0 means none.
 */
export type Moment = number | bigint;

export function toNanoseconds(moment: Moment): bigint {
  return typeof moment === 'bigint' ? moment : BigInt(moment) * 1_000_000n;
}

/** Reads a timestamp field of a message. Anything but an integer counts as none. */
export function readMoment(field: unknown): Moment {
  if (typeof field === 'bigint') return field || 0;
  return Number.isSafeInteger(field) && field !== 0 ? BigInt(field as number) : 0;
}

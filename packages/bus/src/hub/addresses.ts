import type { Source } from 'rhea';
import { BINDING_FILTERS } from '../amqp10/qpidd.js';
import { isQmfExchange } from '../routing/topic-pattern.js';

export interface Address {
  readonly exchange: string;
  readonly key: string | undefined;
}

/** Reads `<exchange>` or `<exchange>/<key>`; undefined if that is not a QMF exchange. */
export function readAddress(address: unknown): Address | undefined {
  if (typeof address !== 'string') return undefined;
  const slash = address.indexOf('/');
  const exchange = slash < 0 ? address : address.slice(0, slash);
  if (!isQmfExchange(exchange)) return undefined;
  return { exchange, key: slash < 0 ? undefined : address.slice(slash + 1) };
}

const DESCRIPTORS: unknown[] = Object.values(BINDING_FILTERS).flatMap(({ symbol, code }) => [
  symbol,
  code,
]);

/** The one filter of a source that holds a binding key, and the key. */
export function bindingFilter(source: Source | undefined) {
  for (const [name, filter] of Object.entries(source?.filter ?? {})) {
    const key: unknown = filter?.value;
    if (DESCRIPTORS.includes(filter?.descriptor?.value) && typeof key === 'string') {
      return { key, filter: { [name]: filter } };
    }
  }
  return undefined;
}

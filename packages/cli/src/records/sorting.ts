import type { QmfConsoleData } from '#console';
import type { QmfValue } from '#schema';
import { compareKeys, type SortKey } from '../values/order.js';
import { exactText, isNumber } from '../values/text.js';

/** The name in a term of `--sort`, where `-name` is the descending order. */
export function sortName(term: string): string {
  return term.replace(/^-/, '');
}

/** Orders objects by the terms, then by agent, then by name. */
export function sorted(
  objects: readonly QmfConsoleData[],
  terms: readonly string[],
): QmfConsoleData[] {
  const names = terms.map(sortName);
  const isDescending = terms.map((term) => term.startsWith('-'));
  const keyed = objects.map((object) => {
    const keys = names.map((name) => keyOf(object.getValue(name)));
    keys.push(object.agent.name, object.objectId?.name);
    return { object, keys };
  });
  keyed.sort((a, b) => {
    for (let i = 0; i < a.keys.length; i++) {
      const order = compareKeys(a.keys[i], b.keys[i], isDescending[i]);
      if (order !== 0) return order;
    }
    return 0;
  });
  return keyed.map(({ object }) => object);
}

function keyOf(value: QmfValue | undefined): SortKey {
  return value === undefined || isNumber(value) ? value : exactText(value);
}

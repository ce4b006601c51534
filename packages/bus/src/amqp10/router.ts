import { QmfError } from '#schema';
import { show } from '#schema/internal';
import { hasWildcard, isDirect } from '../routing/topic-pattern.js';
import type { Dialect } from './dialect.js';

/** The router has no wildcards, so each family of subjects shares one address. */
const FAMILIES = ['agent.ind.heartbeat', 'agent.ind.event', 'agent.ind.data'];

function familyOf(exchange: string, key: string): string | undefined {
  if (isDirect(exchange)) return undefined;
  return FAMILIES.find((family) => key === family || key.startsWith(`${family}.`));
}

/** Qpid Dispatch Router: `<exchange>/<key>` addresses, reached by one anonymous link. */
export const ROUTER: Dialect = {
  target: () => undefined,
  to: ({ exchange, subject }) => `${exchange}/${familyOf(exchange, subject) ?? subject}`,
  source(exchange, pattern) {
    const family = familyOf(exchange, pattern);
    if (family === undefined && !isDirect(exchange) && hasWildcard(pattern)) {
      const where = FAMILIES.join(', ');
      const message = `Qpid Dispatch Router cannot match ${show(pattern)}; wildcards work only under ${where}`;
      throw new QmfError('UNSUPPORTED', message);
    }
    return { address: `${exchange}/${family ?? pattern}` };
  },
  // The router discards settled messages when a receiver falls behind.
  settlesFirst: false,
};

import { type QmfError, QmfQuery, type QueryOptions, type QueryTarget } from '#schema';
import type { AgentName, Fleet, FleetOptions } from '../agents/fleet.js';
import { type CallOptions, checkCallOptions, type Outcome } from '../requests/call.js';
import { conclude } from '../work/reply-handles.js';
import type { ItemParams } from '../work/work-items.js';
import { reportFailures } from './failures.js';
import { type Found, queryFleet } from './fleet-queries.js';
import type { FailureOptions, QueryResult, TargetResults } from './results.js';

/** What a call that lists packages or classes takes. */
export interface ListOptions<H = never> extends CallOptions<H>, FailureOptions {}

/**
 * Concludes a call that is answered by QUERY_RESPONSE. The promise gets what `pick` makes of the
 * result; a work item gets all of it.
 */
export function concludeQuery<H, R, T = Found>(
  fleet: Fleet,
  target: QueryTarget,
  options: CallOptions<H> | undefined,
  ask: () => Promise<QueryResult<Found>>,
  pick: (result: QueryResult<T>) => R,
): Outcome<H, R> {
  const work = (async () => ask())();
  if (options?.replyHandle === undefined) {
    return (work as Promise<QueryResult<T>>).then(pick) as Outcome<H, R>;
  }
  const item = (result: QueryResult<Found>, error?: QmfError) =>
    ({ target, ...result, error }) as ItemParams['QUERY_RESPONSE'];
  return conclude(fleet.context.outlet, options, work, {
    type: 'QUERY_RESPONSE',
    success: item,
    failure: (error) => item({ objects: [], failures: [] }, error),
  }) as Outcome<H, R>;
}

export function runQuery<H, T>(
  fleet: Fleet,
  query: QmfQuery | QueryOptions,
  options: (CallOptions<H> & FleetOptions) | undefined,
): Outcome<H, QueryResult<T>> {
  const ask = () => {
    checkCallOptions(options, 'agents');
    return queryFleet(fleet, query instanceof QmfQuery ? query : new QmfQuery(query), options);
  };
  return concludeQuery(
    fleet,
    query?.target ?? 'object',
    options,
    ask,
    (all: QueryResult<T>) => all,
  );
}

/** All that one agent, or the fleet, has of a target. */
export function listAll<H, T extends QueryTarget>(
  fleet: Fleet,
  target: T,
  agent: AgentName | undefined,
  options: ListOptions<H> | undefined,
): Outcome<H, TargetResults[T][]> {
  const ask = () => {
    checkCallOptions(options, 'onFailure');
    return queryFleet(fleet, new QmfQuery({ target }), { ...options, agents: agent });
  };
  return concludeQuery(fleet, target, options, ask, (result: QueryResult<TargetResults[T]>) => {
    reportFailures(result.failures, options?.onFailure);
    return result.objects;
  });
}

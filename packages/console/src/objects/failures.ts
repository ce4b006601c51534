import { QmfError } from '#schema';
import type { AgentFailure, FailureOptions } from './results.js';

/** Hands failures to the caller's function, or with none, throws them as one error. */
export function reportFailures(
  failures: readonly AgentFailure[],
  onFailure: FailureOptions['onFailure'],
): void {
  const [first, ...others] = failures;
  if (onFailure) for (const failure of failures) onFailure(failure);
  if (onFailure || first === undefined) return;
  const { agent, error } = first;
  const more = others.length > 0 ? ` (and ${others.length} more failed)` : '';
  const cause = error.message.includes(agent.name) ? error.message : `${agent}: ${error.message}`;
  throw new QmfError(error.code, cause + more, { cause: error, data: error.data });
}

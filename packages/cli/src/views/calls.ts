import type { Outcome } from '../calls/invoke.js';
import type { Target } from '../calls/targets.js';
import type { Cell, Column, Table } from '../terminal/table.js';
import { shortName } from '../values/names.js';
import { resultsOf } from '../values/results.js';

/** Targets one to a row, with the outcome of each if they have been called. */
export function callTable(outcomes: readonly Outcome[], wereCalled: boolean): Table {
  const hasObjects = outcomes.some(({ target }) => target.object);
  const columns: Column[] = [{ title: 'agent', overflow: 'start' }];
  if (hasObjects) columns.push({ title: 'object', overflow: 'start' });
  if (wereCalled) columns.push({ title: 'result', overflow: 'wrap' });
  const rows = outcomes.map((outcome) => {
    const { agent, object } = outcome.target;
    const row: Cell[] = [agent.name];
    if (hasObjects) row.push(shortName(object?.objectId?.name ?? ''));
    if (wereCalled) row.push(outcomeCell(outcome));
    return row;
  });
  return { columns, rows };
}

/** An outcome as `--json` prints it. */
export function callRecord({ target: { agent, object }, results, error }: Outcome) {
  const _error = error && { code: error.code, message: error.message };
  return { _agent_name: agent.name, _object_id: object?.objectId, _arguments: results, _error };
}

/** A target in a message. */
export function targetText({ agent, object }: Target): string {
  return object?.objectId ? `${shortName(object.objectId.name)} on ${agent}` : agent.name;
}

function outcomeCell({ target, results = {}, error }: Outcome): Cell {
  if (error) return { text: `failed: ${error.code}`, style: 'red' };
  const pairs = resultsOf(results, target.method).map(({ name, text }) => `${name}=${text}`);
  return pairs.join(' ') || 'done';
}

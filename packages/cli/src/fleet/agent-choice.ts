import type { QmfConsole } from '#console';
import type { Predicate } from '#schema';
import { UsageError } from '../program/failure.js';
import { listed, nearestByParts, unknownName } from '../program/unknown-name.js';
import { printDiagnostic } from '../terminal/output.js';

const WILDCARDS: Record<string, string> = { '*': '.*', '?': '.' };

/** Makes a console that knows only the agents which match, and has discovered them. */
type Join = (agentFilter: Predicate | undefined) => Promise<QmfConsole>;

/**
 * A console that sees only the agents that `--agent` means. For a command that `keepsRunning`, a glob
 * also covers agents that come later, so it may match none yet; a part of a name does not.
 */
export async function joinChosen(
  join: Join,
  wanted: string,
  keepsRunning: boolean,
): Promise<QmfConsole> {
  if (wanted === '')
    throw new UsageError('--agent is empty; give a name, a glob or part of a name');
  const isGlob = /[*?]/.test(wanted);
  const pattern = wanted.replace(/[\\^$.*+?()[\]{}|]/g, (char) => WILDCARDS[char] ?? `\\${char}`);
  const qmf = await join(['re_match', '_name', ['quote', isGlob ? `^${pattern}$` : pattern]]);
  const names = await namesOf(qmf);
  const isExact = names.includes(wanted);
  if (isGlob && !isExact && keepsRunning && names.length === 0) {
    printDiagnostic(`no agent matches ${JSON.stringify(wanted)} yet`);
    return qmf;
  }
  if (isGlob && !isExact ? names.length > 0 : names.length === 1 && !keepsRunning) return qmf;

  await qmf.close();
  const [name, ...others] = isExact ? [wanted] : names;
  if (others.length > 0) {
    const cure = `give more of the name, or a glob such as '*${wanted}*' for all of them`;
    throw new UsageError(`${JSON.stringify(wanted)} is part of ${listed(names)}; ${cure}`);
  }
  if (name !== undefined) return join(['eq', '_name', ['quote', name]]);
  const all = await namesOf(await join(undefined));
  const nearest = nearestByParts(wanted.replace(/[*?]/g, ''), all);
  throw unknownName('no agent matches', wanted, all, nearest);
}

async function namesOf(qmf: QmfConsole): Promise<string[]> {
  return (await qmf.getAgents()).map(({ name }) => name);
}

import { QmfError, type QmfMap } from '#schema';
import { messageOf } from '../program/failure.js';
import type { Target } from './targets.js';

/** How many calls are under way at once. */
const AT_ONCE = 32;

/** What came of one call: its results, or why it failed. */
export interface Outcome {
  readonly target: Target;
  readonly results?: QmfMap;
  readonly error?: QmfError;
}

/** Makes one call, and never throws. */
export async function invoke(target: Target, name: string, args: QmfMap): Promise<Outcome> {
  const { agent, object } = target;
  try {
    const results = await (object
      ? object.invokeMethod(name, args)
      : agent.invokeMethod(name, args));
    return { target, results };
  } catch (error) {
    const code = error instanceof QmfError ? error.code : 'INTERNAL';
    const doubt = code === 'TIMEOUT' || code === 'DISCONNECTED' ? '; the method may have run' : '';
    return { target, error: new QmfError(code, messageOf(error) + doubt, { cause: error }) };
  }
}

/** Makes the calls a few at a time. The outcomes are in their order. */
export async function invokeAll(
  calls: readonly { target: Target; args: QmfMap }[],
  name: string,
  onDone: () => void,
): Promise<Outcome[]> {
  const outcomes: Outcome[] = [];
  const waiting = calls.entries();
  const work = async () => {
    for (const [index, { target, args }] of waiting) {
      outcomes[index] = await invoke(target, name, args);
      onDone();
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return outcomes;
}

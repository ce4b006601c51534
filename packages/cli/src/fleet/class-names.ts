import { UsageError } from '../program/failure.js';
import { listed, nearestByParts, unknownName } from '../program/unknown-name.js';

/** A class or its id. */
interface Named {
  readonly className: string;
  readonly qualifiedName: string;
}

/** Whether `class` or `package:class` names this class. */
export function isNamed(name: string, { className, qualifiedName }: Named): boolean {
  return name === className || name === qualifiedName;
}

/** The versions of the one class that a name means. `kind` is what the candidates are called. */
export function pickClass<T extends Named>(
  name: string,
  candidates: readonly T[],
  kind: string,
): [T, ...T[]] {
  const namesOf = (all: readonly T[]) => [...new Set(all.map((each) => each.qualifiedName))];
  const [first, ...rest] = candidates.filter((each) => isNamed(name, each));
  if (first === undefined) {
    const known = namesOf(candidates);
    throw unknownName(`no agent has the ${kind}`, name, known, nearestByParts(name, known));
  }
  const meant = namesOf([first, ...rest]);
  if (meant.length === 1) return [first, ...rest];
  throw new UsageError(
    `${JSON.stringify(name)} is in several packages; choose from ${listed(meant)}`,
  );
}

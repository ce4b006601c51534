import { nearestNames, type QmfData, QmfQuery, type SchemaClass } from '#schema';
import { messageOf, UsageError } from '../program/failure.js';
import { unknownName } from '../program/unknown-name.js';
import { propertiesOf, valueNames } from '../values/columns.js';

/** The names that a predicate reads. Calling it before connecting makes a syntax error quick. */
export function namesInPredicate(where: string | undefined): string[] {
  // An unset shell variable would otherwise select everything.
  if (where?.trim() === '')
    throw new UsageError('the predicate is empty; for everything, give true');
  try {
    return new QmfQuery({ where }).names;
  } catch (cause) {
    throw new UsageError(messageOf(cause), { cause });
  }
}

/** The names of the values that a class describes, or that one of its objects has. */
export function knownNames(schemas: readonly SchemaClass[], objects: Iterable<QmfData>): string[] {
  return valueNames(propertiesOf(schemas).keys(), objects);
}

/** Refuses a name to select or sort by that is not known. */
export function requireKnown(
  owner: string,
  names: readonly string[],
  known: readonly string[],
): void {
  const name = names.find((each) => !known.includes(each));
  if (name !== undefined) throw unknownName(`${owner} has no property`, name, known);
}

/** A warning for each name in a predicate that is neither known nor reserved. */
export function unknownInPredicate(
  kind: string,
  names: readonly string[],
  known: readonly string[],
): string[] {
  return names
    .filter((name) => !name.startsWith('_') && !known.includes(name))
    .map((name) => unseenName(kind, name, known));
}

/** Says that no record, object or agent has a name, which is misspelt or is text without quotes. */
export function unseenName(kind: string, name: string, known: Iterable<string>): string {
  const [nearest] = nearestNames(name, known);
  const hint =
    nearest === undefined
      ? `if it is text, put it in quotes: ${JSON.stringify(name)}`
      : `did you mean ${JSON.stringify(nearest)}, or is it text that needs quotes?`;
  return `no ${kind} has a value named ${JSON.stringify(name)}; ${hint}`;
}

import type { QmfData } from '#schema';
import {
  knownNames,
  namesInPredicate,
  requireKnown,
  unknownInPredicate,
} from '../records/name-checks.js';
import { sortName } from '../records/sorting.js';
import { printWarnings } from '../terminal/output.js';
import type { FoundClass } from './classes.js';
import type { ConnectionOptions } from './options.js';

/** The options of the commands that list objects. */
export interface ListingOptions extends ConnectionOptions {
  readonly where?: string;
  readonly select?: readonly string[];
  readonly sort?: readonly string[];
}

/** Which values to ask agents for: those that are shown, and those that are sorted by. */
export function namesToRead({ select, sort = [] }: ListingOptions): string[] | undefined {
  return select && [...new Set([...select, ...sort.map(sortName)])];
}

/** Checks the names in the options, once the first objects have shown what a class really has. */
export function checkNames(
  options: ListingOptions,
  found: FoundClass,
  objects: readonly QmfData[],
): void {
  const { where, select = [], sort = [] } = options;
  const inPredicate = namesInPredicate(where);
  const listed = [...select, ...sort.map(sortName)];
  if (inPredicate.length + listed.length === 0) return;
  const known = knownNames(found.schemas, objects);
  requireKnown(found.qualifiedName, listed, known);
  printWarnings(unknownInPredicate('object', inPredicate, known));
}

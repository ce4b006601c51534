import { findClass } from '../fleet/classes.js';
import { Fleet } from '../fleet/fleet.js';
import { checkNames, type ListingOptions, namesToRead } from '../fleet/listing.js';
import { readObjects } from '../fleet/objects.js';
import { printJson } from '../records/json-output.js';
import { namesInPredicate } from '../records/name-checks.js';
import { withOnly } from '../records/selection.js';
import { sorted } from '../records/sorting.js';
import { printDiagnostic } from '../terminal/output.js';
import { printTable } from '../terminal/table.js';
import { objectTable } from '../views/objects.js';

interface QueryOptions extends ListingOptions {
  readonly limit?: number;
}

/** `qmf query`. Agents filter, select and limit, except that a sorted limit needs every match. */
export async function run(className: string, options: QueryOptions): Promise<void> {
  const { where, select, sort, limit, json } = options;
  namesInPredicate(where);
  await using fleet = await Fleet.open(options);
  const found = await findClass(fleet, className, '_data');
  const toRead = namesToRead(options);
  const matches = await readObjects(fleet, {
    class: found.selector,
    where,
    select: toRead,
    limit: sort ? undefined : limit,
  });
  checkNames(options, found, matches);
  const objects = (sort || !json ? sorted(matches, sort ?? []) : matches).slice(0, limit);

  if (json) {
    const hasExtra = select && select.length !== toRead?.length;
    await printJson(hasExtra ? objects.map((object) => withOnly(select, object)) : objects);
  } else if (objects.length === 0) {
    printDiagnostic(`no ${found.qualifiedName} ${where ? 'matches' : 'was found'}`);
  } else {
    const layout = { schemas: found.schemas, select, showsAgent: fleet.hasSeveralAgents };
    await printTable(objectTable(objects, layout), '--select or --json');
  }
}

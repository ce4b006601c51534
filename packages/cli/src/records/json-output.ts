import { formatJson, type QmfData, type QmfInputMap, writeSnapshot } from '#schema';
import { printAll } from '../terminal/output.js';

/** Prints one JSON array, with a record to a line. */
export function printJson(records: Iterable<QmfData | QmfInputMap>): Promise<void> {
  return printAll(writeSnapshot(records));
}

/** JSON Lines in the snapshot format, each with one more key, which readers of it ignore. */
export async function* taggedLines(records: Iterable<QmfData>, key: `x-${string}`, value: string) {
  const start = formatJson({ [key]: value }).slice(0, -1);
  for await (const line of writeSnapshot(records, { layout: 'lines' })) {
    yield `${start},${line.slice(1)}`;
  }
}

import {
  formatJson,
  parseJson,
  QmfData,
  type QmfMap,
  type QmfQuery,
  readSnapshot,
  type SnapshotLayout,
  type SnapshotRecord,
} from '#schema';
import { chunksOf, inputError, STANDARD_INPUT } from '../files/input.js';
import { only } from './selection.js';
import { UnseenNames } from './unseen-names.js';

/** One run of a query over saved records. */
export class FileSearch {
  /** That of the first file that is not blank. Known by the first match or the end. */
  layout: SnapshotLayout | undefined;
  private readonly names: UnseenNames;
  private readonly blankFiles: string[] = [];

  constructor(private readonly query: QmfQuery) {
    this.names = new UnseenNames(query);
  }

  /** The JSON of each match, as the files are read. */
  async *matches(files: readonly string[]): AsyncGenerator<string, void> {
    let wanted = this.query.limit ?? Number.POSITIVE_INFINITY;
    for (const file of files) {
      const snapshot = readSnapshot(chunksOf(file));
      try {
        for await (const { record, json } of snapshot.entries()) {
          this.layout ??= snapshot.layout;
          if (wanted === 0) return;
          this.names.see(record);
          const result = this.query.evaluate(record) && this.resultOf(record, json);
          if (!result) continue;
          yield result;
          if (--wanted === 0) return;
        }
      } catch (error) {
        throw inputError(file, error);
      }
      this.layout ??= snapshot.layout;
      // A pipe is blank whenever the command before it matched nothing.
      if (!snapshot.layout && file !== STANDARD_INPUT) this.blankFiles.push(file);
    }
  }

  /** What may explain a result with too few matches. Complete once they have all been read. */
  warnings(): string[] {
    const blanks = this.blankFiles.map((file) => `warning: ${file} is empty`);
    return [...blanks, ...this.names.warnings()];
  }

  /** What the query asks for of a record that matches, if the record has it. */
  private resultOf(record: SnapshotRecord, json: string): string | undefined {
    const { target, select } = this.query;
    const isData = record instanceof QmfData;
    if (target === 'object_id') {
      return isData && record.objectId ? formatJson(record.objectId) : undefined;
    }
    if (select === undefined) return json;
    if (!isData) return formatJson(only(select, record));
    const map = parseJson(json) as QmfMap;
    return formatJson({ ...map, _values: only(select, map._values as QmfMap) });
  }
}

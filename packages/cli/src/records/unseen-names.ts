import { QmfData, QmfQuery, type SnapshotRecord } from '#schema';
import { unseenName } from './name-checks.js';

/** Bounds the memory spent on suggestions, when every record brings new names. */
const MAX_CANDIDATES = 5000;

/** Finds the names of a predicate that no record has: misspellings, or text left unquoted. */
export class UnseenNames {
  /** Asking a query covers the reserved names too. */
  private readonly unseen: Map<string, QmfQuery>;
  private readonly candidates = new Set<string>();
  private hasRecords = false;

  constructor(query: QmfQuery) {
    const probe = (name: string) => new QmfQuery({ where: ['exists', name] });
    this.unseen = new Map(query.names.map((name) => [name, probe(name)]));
  }

  /** Notes a record, whether or not it matches. */
  see(record: SnapshotRecord): void {
    this.hasRecords = true;
    for (const [name, probe] of this.unseen) if (probe.evaluate(record)) this.unseen.delete(name);
    if (this.unseen.size === 0 || this.candidates.size >= MAX_CANDIDATES) return;
    const values = record instanceof QmfData ? record.values : record;
    for (const name of Object.keys(values)) this.candidates.add(name);
  }

  /** One message for each name. With no records there is nothing to go by, and so none. */
  warnings(): string[] {
    if (!this.hasRecords) return [];
    const warning = (name: string) => `warning: ${unseenName('record', name, this.candidates)}`;
    return [...this.unseen.keys()].map(warning);
  }
}

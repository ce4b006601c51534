import { countOf } from '#bus/internal';
import type { QmfMap } from '#schema';
import type { EventFilter } from './event-filter.js';

interface Account {
  /** The last number that arrived. */
  seen: number;
  /** No number up to this one is still to be reported as lost. */
  settled: number;
}

/** Follows the numbers of one run's events, to know a second copy and to count what is missing. */
export class Ledger {
  private readonly accounts = new Map<string, Account>();
  /** The filters for which it is known how many events came before they were enabled. */
  private readonly based = new Set<EventFilter>();

  constructor(private readonly maxStreams: number) {}

  isBased(filter: EventFilter): boolean {
    return this.based.has(filter);
  }

  /** Takes the counts from just after a filter was enabled. Earlier events are not missed. */
  base(filter: EventFilter, counts: QmfMap): void {
    for (const [stream, count] of Object.entries(counts)) {
      if (!filter.wantsStream(stream) || this.isFollowed(stream)) continue;
      const account = this.account(stream);
      account.settled = Math.max(account.settled, countOf(count) ?? 0);
    }
    this.based.add(filter);
  }

  /** Notes an event. Gives how many before it were lost, or undefined if it has come before. */
  note(stream: string, number: number): number | undefined {
    const account = this.account(stream);
    if (number <= account.seen) return undefined;
    const lost = this.settle(stream, account, number - 1);
    account.seen = number;
    return lost;
  }

  /** How many of the events that an agent says it has sent are missing, and not yet reported. */
  audit(counts: QmfMap): number {
    let lost = 0;
    for (const [stream, count] of Object.entries(counts)) {
      if (this.isFollowed(stream))
        lost += this.settle(stream, this.account(stream), countOf(count) ?? 0);
    }
    return lost;
  }

  private settle(stream: string, account: Account, upTo: number): number {
    const missing = upTo - Math.max(account.seen, account.settled);
    if (missing <= 0) return 0;
    account.settled = upTo;
    return this.isFollowed(stream) ? missing : 0;
  }

  private isFollowed(stream: string): boolean {
    for (const filter of this.based) {
      if (filter.since === undefined) this.based.delete(filter);
      else if (filter.wantsStream(stream)) return true;
    }
    return false;
  }

  private account(stream: string): Account {
    let account = this.accounts.get(stream);
    if (account) return account;
    // Past the bound a stream has no memory, and so can report no loss.
    const isFull = this.accounts.size >= this.maxStreams;
    account = { seen: 0, settled: isFull ? Number.POSITIVE_INFINITY : 0 };
    if (!isFull) this.accounts.set(stream, account);
    return account;
  }
}

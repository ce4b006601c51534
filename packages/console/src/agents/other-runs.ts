const REMEMBERED = 8;

/** The runs that have had an agent's name besides the present one, and which of them still live. */
export class OtherRuns {
  /** By boot: the number of the first request after it was replaced, and until when it is alive. */
  private runs: Map<string, { since: number; aliveUntil: number }> | undefined;

  /** Whether two live agents share the name. */
  get hasRival(): boolean {
    if (this.runs === undefined) return false;
    const now = performance.now();
    for (const { aliveUntil } of this.runs.values()) if (aliveUntil > now) return true;
    return false;
  }

  get(boot: string) {
    return this.runs?.get(boot);
  }

  add(boot: string, since: number): void {
    this.runs ??= new Map();
    const [oldest] = this.runs.keys();
    if (this.runs.size >= REMEMBERED) this.runs.delete(oldest as string);
    this.runs.set(boot, { since, aliveUntil: 0 });
  }

  clear(): void {
    this.runs = undefined;
  }
}

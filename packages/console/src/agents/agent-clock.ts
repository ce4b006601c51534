const SAMPLES = 3;

/**
 * Translates the console's monotonic clock into an agent's. A reading is already old when it
 * arrives, so the estimate errs early: no deadline is ever stated later than it is.
 */
export class AgentClock {
  private readonly samples: number[] = [];
  private offset = 0;

  /** Takes a reading of the agent's clock that has just arrived. */
  note(reading: unknown): void {
    if (typeof reading !== 'number' || !Number.isFinite(reading)) return;
    if (this.samples.push(reading - performance.now()) > SAMPLES) this.samples.shift();
    this.offset = Math.max(...this.samples);
  }

  at(localTime: number): number {
    return localTime + this.offset;
  }
}

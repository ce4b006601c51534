import type { Shape, Untyped } from '#schema';
import type { QmfConsoleData } from '../objects/console-data.js';

/** How a live view differs from when its reader last looked. No object is in two of the lists. */
export interface ViewChanges<S extends Shape = Untyped> {
  /** Objects that have come into the view. */
  readonly added: QmfConsoleData<S>[];
  /** Objects whose values have changed, with the new ones. */
  readonly updated: QmfConsoleData<S>[];
  /** Objects that were deleted, no longer match, or went with their agent, with their last values. */
  readonly removed: QmfConsoleData<S>[];
}

/** One reader of a live view. What it has not yet read is merged, so it holds one entry an object. */
export class ChangeReader implements AsyncIterableIterator<ViewChanges> {
  private unread = new Map<string, { data: QmfConsoleData; was: boolean; is: boolean }>();
  private readonly waiting: (() => void)[] = [];
  private isOver = false;

  constructor(private readonly onReturn: () => void) {}

  /** `was` and `is` say whether the object was in the view before this change, and is now. */
  note(key: string, data: QmfConsoleData, was: boolean, is: boolean): void {
    const before = this.unread.get(key)?.was ?? was;
    if (before || is) this.unread.set(key, { data, was: before, is });
    else this.unread.delete(key);
  }

  /** Called after each set of changes. */
  wake(): void {
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  end(): void {
    this.isOver = true;
    this.unread.clear();
    this.wake();
  }

  async next(): Promise<IteratorResult<ViewChanges, undefined>> {
    while (this.unread.size === 0) {
      if (this.isOver) return { done: true, value: undefined };
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
    const value: ViewChanges = { added: [], updated: [], removed: [] };
    for (const { data, was, is } of this.unread.values()) {
      (is ? (was ? value.updated : value.added) : value.removed).push(data);
    }
    this.unread = new Map();
    return { done: false, value };
  }

  async return(): Promise<IteratorResult<ViewChanges, undefined>> {
    this.onReturn();
    this.end();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

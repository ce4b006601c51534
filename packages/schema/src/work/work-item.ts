/** Something that happened asynchronously. Agents and consoles each have a union of these. */
export interface WorkItem<Type extends string = string, Params = unknown, Handle = unknown> {
  /** What happened. */
  readonly type: Type;
  /** The reply handle that it answers, or the handle to answer it with. */
  readonly handle: Handle;
  /** The details, which depend on the type. */
  readonly params: Params;
}

/** The `workQueue` option of an agent or a console. */
export interface WorkQueueOptions {
  /** The most items that wait. By default 10,000. */
  readonly limit?: number | undefined;
  /** Called when the queue stops being empty. */
  readonly notifier?: (() => void) | undefined;
}

/** Work items in the order they happened. Iteration ends when their source is closed. */
export interface WorkItems<Item> extends AsyncIterable<Item> {
  /** How many are waiting. */
  readonly count: number;
  /** The oldest item, or undefined if none comes within `timeout` ms or the source is closed. */
  next(options?: { timeout?: number | undefined }): Promise<Item | undefined>;
}

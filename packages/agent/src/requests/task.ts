import { QmfError } from '#schema';
import type { Host } from '../host.js';
import type { Caller } from './caller.js';

/** Who is asking, and whether they still want an answer. */
export interface RequestContext {
  /** The caller, where the broker vouches for that. */
  readonly userId: string | undefined;
  /** Aborts at the deadline, when the caller gives up, and when the agent closes. */
  readonly signal: AbortSignal;
}

const FINISHED = new QmfError('CLOSED', 'the request has been answered');

class TaskContext implements RequestContext {
  /** An own property, so that it survives a spread. One getter for all keeps their shape the same. */
  static readonly #signal = {
    enumerable: true,
    get(this: TaskContext) {
      return this.#task.signal;
    },
  };
  readonly userId: string | undefined;
  declare readonly signal: AbortSignal;
  readonly #task: Task;

  constructor(task: Task) {
    this.#task = task;
    this.userId = task.caller.userId;
    Object.defineProperty(this, 'signal', TaskContext.#signal);
  }
}

/** Work for one caller that can end at any moment: a request, or a subscription. */
export abstract class Task {
  /** Why it ended; undefined while it runs. */
  cause: QmfError | undefined;
  private controller: AbortController | undefined;
  private hooks: Set<() => void> | undefined;

  constructor(
    readonly host: Host,
    readonly caller: Caller,
  ) {}

  /** Made only when asked for, since a signal costs more than a whole method call. */
  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    if (this.cause && this.cause !== FINISHED) this.controller.abort(this.cause);
    return this.controller.signal;
  }

  /** What the application sees of it. */
  get context(): RequestContext {
    return new TaskContext(this);
  }

  onEnd(hook: () => void): void {
    this.hooks ??= new Set();
    if (this.cause) hook();
    else this.hooks.add(hook);
  }

  /** Ends it without a word to the caller. A cause aborts the signal. */
  end(cause = FINISHED): void {
    if (this.cause) return;
    this.cause = cause;
    if (this.hooks) for (const hook of this.hooks) hook();
    if (cause !== FINISHED) this.controller?.abort(cause);
  }

  /** Ends it, and tells the caller why. */
  fail(cause: QmfError): void {
    if (this.cause) return;
    this.caller.sendError(cause);
    this.end(cause);
  }

  check(): void {
    if (this.cause) throw this.cause;
  }

  /** Waits for a promise, but rejects as soon as the task ends. */
  until<T>(promise: PromiseLike<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const stop = () => reject(this.cause);
      this.onEnd(stop);
      const settle =
        <V>(finish: (value: V) => void) =>
        (value: V) => {
          this.hooks?.delete(stop);
          finish(value);
        };
      promise.then(settle(resolve), settle(reject));
    });
  }
}

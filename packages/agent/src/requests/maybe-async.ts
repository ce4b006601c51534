export type MaybeAsync<T> = T | PromiseLike<T>;

export function isThenable<T>(value: MaybeAsync<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === 'function';
}

/** Goes on at once when there is nothing to wait for, so a synchronous handler costs no promise. */
export function andThen<T, R>(
  value: MaybeAsync<T>,
  next: (value: T) => MaybeAsync<R>,
): MaybeAsync<R> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

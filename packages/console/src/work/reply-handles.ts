import type { QmfError } from '#schema';
import { toQmfError } from '#schema/internal';
import { type CallOptions, type Outcome, Released } from '../requests/call.js';
import type { Outlet } from './outlet.js';
import type { ItemParams } from './work-items.js';

/** How the outcome of one kind of call is told as a work item. */
export interface ReplyForm<T, Type extends keyof ItemParams = keyof ItemParams> {
  readonly type: Type;
  success(result: T): ItemParams[Type];
  failure(error: QmfError): ItemParams[Type];
}

/** Gives a call's promise, or if the call has a `replyHandle`, a work item in its place. */
export function conclude<T, H, Type extends keyof ItemParams>(
  outlet: Outlet,
  options: CallOptions<H> | undefined,
  work: Promise<T>,
  form: ReplyForm<T, Type>,
): Outcome<H, T> {
  const handle = options?.replyHandle;
  if (handle === undefined) return work as Outcome<H, T>;
  work.then(
    (result) => outlet.emit(form.type, form.success(result), handle),
    (error) => {
      if (error instanceof Released) return;
      outlet.emit(form.type, form.failure(toQmfError(error, 'INTERNAL')), handle);
    },
  );
  return undefined as Outcome<H, T>;
}

import type { MethodShape, Shape } from '#schema';
import type { RequestContext } from '../requests/task.js';

type Reply<M extends MethodShape> =
  // biome-ignore lint/suspicious/noConfusingVoidType: a handler with nothing to give returns nothing
  Record<never, never> extends M['reply'] ? M['reply'] | void : M['reply'];

/**
 * Carries out a method, on an object or on the agent itself. Its arguments have been checked, and
 * its results will be. What it throws becomes the caller's error; a QmfError keeps its code.
 */
export type MethodHandler<Target, M extends MethodShape> = (
  target: Target,
  args: M['args'],
  context: RequestContext,
) => Reply<M> | PromiseLike<Reply<M>>;

/** Handlers by method name. A method without one is offered as a METHOD_CALL work item. */
export type MethodHandlers<Target, S extends Shape> = {
  readonly [K in keyof S['methods']]?: MethodHandler<Target, S['methods'][K]>;
};

/** A handler once its types have done their work. */
export type AnyHandler = (target: unknown, args: object, context: RequestContext) => unknown;

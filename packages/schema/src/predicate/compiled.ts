/** The values that a predicate's names stand for. */
export type Values = { readonly [name: string]: unknown };

/** `subject` is what the values belong to; only reserved names look at it. */
export type Test<T> = (values: Values, subject: T) => boolean;

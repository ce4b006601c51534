import fc from 'fast-check';
import { ObjectId } from 'qmf/schema';

/** The same cases in every run. */
export const SEEDED = { seed: 20_240_611, numRuns: 1000 };

/** Text made of the given pieces. */
export const textOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 });

export const awkwardText = fc.oneof(
  textOf('a', '"', "'", '`', '\\', ' ', '\n', '[', ',', 'é', '😀', '\u202e', '\0'),
  fc.string({ unit: 'binary', maxLength: 4 }),
  fc.constantFrom('and', 'NOT', 'in', 'exists', 'true', 'null', 'NaN', '0x', '12', '__proto__'),
  fc.constantFrom('$map', '$uuid', '$float', '$bytes', 'quote'),
);

const wideInteger = fc
  .bigInt(-(2n ** 63n), 2n ** 64n - 1n)
  .map((integer) => (Number.isSafeInteger(Number(integer)) ? Number(integer) : integer));

/** Every kind of value that QMF carries, in the form in which the library gives it back. */
export const { value: anyValue, map: anyMap } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(fc.constant(null), fc.boolean(), fc.integer(), fc.double(), wideInteger),
    awkwardText,
    fc.uint8Array({ maxLength: 4 }),
    fc.tuple(awkwardText, awkwardText, fc.nat()).map((parts) => new ObjectId(...parts)),
    fc.array(tie('value'), { maxLength: 3 }),
    tie('map'),
  ),
  map: fc.array(fc.tuple(awkwardText, tie('value')), { maxLength: 3 }).map(Object.fromEntries),
}));

/** Predicates in list form over the given names, constants and patterns. */
export function predicatesOf(name, constant, pattern) {
  const quoted = (value) => fc.tuple(fc.constant('quote'), value);
  const operand = fc.oneof(name, quoted(constant));
  const comparison = fc.tuple(
    fc.constantFrom('eq', 'ne', 'lt', 'le', 'gt', 'ge'),
    operand,
    operand,
  );
  return fc.letrec((tie) => ({
    predicate: fc.oneof(
      { maxDepth: 3 },
      { weight: 4, arbitrary: comparison },
      fc.tuple(fc.constant('re_match'), operand, quoted(pattern)),
      fc.tuple(fc.constant('exists'), name),
      fc.constantFrom([], ['true'], ['false']),
      {
        weight: 4,
        arbitrary: fc
          .tuple(fc.constantFrom('and', 'or', 'not'), fc.array(tie('predicate'), { maxLength: 3 }))
          .map(([operator, terms]) => [operator, ...terms]),
      },
    ),
  })).predicate;
}

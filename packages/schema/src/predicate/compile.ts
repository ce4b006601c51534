import { compare } from './compare.js';
import type { Test, Values } from './compiled.js';
import { type Comparison, isGroup, type Operand, type Predicate, termsOf } from './list-form.js';
import { dataPatternMatcher, Patterns } from './patterns.js';
import { shortcut } from './shortcuts.js';

export type Reader<T> = (values: Values, subject: T) => unknown;

/** Gives the reader of a reserved name, and undefined for an ordinary one. */
export type ReservedNames<T> = (name: string) => Reader<T> | undefined;

const MIRRORED = { eq: 'eq', ne: 'ne', lt: 'gt', le: 'ge', gt: 'lt', ge: 'le' } as const;
const { hasOwn } = Object;

/** Turns a predicate into a tree of closures. No source code is generated. */
export function compile<T>(predicate: Predicate, reserved: ReservedNames<T>): Test<T> {
  const patterns = new Patterns();

  function reader(operand: Operand): Reader<T> {
    if (typeof operand !== 'string') return () => operand[1];
    return (
      reserved(operand) ?? ((values) => (hasOwn(values, operand) ? values[operand] : undefined))
    );
  }

  function comparison(operator: Comparison, left: Operand, right: Operand): Test<T> {
    if (typeof left !== 'string' && typeof right === 'string') {
      return comparison(MIRRORED[operator], right, left);
    }
    const [a, b] = [reader(left), reader(right)];
    const general: Test<T> = (values, subject) =>
      compare(operator, a(values, subject), b(values, subject));
    const isSimple = typeof left === 'string' && typeof right !== 'string' && !reserved(left);
    return (isSimple && shortcut<T>(operator, left, right[1], general)) || general;
  }

  function match(left: Operand, right: Operand): Test<T> {
    const [subjectOf, patternOf] = [reader(left), reader(right)];
    const matches =
      typeof right === 'string' ? dataPatternMatcher() : patterns.get(right[1] as string);
    return (values, subject) => {
      const [text, pattern] = [subjectOf(values, subject), patternOf(values, subject)];
      return typeof text === 'string' && typeof pattern === 'string' && matches(text, pattern);
    };
  }

  function term(node: Predicate): Test<T> {
    if (isGroup(node)) {
      const tests = termsOf(node).map(term);
      if (node[0] === 'and') return all(tests);
      const some = any(tests);
      return node[0] === 'or' ? some : (values, subject) => !some(values, subject);
    }
    if (node.length === 1) return node[0] === 'true' ? () => true : () => false;
    if (node.length === 2) {
      const read = reader(node[1]);
      return (values, subject) => read(values, subject) !== undefined;
    }
    return node[0] === 're_match' ? match(node[1], node[2]) : comparison(node[0], node[1], node[2]);
  }

  return term(predicate);
}

function all<T>(tests: Test<T>[]): Test<T> {
  const [a, b] = tests;
  if (a && b && tests.length === 2) return (v, subject) => a(v, subject) && b(v, subject);
  return (values, subject) => tests.every((test) => test(values, subject));
}

function any<T>(tests: Test<T>[]): Test<T> {
  const [a, b] = tests;
  if (a && b && tests.length === 2) return (v, subject) => a(v, subject) || b(v, subject);
  return (values, subject) => tests.some((test) => test(values, subject));
}

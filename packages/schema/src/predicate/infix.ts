import { messageOf, QmfError } from '../errors/qmf-error.js';
import type { QmfValue } from '../values/value.js';
import { readDecimal } from './compare.js';
import { type Comparison, group, type Operand, type Predicate } from './list-form.js';
import { LITERALS, readBytes, readListText } from './list-text.js';
import { Patterns } from './patterns.js';
import type { Scanner } from './scanner.js';

const NAME_PART = '[\\p{L}\\p{M}\\p{N}_.]';
const token = (source: string, flags = '') => new RegExp(source, `uy${flags}`);
const keyword = (word: string) => `${word}(?!${NAME_PART})`;

export const NAME = token(`[\\p{L}_]${NAME_PART}*`);
export const KEYWORD = /^(?:and|or|not|in|true|false|null)$/i;
const OR = token(`\\|\\||${keyword('or')}`, 'i');
const AND = token(`&&|${keyword('and')}`, 'i');
const NOT = token(`!(?![=~])|${keyword('not')}`, 'i');
const IN = token(keyword('in'), 'i');
const NOT_IN = token(`not\\s+${keyword('in')}`, 'i');
const EXISTS = token('exists\\s*\\(', 'i');
const NUMBER = token(keyword('[+-]?(?:\\d+(?:\\.\\d*)?|\\.\\d+)(?:[eE][+-]?\\d+)?'));
const SPECIAL = token(keyword('(?:NaN|-?Infinity|0x(?:[0-9a-f]{2})*)'));
const OPERATOR = /=~|!~|==|!=|<>|<=|>=|=|<|>/y;

const COMPARISONS: Record<string, Comparison> = {
  '==': 'eq',
  '=': 'eq',
  '!=': 'ne',
  '<>': 'ne',
  '<': 'lt',
  '<=': 'le',
  '>': 'gt',
  '>=': 'ge',
};

/** Reads infix text by recursive descent: `or` over `and` over `not` over a comparison. */
export function readInfix(scanner: Scanner): Predicate {
  const patterns = new Patterns();

  function joined(operator: 'and' | 'or', separator: RegExp, read: () => Predicate): Predicate {
    const terms = [read()];
    while (scanner.take(separator)) terms.push(read());
    return group(operator, terms);
  }

  const disjunction = (): Predicate => joined('or', OR, () => joined('and', AND, negation));

  function negation(): Predicate {
    if (scanner.take(NOT)) return group('not', [scanner.nested(negation)]);
    if (scanner.take('(')) {
      const inner = scanner.nested(disjunction);
      scanner.expect(')', '"and", "or" or ")"');
      return inner;
    }
    if (!scanner.take(EXISTS)) return comparison();
    const start = scanner.mark();
    const name = operand();
    if (typeof name !== 'string') throw scanner.error('expected a name, found a constant', start);
    scanner.expect(')');
    return ['exists', name];
  }

  function comparison(): Predicate {
    const left = operand();
    if (scanner.take(IN)) return membership(left);
    if (scanner.take(NOT_IN)) return group('not', [membership(left)]);
    const symbol = scanner.take(OPERATOR);
    if (symbol === '=~') return ['re_match', left, pattern()];
    if (symbol === '!~') return ['not', ['re_match', left, pattern()]];
    if (symbol) return [COMPARISONS[symbol] as Comparison, left, operand()];
    if (typeof left === 'string') return ['eq', left, ['quote', true]];
    if (typeof left[1] === 'boolean') return [left[1] ? 'true' : 'false'];
    throw scanner.expected('a comparison such as "==" or "<"');
  }

  function membership(left: Operand): Predicate {
    scanner.expect('(');
    const terms: Predicate[] = [];
    if (scanner.take(')')) return ['false'];
    do terms.push(['eq', left, operand()]);
    while (scanner.take(','));
    scanner.expect(')', '"," or ")"');
    return group('or', terms);
  }

  function pattern(): Operand {
    const start = scanner.mark();
    const found = operand();
    if (typeof found === 'string') return found;
    if (typeof found[1] !== 'string') throw scanner.error('expected a pattern in quotes', start);
    try {
      patterns.get(found[1]);
    } catch (error) {
      if (error instanceof QmfError && error.code === 'LIMIT_EXCEEDED') throw error;
      throw scanner.error(messageOf(error), start);
    }
    return found;
  }

  function operand(): Operand {
    const next = scanner.peek();
    if (next === '`') return scanner.quoted();
    if (next === '"' || next === "'") return ['quote', scanner.quoted()];
    if (next === '[' || next === '{') return ['quote', readListText(scanner, true)];
    const special = scanner.take(SPECIAL);
    if (special) return ['quote', readBytes(special) ?? (LITERALS.get(special) as QmfValue)];
    const number = scanner.take(NUMBER);
    if (number) return ['quote', readDecimal(number) as QmfValue];
    const start = scanner.mark();
    const word = scanner.take(NAME);
    if (word === undefined) throw scanner.expected('a name or a value');
    if (!KEYWORD.test(word)) return word;
    const literal = LITERALS.get(word.toLowerCase());
    if (literal !== undefined) return ['quote', literal];
    throw scanner.error(`expected a name or a value, found the keyword "${word}"`, start);
  }

  if (scanner.atEnd) return ['true'];
  const predicate = disjunction();
  if (!scanner.atEnd) throw scanner.expected('"and", "or" or the end');
  return predicate;
}

import { bytesToHex } from '@noble/hashes/utils.js';
import { ObjectId } from '../ids/object-id.js';
import { isList, isMap, type QmfValue } from '../values/value.js';
import { KEYWORD, NAME } from './infix.js';
import {
  isGroup,
  type Operand,
  type Predicate,
  type PredicateInput,
  termsOf,
} from './list-form.js';
import { LITERALS } from './list-text.js';
import { readPredicate } from './parse.js';

const SYMBOLS = { eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=', re_match: '=~' };

/** Writes a predicate as infix text, which parses back to the same predicate. */
export function formatPredicate(predicate: PredicateInput): string {
  const text = formatTerm(readPredicate(predicate));
  // Text that starts with a bracket would be read as the list form.
  return text.startsWith('[') ? `(${text})` : text;
}

function formatTerm(node: Predicate): string {
  if (isGroup(node)) {
    const [operator] = node;
    const terms = termsOf(node);
    if (operator !== 'not')
      return terms.map((term) => inside(operator, term)).join(` ${operator} `);
    if (terms.length === 1) return `not ${inside('not', terms[0] as Predicate)}`;
    return `not (${formatTerm(['or', ...terms])})`;
  }
  if (node.length === 1) return node[0];
  if (node.length === 2) return `exists(${formatOperand(node[1])})`;
  return `${formatOperand(node[1])} ${SYMBOLS[node[0]]} ${formatOperand(node[2])}`;
}

function inside(parent: string, term: Predicate): string {
  const needsBrackets = term[0] === 'or' || (term[0] === 'and' && parent !== 'or');
  return needsBrackets ? `(${formatTerm(term)})` : formatTerm(term);
}

function formatOperand(operand: Operand): string {
  if (typeof operand !== 'string') {
    return typeof operand[1] === 'string' ? quote(operand[1], '"') : formatValue(operand[1]);
  }
  NAME.lastIndex = 0;
  const isBare = NAME.exec(operand)?.[0] === operand;
  return isBare && !KEYWORD.test(operand) && !LITERALS.has(operand) ? operand : quote(operand, '`');
}

/** Doubles only the backslashes that would otherwise escape something, so patterns stay legible. */
function quote(text: string, mark: '"' | '`'): string {
  const special = new RegExp(`${mark}|\\\\(?=[\\\\${mark}]|$)`, 'g');
  return `${mark}${text.replace(special, '\\$&')}${mark}`;
}

function formatValue(value: QmfValue): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (value instanceof Uint8Array) return `0x${bytesToHex(value)}`;
  if (value instanceof ObjectId) return formatValue(value.mapEncode());
  if (isList(value)) return `[${value.map(formatValue).join(', ')}]`;
  if (isMap(value)) {
    const entries = Object.entries(value).map(([k, v]) => `${formatValue(k)}: ${formatValue(v)}`);
    return `{${entries.join(', ')}}`;
  }
  // Without an exponent, a float this large would be read back as an integer.
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) {
    return (value as number).toExponential();
  }
  return Object.is(value, -0) ? '-0' : String(value);
}

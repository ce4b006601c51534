import { decodeFile } from '../text/decoder.js';
import { after, errorAt } from '../text/position.js';
import { reviveReferences } from '../values/convert.js';
import type { QmfValue } from '../values/value.js';
import { JsonParser } from './parser.js';
import { JsonFault } from './tokens.js';

/**
 * Reads one JSON value exactly, as {@link formatJson} writes it: integers keep every digit, and
 * `2.0` in a map or list stays a float. Bytes may be UTF-8 or UTF-16. Throws INVALID_ARGUMENT,
 * whose `data` has the `line` and the `column`.
 */
export function parseJson(json: string | Uint8Array): QmfValue {
  const parser = new JsonParser(decodeFile(json, 'INVALID_ARGUMENT'));
  try {
    const value = parser.value();
    if (parser.peek() !== undefined) throw parser.expected('the end');
    return reviveReferences(value);
  } catch (fault) {
    if (!(fault instanceof JsonFault)) throw fault;
    throw errorAt('INVALID_ARGUMENT', after(parser.text.slice(0, fault.at)), fault.problem);
  }
}

import { show } from '../errors/show.js';
import { ChunkDecoder, decodeFile, markedEncoding } from '../text/decoder.js';
import { after, errorAt, START } from '../text/position.js';

const DECLARED = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/;
const NOT_ASCII = /[^\0-\x7f]/;
const LONGEST_DECLARATION = 1024;

/** The text of an XML file. A byte-order mark decides, then the declaration, then UTF-8. */
export function decodeXml(file: string | Uint8Array): string {
  const isUnmarked = ArrayBuffer.isView(file) && markedEncoding(file) === undefined;
  return decodeFile(file, 'INVALID_SCHEMA', isUnmarked ? declaredEncoding(file) : undefined);
}

function declaredEncoding(bytes: Uint8Array): string | undefined {
  const label = DECLARED.exec(String.fromCharCode(...bytes.subarray(0, LONGEST_DECLARATION)))?.[1];
  // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
  if (label === undefined || /^utf-?(?:8|16)/i.test(label)) return undefined;
  const asUtf8 = new ChunkDecoder().push(bytes);
  const firstWide = asUtf8.problem ? -1 : asUtf8.text.search(NOT_ASCII);
  if (firstWide >= 0) {
    const problem = `the file declares ${show(label)}, but this looks like UTF-8; correct the declaration`;
    throw errorAt('INVALID_SCHEMA', after(asUtf8.text.slice(0, firstWide)), problem);
  }
  try {
    return new TextDecoder(label.replace(/^latin-1$/i, 'latin1')).encoding;
  } catch {
    const problem = `the encoding ${show(label)} is not known; save the file as UTF-8`;
    throw errorAt('INVALID_SCHEMA', START, problem);
  }
}

const utf16 = (text) => Buffer.from(text, 'utf16le');

/** Ways to save any text file that must not change what it means. */
export const SAVED_FORMS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 LE': (text) => utf16(`\ufeff${text}`),
  'UTF-16 BE': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'blank lines': (text) => `\n \n${text.replaceAll('\n', '\n\n')}`,
  'no last newline': (text) => text.trimEnd(),
};

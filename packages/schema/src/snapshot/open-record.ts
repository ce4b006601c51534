/**
 * Follows the brackets of a record that arrives in pieces, to say when parsing it again is
 * worthwhile: when it closes, and whenever it has doubled, so that a broken record is found
 * before it swallows the file. Parsing after every piece would take quadratic time.
 */
export class OpenRecord {
  private depth = 0;
  private isInText = false;
  private isEscaped = false;
  private readonly retryAt: number;
  private length = 0;

  constructor(soFar: string) {
    this.retryAt = 2 * soFar.length;
    this.add(soFar);
  }

  /** True when it is time to parse again. */
  add(piece: string): boolean {
    this.length += piece.length;
    for (let at = 0; at < piece.length; at++) {
      const char = piece[at];
      if (this.isEscaped) this.isEscaped = false;
      else if (char === '"') this.isInText = !this.isInText;
      else if (this.isInText) this.isEscaped = char === '\\';
      else if (char === '{' || char === '[') this.depth++;
      else if ((char === '}' || char === ']') && --this.depth <= 0) return true;
    }
    return this.length >= this.retryAt;
  }
}

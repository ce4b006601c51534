import { QmfError, type QmfErrorCode } from '../errors/qmf-error.js';

/** A place in a file. Both count from 1, and columns count characters. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** Where every file starts. */
export const START: Position = { line: 1, column: 1 };

const SURROGATE_PAIR = /[\ud800-\udbff][\udc00-\udfff]/g;

/** The position that follows `text`, which starts at `from`. */
export function after(text: string, from = START): Position {
  let { line } = from;
  let lineStart = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', lineStart)) {
    line++;
    lineStart = at + 1;
  }
  const width = text.slice(lineStart).replace(SURROGATE_PAIR, '.').length;
  return { line, column: (lineStart === 0 ? from.column : 1) + width };
}

/** An error about a file. Its message starts with the place, which its `data` has too. */
export function errorAt(code: QmfErrorCode, { line, column }: Position, problem: string): QmfError {
  return new QmfError(code, `line ${line}, column ${column}: ${problem}`, {
    data: { line, column },
  });
}

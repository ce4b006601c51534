import { styleText } from 'node:util';

/** A colour or a weight. */
export type Style = 'bold' | 'dim' | 'red' | 'yellow' | 'green' | 'cyan';

/** Whether the cursor can be moved on this stream. */
export function isScreen(stream: NodeJS.WriteStream): boolean {
  return stream.isTTY === true && process.env.TERM !== 'dumb';
}

/** Styles text for standard output, if that is a terminal and `NO_COLOR` is not set. */
export function paint(style: Style | undefined, text: string): string {
  const isWanted = style && text && isScreen(process.stdout) && !process.env.NO_COLOR;
  // Node's own check has further rules: it drops colour under `CI`, or for a `TERM` new to it.
  return isWanted ? styleText(style, text, { validateStream: false }) : text;
}

/** The columns that output may fill. A file or a pipe takes lines of any length. */
export function outputWidth(): number {
  return (process.stdout.isTTY && process.stdout.columns) || Number.POSITIVE_INFINITY;
}

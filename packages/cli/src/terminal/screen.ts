const ENTER = '\x1b[?1049h\x1b[?25l';
const LEAVE = '\x1b[?25h\x1b[?1049l';
const HOME = '\x1b[H';
const CLEAR_LINE = '\x1b[2K';
const CLEAR_BELOW = '\x1b[J';
/** The fewest milliseconds between two frames, however many agents report. */
const FRAME_TIME = 200;

/** Takes over the terminal with a picture that is drawn anew, and puts back what was there. */
export class Screen implements Disposable {
  private timer: NodeJS.Timeout | undefined;
  private readonly leave = () => void process.stdout.write(LEAVE);

  /** `render` gives at most `height` lines that are safe to print, none wider than `width`. */
  constructor(private readonly render: (width: number, height: number) => string[]) {
    process.stdout.on('resize', this.refresh).write(ENTER);
    process.once('exit', this.leave);
    this.draw();
  }

  /** Draws the picture soon. */
  readonly refresh = (): void => {
    this.timer ??= setTimeout(() => this.draw(), FRAME_TIME);
  };

  [Symbol.dispose](): void {
    clearTimeout(this.timer);
    process.stdout.off('resize', this.refresh);
    process.off('exit', this.leave);
    this.leave();
  }

  private draw(): void {
    const { stdout } = process;
    this.timer = undefined;
    // The last row stays free, so that the picture never scrolls.
    const lines = this.render(stdout.columns || 80, (stdout.rows || 24) - 1);
    stdout.write(HOME + lines.map((line) => `${CLEAR_LINE}${line}\n`).join('') + CLEAR_BELOW);
  }
}

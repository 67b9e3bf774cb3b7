// The progress bar on standard error.
import { counted, formatBytes } from '../text/quantities.js';
import { send, type Sink } from '../base/streams.js';
import type { Progress } from './native-run.js';

const FIRST_DRAW_MILLISECONDS = 1000;
const BAR_CELLS = 20;
const ERASE_LINE = '\r\x1b[K';
// A line that is too long is cut at the margin, so that it can still be erased.
const NO_WRAP = '\x1b[?7l';
const WRAP = '\x1b[?7h';

function formatDuration(seconds: number): string {
  const whole = Math.ceil(seconds);
  const [minute, second] = [Math.floor(whole / 60) % 60, whole % 60].map((part) =>
    String(part).padStart(2, '0'),
  );
  return `${whole >= 3600 ? `${Math.floor(whole / 3600)}:` : ''}${minute ?? ''}:${second ?? ''}`;
}

/** Progress as it is shown. `share` runs from 0 to 1. */
export interface Reading extends Progress {
  readonly share: number;
}

/** Another pass can always follow, so only the end of the scan fills the bar. */
const MOST_SHARE = 0.99;

export const NOT_STARTED: Reading = { done: 0, total: 0, inodes: 0, share: 0 };

/**
 * Never falls, though the total grows with each pass and a cluster counts anew in each round: the work that is
 * left is spread over what is left of the bar.
 */
export function advance(last: Reading, now: Progress): Reading {
  const done = Math.max(last.done, now.done);
  const total = Math.max(done, now.total);
  const step = done > last.done ? (done - last.done) / (total - last.done) : 0;
  const share = Math.min(last.share + (1 - last.share) * step, MOST_SHARE);
  return { done, total, inodes: Math.max(last.inodes, now.inodes), share };
}

export function formatProgress({ done, total, inodes, share }: Reading, seconds: number): string {
  const bar = '#'.repeat(Math.floor(share * BAR_CELLS)).padEnd(BAR_CELLS, '-');
  const rate = `${formatBytes(Math.round(done / seconds))}/s`;
  const left = done > 0 && done < total ? `  ${formatDuration((seconds * (total - done)) / done)} left` : '';
  return `[${bar}] ${String(Math.floor(share * 100)).padStart(3)}%  ${counted(inodes, 'inode')}  ${rate}${left}`;
}

/** On a terminal it is one line that is redrawn; elsewhere, a new line every second. */
export class ProgressBar {
  private timer: NodeJS.Timeout | undefined;
  private drawn = false;
  private held = false;
  private writing = Promise.resolve();

  constructor(
    private readonly sink: Sink,
    private readonly onTerminal: boolean,
  ) {}

  start(progress: () => Progress): void {
    const started = Date.now();
    let reading = NOT_STARTED;
    const draw = (): void => {
      this.timer = setTimeout(draw, this.onTerminal ? 200 : 1000);
      if (this.held) return;
      reading = advance(reading, progress());
      const line = formatProgress(reading, (Date.now() - started) / 1000);
      this.write(this.onTerminal ? `${ERASE_LINE}${NO_WRAP}${line}${WRAP}` : `${line}\n`);
      this.drawn = this.onTerminal;
    };
    this.timer = setTimeout(draw, FIRST_DRAW_MILLISECONDS);
  }

  /** Takes the bar off the screen for `print`, and keeps it off if the cursor is left inside a line. */
  async around(print: () => Promise<void>, endsLine = true): Promise<void> {
    await this.erase();
    await print();
    this.held = !endsLine;
  }

  async stop(): Promise<void> {
    clearTimeout(this.timer);
    await this.erase();
  }

  private erase(): Promise<void> {
    this.held = true;
    if (this.drawn) this.write(ERASE_LINE);
    this.drawn = false;
    return this.writing;
  }

  private write(text: string): void {
    this.writing = this.writing.then(() => send(this.sink, text)).catch(() => undefined);
  }
}

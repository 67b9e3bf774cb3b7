// Standard output of a script. One buffer for `print`, the console and the plan's actions keeps them in order,
// and spares a system call for each line.
import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { codeOf, type InoqError, writeFailure } from '../base/errors.js';
import { isTerminal, send, writeAll } from '../base/streams.js';
import { printable, printableLine } from '../text/escape.js';

const STDOUT = 1;
/** Code that prints more than this at a stretch is made to wait for the reader. */
const MOST_HELD = 2 ** 20;

export class ScriptOutput {
  /** Aborted when nothing more can be written. */
  readonly ended = new AbortController();
  /** Unset if the reader has merely left. */
  failure: InoqError | undefined;
  /** Set by a caller that awaits `flush` often. Without one, writes block, so that nothing piles up. */
  paced = false;
  private held = '';
  private writing = Promise.resolve();
  private writesUnderWay = 0;
  private scheduled = false;

  private constructor(readonly onTerminal: boolean) {}

  static async open(): Promise<ScriptOutput> {
    const output = new ScriptOutput(await isTerminal(STDOUT));
    // For a script that calls process.exit.
    process.once('exit', () => {
      output.flushNow();
    });
    return output;
  }

  readonly print = (text: string, ...more: unknown[]): void => {
    if (more.length > 0) throw new TypeError('print takes one string; join the values first');
    if (typeof text !== 'string')
      throw new TypeError(`print takes a string, not ${typeof text}; is the attribute in attrs?`);
    this.hold(`${this.onTerminal ? printableLine(text) : text}\n`);
  };

  /** From now on console.log writes here. */
  takeOverConsole(): void {
    const stdout = new Writable({
      decodeStrings: false,
      write: (text: string, _encoding, done): void => {
        this.hold(this.onTerminal ? printable(text) : text);
        done();
      },
    });
    globalThis.console = new Console({
      stdout,
      stderr: process.stderr,
      colorMode: false,
      ignoreErrors: false,
    });
  }

  /** Resolves once all that was printed is written, followed by `data`. */
  readonly flush = (data?: Uint8Array): Promise<void> => {
    for (const piece of [this.takeHeld(), data]) {
      if (!piece?.length) continue;
      this.writesUnderWay++;
      this.writing = this.writing
        .then(() => (this.ended.signal.aborted ? undefined : send(STDOUT, piece)))
        .catch(this.fail)
        .finally(() => this.writesUnderWay--);
    }
    return this.writing;
  };

  private hold(text: string): void {
    this.held += text;
    if (this.held.length > MOST_HELD && this.writesUnderWay === 0) this.flushNow();
    if (this.scheduled) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      if (this.paced) void this.flush();
      else this.flushNow();
    });
  }

  private takeHeld(): string {
    const text = this.held;
    this.held = '';
    return text;
  }

  private flushNow(): void {
    const text = this.takeHeld();
    try {
      if (!this.ended.signal.aborted) writeAll(STDOUT, text);
    } catch (error) {
      this.fail(error);
    }
  }

  private readonly fail = (cause: unknown): void => {
    if (codeOf(cause) !== 'EPIPE') this.failure = writeFailure('standard output', cause);
    this.ended.abort();
  };
}

/** Node writes to a pipe in the background, and loses the rest at exit. */
export const drained = (stream: NodeJS.WriteStream): Promise<unknown> =>
  stream.writableLength === 0 ? Promise.resolve() : new Promise((resolve) => stream.write('', resolve));

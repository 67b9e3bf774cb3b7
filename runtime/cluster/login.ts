// From ssh to the agent's first word. A shell's start-up files run in between, and may print or read anything.
import type { Connection, Ending } from './clush.js';
import { parseLine } from './frames.js';
import type { Reply } from './protocol.js';
import type { Switchboard } from './switchboard.js';

const WORDS_KEPT = 3;
const LONGEST_QUOTE = 200;
const SSH_FAILED = 255;
const NOT_FOUND = 127;
/** What ends the input on a terminal. */
const END_OF_TEXT = '\x04';

const TRIAL_AFTER_SECONDS = 3;
/** If all logins are slow because this host is busy, twice as many would not help. */
const TRIALS_AT_ONCE = 4;

/** The last things that ssh, the shell or inoq said outside the protocol. */
export class LastWords {
  private readonly lines = { stdout: [] as string[], stderr: [] as string[] };

  note(stream: 'stdout' | 'stderr', line: string): void {
    // A terminal echoes our own lines.
    const text = line.replace(/#inoq\t.*|^#+$/, '').trim();
    if (text !== '')
      this.lines[stream] = [...this.lines[stream], text.slice(0, LONGEST_QUOTE)].slice(-WORDS_KEPT);
  }

  /** What came before the agent's first word explains nothing that happens later. */
  forgetBanner(): void {
    this.lines.stdout = [];
  }

  /** On a terminal, errors come on standard output. */
  toString(): string {
    const lines = [...this.lines.stdout, ...this.lines.stderr];
    return lines.length > 0 ? ` (${lines.join('; ')})` : '';
  }
}

export function explainEnd(ending: Ending, hasStarted: boolean): string {
  if (typeof ending === 'string') return ending;
  if (hasStarted)
    return ending === SSH_FAILED
      ? 'the connection was lost, or inoq was killed'
      : `inoq ended with status ${ending}`;
  if (ending === SSH_FAILED) return 'cannot be reached';
  if (ending === NOT_FOUND) return 'inoq is not installed, or not in the PATH that ssh gives it';
  if (ending === 0) return 'the login ended without running inoq';
  return `inoq failed to start with status ${ending}, and may be an incompatible version`;
}

/**
 * Tells a login that is slow from one that waits for the end of its input. It logs in a second time, with no input.
 * If the agent starts there and still not on the first connection, the input is what holds it up.
 */
export class LoginTrial {
  private connection: Connection | undefined;
  private seconds = 0;
  private dueAt = Infinity;

  constructor(
    private readonly node: string,
    private readonly switchboard: Switchboard,
    /** Those of all nodes that are logging in. */
    private readonly underWay: Set<LoginTrial>,
  ) {}

  /** Call it while the agent has not spoken. Returns the cause once it is known. */
  check(seconds: number): string | undefined {
    this.seconds = seconds;
    if (seconds >= TRIAL_AFTER_SECONDS && this.underWay.size < TRIALS_AT_ONCE)
      this.connection ??= this.open();
    if (seconds < this.dueAt) return undefined;
    return "the login reads standard input, so inoq does not start; make the shell's start-up files (such as ~/.bashrc) leave it alone";
  }

  end(): void {
    this.underWay.delete(this);
    this.connection?.drop();
  }

  private open(): Connection {
    const openedAt = this.seconds;
    this.underWay.add(this);
    const note = (): void => {
      this.underWay.delete(this);
      // The busier the hosts are, the more one login's time differs from another's.
      const grace = TRIAL_AFTER_SECONDS + this.seconds - openedAt;
      this.dueAt = Math.min(this.dueAt, this.seconds + grace);
    };
    const connection = this.switchboard.open(this.node, {
      line: (line) => {
        if (parseLine<Reply>(line)) note();
      },
      complaint: () => undefined,
      end: (ending) => {
        this.underWay.delete(this);
        // Another shell has taken the place of the first, and has read its commands to the end.
        if (typeof ending === 'number' && ending !== SSH_FAILED) note();
      },
    });
    connection.write(END_OF_TEXT);
    connection.endInput();
    return connection;
  }
}

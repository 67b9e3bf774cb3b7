// What the commands print on standard error, as the library passes it on.
import { send, type Sink } from '../base/streams.js';

export const PROGRAM = 'inoq';
const PREFIX = `${PROGRAM}: `;
const WARNING = 'warning: ';
const MOST_KEPT = 20;

function warn(message: string): void {
  process.emitWarning(message, 'InoqWarning');
}

export class Messages {
  private readonly first: string[] = [];

  constructor(private readonly listener: ((message: string) => Promise<void>) | undefined) {}

  /** The first messages that are no warnings: what went wrong. */
  get problems(): readonly string[] {
    return this.first;
  }

  /** After a complete answer, the other messages were advice. */
  passOnAdvice(): void {
    if (!this.listener) this.first.forEach(warn);
  }

  readonly sink: Sink = async (data) => {
    const text = data.toString();
    // Anything else is the output of an action that names /dev/stderr.
    if (!text.startsWith(PREFIX)) return send(2, data);
    const message = text.slice(PREFIX.length, -1);
    const isWarning = message.startsWith(WARNING);
    if (!isWarning && this.first.length < MOST_KEPT) this.first.push(message);
    if (this.listener) await this.listener(message);
    else if (isWarning) warn(message.slice(WARNING.length));
  };
}

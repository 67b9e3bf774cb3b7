import type { Progress } from '../scan/native-run.js';
import type { Frame } from './channel.js';

/** A task's view of the calling host. `Input` and `Output` are the labels of the frames. */
export interface Caller<Input, Output> {
  /** Throws if the calling host goes away before it has sent all. */
  readonly input: AsyncIterable<Frame<Input>>;
  /** Waits while the calling host is behind. */
  send(label: Output, data?: Uint8Array): Promise<void>;
  /** For the name of a user or group, as in accounts.ts. */
  ask(question: string): Promise<string>;
  /** The calling host has gone, or has told the node to stop. */
  readonly signal: AbortSignal;
  /** Asked with each heartbeat. */
  progress?: () => Progress;
  /** From the agent's own command line: the only place where a task may write. */
  readonly outputDirectory: string | undefined;
}

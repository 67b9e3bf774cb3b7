// One run of a task on a node, as the calling host sees it.
import type { Progress } from '../scan/native-run.js';
import { Channel, type Frame, type Transmit } from './channel.js';
import type { InputOf, OutputOf, ResultOf, TaskName } from './tasks.js';

/** The task has thrown an error on its node, which lives on. */
export class TaskFailure extends Error {}

/** The node has died, or the cluster was closed. */
export class NodeLoss extends Error {}

export type Input<Name extends TaskName> =
  | Iterable<{ readonly label: InputOf<Name>; readonly data: Uint8Array }>
  | AsyncIterable<{ readonly label: InputOf<Name>; readonly data: Uint8Array }>;

/** The loop gives the task's frames, and ends when the task has. It throws a NodeLoss or a TaskFailure. */
export class Call<Name extends TaskName = TaskName> implements AsyncIterable<Frame<OutputOf<Name>>> {
  progress: Progress | undefined;
  /** Set when the loop ends. A task that stops because the cluster is closed may still leave one. */
  lastResult: ResultOf<Name> | undefined;
  readonly channel: Channel<InputOf<Name> | null, OutputOf<Name>>;
  private isOver = false;
  private failure: Error | undefined;

  constructor(window: number, transmit: Transmit) {
    this.channel = new Channel(window, transmit);
  }

  /** After the loop. */
  get result(): ResultOf<Name> {
    if (!this.isOver) throw new Error('the task has not ended');
    return this.lastResult as ResultOf<Name>;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Frame<OutputOf<Name>>, void> {
    yield* this.channel;
    if (this.failure) throw this.failure;
  }

  /** All frames, for a task whose answer fits in memory. */
  async collect(): Promise<{ frames: Frame<OutputOf<Name>>[]; result: ResultOf<Name> }> {
    const frames = [];
    for await (const frame of this) frames.push(frame);
    return { frames, result: this.result };
  }

  /** Takes from the input only as fast as the node does. An error of the input comes out of the loop. */
  async feed(parameters: unknown, input: Input<Name>): Promise<void> {
    try {
      await this.channel.send(null, Buffer.from(JSON.stringify(parameters)));
      for await (const { label, data } of input) {
        if (this.isOver) return;
        await this.channel.send(label, data);
      }
      await this.channel.end();
    } catch (error) {
      this.abandon(error as Error);
    }
  }

  /** The frames that have come are still delivered. */
  finish(failure?: TaskFailure): void {
    this.isOver = true;
    this.failure = failure;
    this.channel.close();
  }

  abandon(failure: Error): void {
    this.isOver = true;
    this.channel.close(failure);
  }
}

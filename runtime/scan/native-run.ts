// One native scan as an async stream of chunks.
import type { NativeChunk, NativeRequest, NativeScan, NativeSummary } from '../addon/types.js';
import { callAddon } from '../addon/load.js';
import { Condition } from '../base/condition.js';
import { InoqError } from '../base/errors.js';

export type Progress = ReturnType<NativeScan['progress']>;

type Feed = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export interface RunOptions {
  /** Stops the scan. The stream then ends as usual, and the summary says `stopped`. */
  readonly signal?: AbortSignal | undefined;
  /** The `records` chunks for a `replay`, or the mail from other servers. */
  readonly feed?: Feed | undefined;
}

/**
 * The scan starts when the iteration does. Its threads block while chunks are not taken, and leaving the loop
 * stops them and waits for them. A scan that cannot start throws an InoqError from the loop.
 */
export class NativeRun implements AsyncIterable<NativeChunk> {
  private scan: NativeScan | undefined;
  private result: NativeSummary | undefined;
  private readonly news = new Condition();
  private feedFailure: { readonly error: unknown } | undefined;

  constructor(
    private readonly request: NativeRequest,
    private readonly options: RunOptions = {},
  ) {}

  /** Once the loop is over. */
  get summary(): NativeSummary {
    if (!this.result) throw new InoqError('internal', 'the scan has not ended');
    return this.result;
  }

  progress(): Progress {
    return this.scan?.progress() ?? { done: 0, total: 0, inodes: 0 };
  }

  answer(question: Uint8Array, text: Uint8Array): void {
    this.scan?.answer(question, text);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<NativeChunk, void> {
    const { signal, feed } = this.options;
    if (signal?.aborted) throw new InoqError('aborted', 'the scan was stopped', { cause: signal.reason });
    const scan = (this.scan = callAddon((addon) => addon.start(this.request, this.wake)));
    const stop = (): void => {
      scan.stop();
    };
    signal?.addEventListener('abort', stop);
    if (feed) void this.pump(scan, feed);
    try {
      for (let chunks; (chunks = await this.nextChunks(scan));) {
        // A caller that drops the iterator must not keep the process from ending.
        scan.keepAlive(false);
        yield* chunks;
        // A slow caller always finds more chunks waiting, and would starve timers and signals.
        await new Promise((resume) => setImmediate(resume));
      }
    } finally {
      signal?.removeEventListener('abort', stop);
      if (!this.result) stop();
      while (await this.nextChunks(scan));
    }
    if (this.feedFailure) throw this.feedFailure.error;
    const { failure } = this.summary;
    if (failure) throw new InoqError(failure.code, failure.message);
  }

  private readonly wake = (): void => {
    this.news.changed();
  };

  private async nextChunks(scan: NativeScan): Promise<NativeChunk[] | undefined> {
    scan.keepAlive(true);
    while (!this.result) {
      // In this order: once there is a summary, no chunk can follow those that are taken.
      const summary = scan.summary();
      const chunks = scan.take();
      if (chunks.length > 0) return chunks;
      if (summary === undefined) await this.news.next();
      else this.result = JSON.parse(summary) as NativeSummary;
    }
    this.wake();
    return undefined;
  }

  private async pump(scan: NativeScan, feed: Feed): Promise<void> {
    try {
      for await (const records of feed) {
        while (!this.result && !scan.feed(records)) await this.news.next();
        if (this.result) return;
      }
      scan.endFeed();
    } catch (error) {
      this.feedFailure = { error };
      scan.stop();
    }
  }
}

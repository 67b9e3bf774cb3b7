// One scan of the library: it runs a plan as the commands do, and hands over its batches on request.
import { setImmediate } from 'node:timers/promises';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import { currentTime } from '../host/clock.js';
import { InoqError } from '../base/errors.js';
import { prepareOperands } from '../starts/prepare.js';
import { runPlan } from '../scan/run-plan.js';
import { EXIT, judge } from '../scan/verdict.js';
import { areStartingPoints } from '../starts/operands.js';
import { Rows } from './batch.js';
import { compileQuery } from './compile.js';
import { factsOf } from './devices.js';
import { Handoff } from './handoff.js';
import { Messages, PROGRAM } from './messages.js';
import { nanosecondsOf, type ScanOptions } from './options.js';
import type { ScannedDevice } from './records.js';

export interface Summary {
  /** False if files may be missing for any reason, also an allowed one or a loop that was left. */
  readonly complete: boolean;
  /** Inodes in use that were read. */
  readonly inodes: number;
  /** Files left out because a value is unknown. */
  readonly undecided: number;
  /** Damaged structures that were skipped. */
  readonly damaged: number;
  /** Removals, commands and writes that failed. */
  readonly failedActions: number;
  readonly bytesRead: number;
}

export function summaryOf(native: NativeSummary, allDelivered: boolean): Summary {
  const { inodes, undecided, damaged, failedActions, bytesRead, ending } = native;
  const complete = allDelivered && ending !== 'closed' && judge(native).status === EXIT.complete;
  return { complete, inodes, undecided, damaged, failedActions, bytesRead };
}

export const DEFAULT_ATTRS = ['path'] as const;

export class Run {
  summary: Summary | undefined;
  private readonly compiled: ReturnType<typeof compileQuery>;
  private readonly now: bigint;
  private readonly chunks = new Handoff<NativeChunk>();
  private readonly stopper = new AbortController();
  private devices: readonly ScannedDevice[] = [];
  private running: Promise<void> | undefined;
  private failure: { readonly error: unknown } | undefined;

  constructor(
    private readonly deviceNames: readonly string[],
    private readonly options: ScanOptions,
  ) {
    this.now = nanosecondsOf(options.now) ?? currentTime();
    this.compiled = compileQuery(
      options.where,
      options.attrs ?? DEFAULT_ATTRS,
      this.now,
      areStartingPoints(deviceNames),
    );
  }

  /** The first call starts the scan. Undefined at the end of a complete answer. */
  async next(): Promise<Rows | undefined> {
    this.throwIfAborted();
    this.running ??= this.execute();
    const chunk = await this.chunks.take();
    // Batches can be ready for as long as the scan lasts, and timers must still fire.
    await setImmediate();
    if (!chunk) await this.running;
    this.throwIfAborted();
    if (chunk) return new Rows(chunk, this.devices);
    if (this.failure) throw this.failure.error;
    return undefined;
  }

  throwIfAborted(): void {
    const { signal } = this.options;
    if (signal?.aborted) throw new InoqError('aborted', 'the scan was aborted', { cause: signal.reason });
  }

  readonly stop = (): void => {
    this.stopper.abort();
    this.chunks.close();
  };

  /** Resolves once every thread has ended. */
  async close(): Promise<void> {
    this.stop();
    await this.running;
  }

  private async execute(): Promise<void> {
    const { signal } = this.options;
    signal?.addEventListener('abort', this.stop);
    try {
      await this.runToEnd();
    } catch (error) {
      this.failure ??= { error };
    } finally {
      signal?.removeEventListener('abort', this.stop);
      this.chunks.close();
    }
  }

  /** What a caller's function throws ends the scan, and comes out of the loop as it is. */
  private guarded<Value>(callback: (value: Value) => unknown): (value: Value) => Promise<void> {
    return async (value) => {
      try {
        if (!this.stopper.signal.aborted) await callback(value);
      } catch (error) {
        this.failure ??= { error };
        this.stop();
      }
    };
  }

  private async runToEnd(): Promise<void> {
    const { clientMount, allowUnknown, onOutput, onMessage } = this.options;
    const { threads, eachLink, sorted, allInodes, dryRun, direct, rateLimit, memory } = this.options;
    const deviceSet = await prepareOperands(this.deviceNames, this.compiled.plan, {
      with: this.options.with,
      journals: this.options.journals,
      clientMount,
      request: { allInodes },
    });
    this.devices = factsOf(deviceSet);
    const messages = new Messages(onMessage && this.guarded(onMessage));
    const streams = {
      program: PROGRAM,
      stdout: onOutput ? this.guarded(onOutput) : 1,
      stderr: messages.sink,
    };
    const { signal } = this.stopper;
    const { status, summary } = await runPlan(this.compiled, deviceSet, streams, {
      allowUnknown,
      progress: false,
      signal,
      request: { threads, eachLink, sorted, allInodes, dryRun, direct, rateLimit, memory, now: this.now },
      onChunk: (chunk) => (chunk.stream === 'batch' ? this.chunks.give(chunk) : undefined),
    });
    this.summary = summaryOf(summary, !signal.aborted);
    if (status === EXIT.complete && summary.ending !== 'closed') {
      messages.passOnAdvice();
      return;
    }
    const reasons =
      summary.ending === 'closed'
        ? ['the reader of its output has left']
        : new Set([...messages.problems, ...judge(summary, allowUnknown).messages]);
    throw new InoqError('incomplete', ['the answer is incomplete:', ...reasons].join('\n  '));
  }
}

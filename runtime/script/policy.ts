// Calls a JavaScript function for each file that a native plan selects.
import { setImmediate } from 'node:timers/promises';
import type { DeviceSet } from '../devices/device-set.js';
import { prepareOperands } from '../starts/prepare.js';
import { currentTime } from '../host/clock.js';
import { type AnyRecord, Rows } from '../library/batch.js';
import { compileQuery } from '../library/compile.js';
import { factsOf } from '../library/devices.js';
import type { ScanOptions as LibraryOptions } from '../library/options.js';
import { type Summary, summaryOf } from '../library/run.js';
import { defaultThreads } from '../scan/request.js';
import { runPlan, type ScanOptions } from '../scan/run-plan.js';
import { EXIT, judge } from '../scan/verdict.js';
import { areStartingPoints } from '../starts/operands.js';
import type { Streams } from '../base/streams.js';
import type { Invocation, PolicyContext } from './module-types.js';
import type { ScriptOutput } from './output.js';

export interface PolicyModule {
  readonly where?: LibraryOptions['where'];
  readonly attrs: readonly string[];
  readonly each: (file: AnyRecord, scan: PolicyContext) => unknown;
  readonly end?: ((summary: Summary) => unknown) | undefined;
}

/** What the command line has settled before a policy runs. */
export interface Stage {
  readonly invocation: Invocation;
  readonly deviceSet: DeviceSet;
  readonly options: ScanOptions;
  readonly streams: Streams;
  readonly output: ScriptOutput;
}

/** Wraps what a policy throws once the scan has begun. */
export class PolicyFailure extends Error {}

/** How long a slow policy may keep signals and its own output waiting. */
const TURN_MILLISECONDS = 20;

export function checkedStatus(status: unknown): number {
  if (typeof status === 'number' && Number.isInteger(status) && status >= 0 && status <= 255) return status;
  throw new RangeError(`an exit status is a whole number from 0 to 255, not ${String(status)}`);
}

function failed(cause: unknown): never {
  throw new PolicyFailure('the policy failed', { cause });
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';

/** Gives the exit status. */
export async function runPolicy(policy: PolicyModule, stage: Stage, signal: AbortSignal): Promise<number> {
  const { invocation, options, streams, output } = stage;
  const { now = currentTime(), threads = defaultThreads() } = options.request ?? {};
  const compiled = compileQuery(
    policy.where,
    [...policy.attrs, ...invocation.requiredAttrs],
    now,
    areStartingPoints(invocation.devices),
  );
  // What there is to say about starting points depends on the expression.
  const deviceSet = compiled.plan.starting
    ? await prepareOperands(invocation.devices, compiled.plan, options)
    : stage.deviceSet;
  const devices = factsOf(deviceSet);

  output.paced = true;
  const stopper = new AbortController();
  const state: { halted: boolean; chosenStatus?: number } = { halted: false };
  const halt = (): void => {
    state.halted = true;
    stopper.abort();
  };
  const stop = (status: number = EXIT.complete): void => {
    state.chosenStatus ??= checkedStatus(status);
    halt();
  };
  for (const reason of [signal, output.ended.signal]) {
    if (reason.aborted) return EXIT.complete;
    reason.addEventListener('abort', halt);
  }

  async function visit(rows: Rows): Promise<void> {
    const { device, thread } = rows;
    const context = { ...invocation, device, thread, threadCount: threads, print: output.print, stop };
    let turnEnds = Date.now() + TURN_MILLISECONDS;
    for (let row = 0; row < rows.count && !state.halted; row++) {
      const result = policy.each(rows.at(row), context);
      if (isThenable(result)) await result;
      if (Date.now() < turnEnds) continue;
      await Promise.all([output.flush(), setImmediate()]);
      turnEnds = Date.now() + TURN_MILLISECONDS;
    }
    await output.flush();
  }

  const { status, summary } = await runPlan(
    compiled,
    deviceSet,
    { ...streams, stdout: output.flush },
    {
      ...options,
      // The bar knows nothing of what a script prints.
      progress: options.progress ?? (output.onTerminal ? false : undefined),
      signal: stopper.signal,
      request: { ...options.request, now, threads, terminal: output.onTerminal },
      onChunk: async (chunk) => {
        if (chunk.stream !== 'batch' || state.halted) return;
        const rows = new Rows(chunk, devices);
        await visit(rows).catch(failed);
        rows.release();
      },
    },
  );
  if (signal.aborted || output.ended.signal.aborted) return summary.damaged > 0 ? status : EXIT.complete;
  await Promise.resolve(summaryOf(summary, !state.halted)).then(policy.end).catch(failed);
  if (state.chosenStatus === undefined) return status;
  // A stop that was asked for is no failure, but it does not hide one.
  const ending = summary.ending === 'stopped' ? 'quit' : summary.ending;
  return state.chosenStatus || judge({ ...summary, ending }, options.allowUnknown).status;
}

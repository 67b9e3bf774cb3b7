// `inoq scan --script`: a module that exports a policy, or a program that calls the library itself.
import { nearest } from '../../compiler/index.js';
import { codeOf, InoqError } from '../base/errors.js';
import { check, FUNCTION, SCAN_RULES } from '../library/options.js';
import { DEFAULT_ATTRS } from '../library/run.js';
import { untilSignal } from '../scan/signals.js';
import { EXIT } from '../scan/verdict.js';
import { say } from '../base/streams.js';
import { describeFailure } from './failure.js';
import { acceptDevices, invocationOf, type Job } from './job.js';
import { type Exports, importScript, type Script } from './load.js';
import type { Invocation } from './module-types.js';
import { drained, ScriptOutput } from './output.js';
import { checkedStatus, PolicyFailure, type PolicyModule, runPolicy, type Stage } from './policy.js';

/** The library's errors that mean that nothing was scanned. */
const REFUSALS = ['usage', 'expression', 'plan', 'device', 'mount', 'output', 'addon', 'script'];

const isRefusal = (error: unknown): boolean =>
  error instanceof Error && error.name === 'InoqError' && REFUSALS.includes(codeOf(error) ?? '');

/** Resolves when no timer, request or scan is left. */
const idle = (): Promise<unknown> => new Promise((resolve) => process.once('beforeExit', resolve));

/** Node would exit with status 0. */
async function stalled({ name }: Script): Promise<never> {
  await idle();
  throw new InoqError('incomplete', `${name} waits for a promise that nothing can settle`);
}

/** A policy whose `where` is misspelt would run on every file. Other exports are the script's own business. */
function refuseSlips(exports: Exports, known: readonly string[], { name }: Script): void {
  const missing = known.filter((key) => exports[key] === undefined);
  for (const key of Object.keys(exports).filter((other) => !known.includes(other))) {
    const meant = nearest(key, missing, 1);
    if (meant === undefined) continue;
    throw new InoqError(
      'script',
      `${name}: unknown export "${key}"; did you mean ${meant}? If not, rename it or do not export it`,
    );
  }
}

function policyOf(exports: Exports, script: Script): PolicyModule {
  const { default: each, where, attrs = DEFAULT_ATTRS, end } = exports;
  const rules = { where: SCAN_RULES.where, attrs: SCAN_RULES.attrs, default: FUNCTION, end: FUNCTION };
  refuseSlips(exports, Object.keys(rules), script);
  for (const [key, rule] of Object.entries(rules)) {
    if (exports[key] !== undefined) check(`${script.name}: the export "${key}"`, exports[key], rule);
  }
  return { each, where, attrs, end } as PolicyModule;
}

class ScriptRun {
  private phase: 'loading' | 'policy' | 'program' = 'loading';
  private signal: AbortSignal | undefined;

  constructor(
    private readonly script: Script,
    private readonly stage: Stage,
  ) {}

  async run(): Promise<number> {
    const { output } = this.stage;
    const status = await Promise.race([this.work(), this.readerLeft()]).catch((error: unknown) =>
      this.report(error),
    );
    if (this.signal?.aborted) return status;
    await Promise.all([output.flush(), drained(process.stdout), drained(process.stderr)]);
    if (output.failure) throw output.failure;
    return status || Number(process.exitCode ?? EXIT.complete);
  }

  private async work(): Promise<number> {
    const status = await Promise.race([this.perform(), stalled(this.script)]);
    // What the script has left running, such as a write to a file, may finish, as it would under Node.
    if (!this.signal?.aborted && !this.stage.output.ended.signal.aborted) await idle();
    return status;
  }

  private async perform(): Promise<number> {
    const { script, stage } = this;
    const exports = await importScript(script);
    if (exports['default'] !== undefined) {
      this.phase = 'policy';
      const policy = policyOf(exports, script);
      return untilSignal((signal) => runPolicy(policy, stage, (this.signal = signal)));
    }
    this.phase = 'program';
    if (typeof exports['main'] === 'function') {
      const main = exports['main'] as (given: Invocation) => unknown;
      return checkedStatus((await main(stage.invocation)) ?? EXIT.complete);
    }
    refuseSlips(exports, ['default', 'main'], script);
    if (stage.invocation.devices.length === 0 && !('where' in exports || 'attrs' in exports))
      return EXIT.complete;
    throw new InoqError(
      'script',
      `${script.name} exports neither a policy, as its default, nor a function main; no device was scanned`,
    );
  }

  /** A policy is stopped in good order, but a program would go on printing to no one. */
  private readerLeft(): Promise<number> {
    return new Promise((resolve) => {
      this.stage.output.ended.signal.addEventListener('abort', () => {
        if (this.phase !== 'policy') resolve(EXIT.complete);
      });
    });
  }

  private async report(error: unknown): Promise<number> {
    const { output, streams, invocation } = this.stage;
    await output.flush();
    const cause = error instanceof PolicyFailure ? error.cause : error;
    await say(streams, describeFailure(cause, this.script, invocation.debug));
    const scannedNothing = isRefusal(error) || (this.phase === 'loading' && codeOf(error) !== 'incomplete');
    return scannedNothing ? EXIT.refused : EXIT.incomplete;
  }
}

/** Gives the exit status. */
export async function runScript(script: Script, job: Job): Promise<number> {
  const invocation = invocationOf(job);
  const deviceSet = await acceptDevices(job);
  const output = await ScriptOutput.open();
  output.takeOverConsole();
  return new ScriptRun(script, { ...job, invocation, deviceSet, output }).run();
}

import { InoqError } from '../base/errors.js';
import type { CheckOutcome } from '../verify/check.js';
import type { Finding } from '../verify/finding.js';
import { type Check, CHECKS } from '../verify/kinds.js';
import { Handoff } from './handoff.js';
import { check, checkOptions, DEVICES, SCAN_RULES, type ScanOptions } from './options.js';

export interface VerifyOptions extends Pick<
  ScanOptions,
  'journals' | 'threads' | 'direct' | 'rateLimit' | 'memory' | 'signal' | 'onMessage'
> {
  /** By default, all. */
  readonly types?: readonly Check[] | undefined;
  /** The loop ends without an error even if something could not be checked. */
  readonly allowUnknown?: boolean | undefined;
}

export interface VerifySummary {
  readonly faults: number;
  /** Everything was checked. */
  readonly complete: boolean;
  /** What was not, and why. */
  readonly notChecked: readonly string[];
  /** A target was in use, so the findings are of no one moment. */
  readonly live: boolean;
  readonly inodes: number;
  readonly bytesRead: number;
}

/** It starts with its loop, and can be looped over once. */
export interface Verify extends AsyncIterable<Finding> {
  /** Set once the check has ended. */
  readonly summary: VerifySummary | undefined;
}

const isChecks = (value: unknown): boolean =>
  Array.isArray(value) &&
  value.length > 0 &&
  Array.from(value).every((word) => CHECKS.includes(word as Check));

const { journals, threads, direct, rateLimit, memory, signal, onMessage, allowUnknown } = SCAN_RULES;
const RULES = {
  ...{ journals, threads, direct, rateLimit, memory, signal, onMessage, allowUnknown },
  types: ['an array of "layout", "namespace" and "scrub"', isChecks],
} as const satisfies Record<keyof VerifyOptions, unknown>;

async function runCheck(
  devices: readonly string[],
  options: VerifyOptions,
  stop: AbortSignal,
  onFindings: (findings: readonly Finding[]) => Promise<void>,
): Promise<VerifySummary> {
  const [{ Verification, isLive }, { openLocalSite }] = await Promise.all([
    import('../verify/check.js'),
    import('../verify/site.js'),
  ]);
  const { types = CHECKS, threads, direct, rateLimit, memory } = options;
  const site = await openLocalSite(devices, { journals: options.journals }, stop);
  const outcome: CheckOutcome = await new Verification(site, {
    checks: types,
    settings: { threads, direct, rateLimit, memory },
    signal: stop,
    onFindings,
    onMessage:
      options.onMessage ??
      ((message) => {
        process.emitWarning(message.replace(/^warning: /, ''), 'InoqWarning');
      }),
  }).run();
  const { faults, notChecked, inodes, bytesRead, targets } = outcome;
  return {
    faults,
    complete: notChecked.length === 0,
    notChecked,
    live: targets.some(isLive),
    inodes,
    bytesRead,
  };
}

/**
 * Checks the targets of one Lustre file system against each other, and yields the faults. The loop throws if a device
 * cannot be read, and after the last finding if something could not be checked.
 */
export function verify(devices: string | readonly string[], given: VerifyOptions = {}): Verify {
  check('the devices', devices, DEVICES);
  checkOptions(given, RULES);
  const [paths, options] = [[devices].flat(), { ...given }];
  let summary: VerifySummary | undefined;
  let used = false;

  async function* findings(): AsyncGenerator<Finding, void> {
    const batches = new Handoff<readonly Finding[]>();
    const left = new AbortController();
    const stop = AbortSignal.any([left.signal, ...(options.signal ? [options.signal] : [])]);
    const running = runCheck(paths, options, stop, (batch) => batches.give(batch));
    const ended = running.then(
      () => {
        batches.close();
      },
      () => {
        batches.close();
      },
    );
    try {
      for (let batch; !stop.aborted && (batch = await batches.take());) yield* batch;
      if (stop.aborted) throw new InoqError('aborted', 'the check was aborted', { cause: stop.reason });
      summary = await running;
    } finally {
      left.abort();
      batches.close();
      await ended;
    }
    if (!summary.complete && !options.allowUnknown)
      throw new InoqError(
        'incomplete',
        ['not everything could be checked:', ...summary.notChecked].join('\n  '),
      );
  }

  return {
    [Symbol.asyncIterator]() {
      if (used) throw new InoqError('usage', 'a check can be looped over only once; call verify() again');
      used = true;
      return findings();
    },
    get summary() {
      return summary;
    },
  };
}

// Runs a plan on devices of this host, from the checks to the exit status.
import { type Compiled, formatDiagnostic, type Plan } from '../../compiler/index.js';
import type { NativeSummary } from '../addon/types.js';
import { fileSystemOf, requireMount, withRootFromClient } from '../devices/client-mount.js';
import type { DeviceOptions, DeviceSet, ScanDevice } from '../devices/device-set.js';
import { InoqError } from '../base/errors.js';
import { say, type Streams } from '../base/streams.js';
import { fitExclusions } from './exclusions.js';
import { NativeRun } from './native-run.js';
import { guardStreams } from './outputs.js';
import { buildRequest } from './request.js';
import { type ChunkHandler, type Outcome, Session, type SessionOptions } from './session.js';
import { EXIT } from './verdict.js';

export interface ScanOptions extends DeviceOptions, SessionOptions {
  /** Describe the plan, and the scan, on standard error. */
  readonly debug?: boolean | undefined;
  readonly debugScan?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onChunk?: ChunkHandler | undefined;
  /** Adds what the taker of the chunks has found, before the verdict. */
  readonly amend?: ((summary: NativeSummary) => Promise<NativeSummary>) | undefined;
}

/** Adds what the plan itself asks of a scan. */
export const optionsFor = ({ eachLink }: Plan, options: ScanOptions): ScanOptions =>
  eachLink ? { ...options, request: { ...options.request, eachLink } } : options;

/** Finds out which directory each mount shows, if the plan can depend on that. */
async function withMountRoots(
  devices: readonly ScanDevice[],
  { requiredAttrs }: Plan,
  options: ScanOptions,
): Promise<readonly ScanDevice[]> {
  const readsNames = requiredAttrs.includes('name') || requiredAttrs.includes('path');
  if (!readsNames && !options.request?.eachLink && !options.request?.sorted) return devices;
  const asked = devices.map((device) => ({ ...device, native: withRootFromClient(device.native) }));
  if (!asked.some(({ native }) => native.mountRootUnknown)) return asked;
  return (await import('./mount-root.js')).findMountRoots(asked, options);
}

/** Throws an InoqError if nothing could be scanned. Files are created only once the devices are accepted. */
export async function runPlan(
  given: Pick<Compiled, 'plan' | 'warnings'>,
  { devices: described, warnings: deviceWarnings, problems = [] }: DeviceSet,
  streams: Streams,
  chosen: ScanOptions,
): Promise<Outcome> {
  const options = optionsFor(given.plan, chosen);
  if (described.length === 0 && !given.plan.starting) throw new InoqError('usage', 'no device to scan');
  if (given.plan.ranksFirst) {
    guardStreams(streams, described);
    const { runOldestUntil } = await import('./oldest-until.js');
    return runOldestUntil(given, streams, options, (stage, to, settings, isFirst) =>
      runPlan(
        stage,
        { devices: described, ...(isFirst ? { warnings: deviceWarnings, problems } : { warnings: [] }) },
        to,
        settings,
      ),
    );
  }
  const devices = await withMountRoots(described, given.plan, options);
  for (const device of devices)
    requireMount(device.native, fileSystemOf(device), given.plan, options.request?.dryRun);
  const mounts = devices.map(({ native }) => native);
  const fitted = fitExclusions(given.plan, mounts, options.request?.dryRun);
  const { plan } = fitted?.compiled ?? given;
  const warnings = [...given.warnings, ...(fitted?.warnings ?? [])];
  guardStreams(streams, devices);
  for (const warning of warnings) await say(streams, formatDiagnostic(warning));
  for (const warning of deviceWarnings) await say(streams, `warning: ${warning}`);
  for (const problem of problems) await say(streams, problem);

  const targets = devices.flatMap(({ native, info, path }) => (native.listed ? (info.name ?? path) : []));
  const session = await Session.open(plan, devices, streams, options, { targets, problems });
  const conclude = async (summary: NativeSummary): Promise<Outcome> => {
    const outcome = await session.conclude(summary);
    if (outcome.summary.ending !== 'closed' && summary.undecided + outcome.summary.fidPaths > 0) {
      const hint = (await import('./absent-targets.js')).absenceHint(outcome.summary, devices);
      if (hint !== undefined) await session.say(hint);
    }
    return problems.length === 0
      ? outcome
      : { status: EXIT.incomplete, summary: { ...outcome.summary, ending: 'failed' } };
  };
  try {
    if (devices.length === 0) return await conclude((await import('../cluster/summaries.js')).NOTHING);
    const request = buildRequest(
      plan,
      devices.map(({ native }) => native),
      session.sinks,
      { stats: options.stats === true, terminal: session.sharesTerminal, ...options.request },
    );
    if (options.debug || options.debugScan) {
      const { planLines, scanLines } = await import('./debug.js');
      const lines = [...(options.debug ? planLines(plan) : []), ...scanLines(devices, request)];
      for (const line of lines) await session.say(`debug: ${line}`);
    }
    const run = new NativeRun(request, { signal: options.signal });
    await session.consume(run, options.onChunk);
    if (options.debugScan) await session.say(`debug: summary: ${JSON.stringify(run.summary)}`);
    return await conclude((await options.amend?.(run.summary)) ?? run.summary);
  } finally {
    await session.close();
  }
}

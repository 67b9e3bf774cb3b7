// `inoq find`: compile an expression, then run it.
import { compile, type Compiled, type CompileOptions, refuseHazard, type Source } from '../compiler/index.js';
import { currentTime } from './host/clock.js';
import type { ClusterChoice } from './cluster/run.js';
import { prepareOperands } from './starts/prepare.js';
import { systemHost } from './host/host.js';
import { runPlan, type ScanOptions } from './scan/run-plan.js';
import type { Outcome } from './scan/session.js';
import { startsFromDirectories } from './starts/operands.js';
import type { Streams } from './base/streams.js';

const LIPE_THREADS = 4;

export interface FindOptions
  extends ScanOptions, Pick<CompileOptions, 'dialect' | 'optimize' | 'fromDirectories'> {
  /** Scan on other hosts, instead of on devices of this one. */
  readonly cluster?: ClusterChoice | undefined;
}

export const compileHere = (
  source: Source,
  { dialect, optimize, fromDirectories, links, request }: FindOptions,
): Compiled =>
  compile(source, { host: systemHost(request?.now, links === 'H'), dialect, optimize, fromDirectories });

export async function find(
  devices: readonly string[],
  source: Source,
  streams: Streams,
  options: FindOptions,
): Promise<Outcome> {
  const request = {
    ...options.request,
    now: options.request?.now ?? currentTime(),
    threads: options.request?.threads ?? (options.dialect === 'lipe' ? LIPE_THREADS : undefined),
  };
  const fixed = {
    ...options,
    request,
    fromDirectories: startsFromDirectories(devices, source, options.links),
  };
  const compiled = compileHere(source, fixed);
  if (!request.dryRun) refuseHazard(compiled);
  if (!options.cluster)
    return runPlan(compiled, await prepareOperands(devices, compiled.plan, fixed), streams, fixed);
  const { runOnNodes } = await import('./cluster/run.js');
  return runOnNodes(compiled, devices, options.cluster, streams, fixed);
}

// `inoq find`: compile an expression, then run it.
import { compile, type Compiled, type CompileOptions, refuseHazard, type Source } from '../compiler/index.js';
import { currentTime } from './host/clock.js';
import type { ClusterChoice } from './cluster/run.js';
import { prepareDevices } from './devices/device-set.js';
import { systemHost } from './host/host.js';
import { runPlan, type ScanOptions } from './scan/run-plan.js';
import type { Outcome } from './scan/session.js';
import type { Streams } from './base/streams.js';

const LIPE_THREADS = 4;

export interface FindOptions extends ScanOptions, Pick<CompileOptions, 'dialect' | 'optimize'> {
  /** Scan on other hosts, instead of on devices of this one. */
  readonly cluster?: ClusterChoice | undefined;
}

export const compileHere = (source: Source, { dialect, optimize, request }: FindOptions): Compiled =>
  compile(source, { host: systemHost(request?.now), dialect, optimize });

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
  const fixed = { ...options, request };
  const compiled = compileHere(source, fixed);
  if (!request.dryRun) refuseHazard(compiled);
  if (!options.cluster) return runPlan(compiled, await prepareDevices(devices, fixed), streams, fixed);
  const { runOnNodes } = await import('./cluster/run.js');
  return runOnNodes(compiled, devices, options.cluster, streams, fixed);
}

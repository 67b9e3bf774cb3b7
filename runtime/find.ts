// `inoq find`: compile an expression, then run it.
import { compile, type Compiled, type CompileOptions, type Source } from '../compiler/index.js';
import { currentTime } from './clock.js';
import { systemHost } from './host.js';
import { runPlan, type ScanOptions } from './scan/run-plan.js';
import type { Outcome } from './scan/session.js';
import type { Streams } from './streams.js';

const LIPE_THREADS = 4;

export interface FindOptions extends ScanOptions, Pick<CompileOptions, 'dialect' | 'optimize'> {}

export const compileHere = (source: Source, { dialect, optimize, request }: FindOptions): Compiled =>
  compile(source, { host: systemHost(request?.now), dialect, optimize });

export function find(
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
  return runPlan(compileHere(source, fixed), devices, streams, fixed);
}

import { availableParallelism } from 'node:os';
import type { Plan } from '../../compiler/index.js';
import type { NativeDevice, NativeRequest } from '../addon/types.js';
import { currentTime, endOfDay } from '../host/clock.js';
import type { Sink } from '../base/streams.js';

const MAX_DEFAULT_THREADS = 16;

export const defaultThreads = (): number => Math.min(availableParallelism(), MAX_DEFAULT_THREADS);

/** What a caller may set on a native request. `now` is in nanoseconds. */
export type RequestOptions = Partial<Omit<NativeRequest, 'program' | 'devices' | 'outputs' | 'endOfDay'>>;

/** A sink that is a function is served by `output` chunks. */
export function buildRequest(
  plan: Pick<Plan, 'program'>,
  devices: readonly NativeDevice[],
  sinks: readonly Sink[],
  options: RequestOptions,
): NativeRequest {
  const now = options.now ?? currentTime();
  return {
    ...options,
    ...(devices.some(({ starts }) => starts) && { eachLink: true }),
    mode: options.mode ?? 'scan',
    program: plan.program,
    devices,
    outputs: sinks.map((sink) => (typeof sink === 'number' ? sink : -1)),
    threads: options.threads ?? defaultThreads(),
    now,
    endOfDay: endOfDay(now),
  };
}

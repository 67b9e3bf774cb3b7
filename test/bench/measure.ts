import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cachedBytes } from '../support/page-cache.js';
import { scratch } from '../support/scratch.js';
import { tool, toolEnv } from '../support/tools.js';

export type Command = readonly string[];

/** Takes one sample. */
export type Probe = () => number;

// Loading extra certificates doubles the time that Node takes to start.
const env = toolEnv({ NODE_EXTRA_CA_CERTS: undefined });

function run([command = '', ...args]: Command, output: 'pipe' | 'ignore'): Buffer {
  const result = spawnSync(command, args, { env, stdio: ['ignore', output, 'pipe'], maxBuffer: 2 ** 30 });
  if (result.status !== 0) {
    throw new Error(`${command} ${args.join(' ')}: ${result.error?.message ?? result.stderr.toString()}`);
  }
  return result.stdout;
}

export const linesOf = (command: Command): string[] =>
  run(command, 'pipe').toString().split('\n').slice(0, -1);

/** The milliseconds of a whole process, whose output goes to /dev/null. */
export const wallTime =
  (command: Command): Probe =>
  () => {
    const start = performance.now();
    run(command, 'ignore');
    return performance.now() - start;
  };

function dropCaches(): void {
  tool('sync', []);
  writeFileSync('/proc/sys/vm/drop_caches', '3');
}

/** As wallTime, with nothing of the searched file system in memory. `primer` brings the program back. */
export const coldTime =
  (command: Command, primer: Command): Probe =>
  () => {
    dropCaches();
    run(primer, 'ignore');
    return wallTime(command)();
  };

const evict = (image: string): void => void tool('dd', [`if=${image}`, 'iflag=nocache', 'count=0']);

/** As wallTime, with nothing of an image that is not mounted in memory. */
export const uncachedTime =
  (command: Command, image: string): Probe =>
  () => {
    evict(image);
    return wallTime(command)();
  };

/** The MiB of `image` that are in the page cache after a cold run. */
export const cacheLeft =
  (command: Command, image: string): Probe =>
  () => {
    evict(image);
    run(command, 'ignore');
    return cachedBytes(image) / 2 ** 20;
  };

/** Peak resident MiB. The reader of its output waits `readerDelay` seconds before it starts. */
export const peakMemory =
  (command: Command, readerDelay = 0): Probe =>
  () => {
    const file = join(scratch(), 'peak');
    const pipeline = `"$@" | { sleep ${readerDelay}; cat; }`;
    run(
      ['bash', '-o', 'pipefail', '-c', pipeline, 'bash', 'time', '-f', '%M', '-o', file, ...command],
      'ignore',
    );
    return Number(readFileSync(file, 'utf8')) / 1024;
  };

function median(samples: readonly number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}

/** The median of each probe. They take turns, so that a drifting machine affects all alike. */
export function medians<Name extends string>(
  probes: Readonly<Record<Name, Probe>>,
  { rounds, warmUps }: { readonly rounds: number; readonly warmUps: number },
): Record<Name, number> {
  const series = Object.entries<Probe>(probes).map(([name, probe]) => ({
    name,
    probe,
    samples: [] as number[],
  }));
  for (let round = 0; round < warmUps + rounds; round++) {
    for (const { probe, samples } of series) samples.push(probe());
  }
  const entries = series.map(({ name, samples }) => [name, median(samples.slice(warmUps))]);
  return Object.fromEntries(entries) as Record<Name, number>;
}

// Runs the steps of a check on devices of this host.
import type { NativeChunk, NativeDevice, NativeRequest, NativeSummary } from '../addon/types.js';
import { OUTPUT, type VerifyStep } from '../addon/verify-types.js';
import { NativeRun, type Progress } from '../scan/native-run.js';
import { buildRequest } from '../scan/request.js';
import { show, sumsOf } from './sums.js';

export type Settings = {
  readonly [Key in 'threads' | 'direct' | 'rateLimit' | 'memory' | 'failReads']?:
    NativeRequest[Key] | undefined;
};

export interface Order {
  readonly step: VerifyStep;
  readonly settings: Settings;
  /** For `sum`: the coarse buckets whose fine sums are wanted, of the reading that gave the coarse ones. */
  readonly within?: readonly number[] | undefined;
}

export type Input = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
export type Take = (chunk: NativeChunk) => void | Promise<void>;
export type Work = Pick<NativeSummary, 'damaged' | 'inodes' | 'bytesRead'> & { readonly hasEnded: boolean };

const NO_WORK: Work = { damaged: 0, inodes: 0, bytesRead: 0, hasEnded: true };

export class StepRunner {
  private latest: NativeRun | undefined;
  /** By the devices' paths, so that the fine sums need no second reading. */
  private readonly sums = new Map<string, BigUint64Array>();

  progress(): Progress {
    return this.latest?.progress() ?? { done: 0, total: 0, inodes: 0 };
  }

  /** The sums come as one chunk. */
  async run(
    { step, settings, within }: Order,
    devices: readonly NativeDevice[],
    input: Input,
    take: Take,
    signal?: AbortSignal,
  ): Promise<Work> {
    const key = JSON.stringify(devices.map(({ path }) => Buffer.from(path).toString('latin1')));
    const showSums = (sums: BigUint64Array): ReturnType<Take> =>
      take({ stream: 'records', index: OUTPUT.sums, data: show(sums, within) });
    const kept = within && this.sums.get(key);
    this.sums.delete(key);
    if (kept) {
      await showSums(kept);
      return NO_WORK;
    }

    const request = buildRequest({ program: new Uint8Array() }, devices, [], { ...settings, verify: step });
    const run = (this.latest = new NativeRun(request, { signal, feed: input }));
    const pieces: Buffer[] = [];
    for await (const chunk of run) {
      if (chunk.stream === 'records' && chunk.index === OUTPUT.sums) pieces.push(chunk.data);
      else await take(chunk);
    }
    const { damaged, inodes, bytesRead, ending } = run.summary;
    const hasEnded = ending === 'finished';
    if (hasEnded && pieces.length > 0) {
      const sums = sumsOf(Buffer.concat(pieces));
      if (!within) this.sums.set(key, sums);
      await showSums(sums);
    }
    return { damaged, inodes, bytesRead, hasEnded };
  }
}

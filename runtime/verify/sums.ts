// The sums of the buckets. A host keeps its own in full, and first shows only a few coarse ones, each the total of many.

const COARSE_BITS = 10;
const MOST_BITS = 20;
const FILES_PER_BUCKET = 32;
const SUM_BYTES = BigUint64Array.BYTES_PER_ELEMENT;

/** Each thread has all the sums, and under a limit they get a sixteenth of the memory. */
export function chooseBucketBits(inodes: number, threads: number, memory = Infinity): number {
  const wanted = Math.ceil(Math.log2(inodes / FILES_PER_BUCKET));
  const affordable = Math.floor(Math.log2(memory / 16 / SUM_BYTES / (threads + 2)));
  return Math.max(COARSE_BITS, Math.min(wanted, affordable, MOST_BITS));
}

export const finePerCoarse = (bucketBits: number): number => 2 ** (bucketBits - COARSE_BITS);

export const sumsOf = (bytes: Uint8Array): BigUint64Array =>
  new BigUint64Array(Uint8Array.from(bytes).buffer);

/** The coarse sums, or with `within` the fine ones of those coarse buckets. */
export function show(sums: BigUint64Array, within: readonly number[] | undefined): Buffer {
  const width = finePerCoarse(Math.log2(sums.length));
  const shown = new BigUint64Array(within ? within.length * width : 2 ** COARSE_BITS);
  const part = (coarse: number): BigUint64Array => sums.subarray(coarse * width, (coarse + 1) * width);
  if (within) for (const [at, coarse] of within.entries()) shown.set(part(coarse), at * width);
  else for (const coarse of shown.keys()) shown[coarse] = part(coarse).reduce((total, sum) => total + sum);
  return Buffer.from(shown.buffer);
}

/** Adds up what the hosts show. */
export class Balance {
  private totals: BigUint64Array | undefined;

  add(shown: Uint8Array): void {
    const sums = sumsOf(shown);
    this.totals = this.totals?.map((total, at) => total + (sums[at] ?? 0n)) ?? sums;
  }

  /** The positions at which the sums do not cancel. */
  differences(): number[] {
    const positions: number[] = [];
    this.totals?.forEach((total, at) => total !== 0n && positions.push(at));
    return positions;
  }
}

export function bitmapOf(buckets: Iterable<number>, bucketBits: number): Buffer {
  const bitmap = Buffer.alloc(2 ** bucketBits / 8);
  for (const bucket of buckets) bitmap[bucket >> 3] = (bitmap[bucket >> 3] ?? 0) | (1 << (bucket & 7));
  return bitmap;
}

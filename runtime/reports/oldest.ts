// Finds where the oldest files reach the size of -oldest-until. runtime/scan/oldest-until.ts reads the answer.
import { numberOf, splitWords, UNKNOWN } from './entries.js';
import type { Pieces } from './rendering.js';
import type { Runs } from './runs.js';
import { timeOfRank } from './top.js';

/** Numbers that may be large are decimal. */
export interface Ranking {
  readonly wanted: string;
  readonly bytes: string;
  readonly files: number;
  /** The files among them whose size is unknown. */
  readonly unsized: number;
  readonly last?: { readonly time: string; readonly inode: number; readonly mdt: number };
}

export function* renderOldest(wanted: bigint, partial: Runs): Pieces {
  let [bytes, files, unsized] = [0n, 0, 0];
  let lastKey: string | undefined;
  for (const { key, body } of partial) {
    if (bytes >= wanted) break;
    const size = numberOf(splitWords(body)[0] ?? UNKNOWN);
    if (size === null) unsized++;
    else files++;
    bytes += size ?? 0n;
    lastKey = key;
    yield '';
  }
  const ranking: Ranking = { wanted: String(wanted), bytes: String(bytes), files, unsized };
  if (lastKey === undefined) {
    yield JSON.stringify(ranking);
    return;
  }
  const ids = Buffer.from(lastKey.slice(-8), 'latin1');
  const last = { time: String(timeOfRank(lastKey)), inode: ids.readUInt32BE(0), mdt: ids.readUInt32BE(4) };
  yield JSON.stringify({ ...ranking, last } satisfies Ranking);
}

// One summary for all nodes and rounds.
import type { NativeSummary } from '../addon/types.js';

export const NOTHING: NativeSummary = {
  ending: 'finished',
  damaged: 0,
  damageShown: 0,
  failedActions: 0,
  undecided: 0,
  causes: {
    size: 0,
    path: 0,
    shards: 0,
    encrypted: 0,
    crtime: 0,
    damage: 0,
    account: 0,
    mount: 0,
    owner: 0,
    object: 0,
  },
  fidPaths: 0,
  changed: 0,
  inodes: 0,
  matched: 0,
  reads: 0,
  bytesRead: 0,
  directoryBlocks: 0,
  directories: 0,
  xattrWalks: 0,
  patternTries: 0,
  replayedTransactions: 0,
  replayedBlocks: 0,
  instructions: [],
};

function addNumbers<Counts extends object>(a: Counts, b: Counts): Counts {
  const entries = (Object.keys(a) as (keyof Counts)[]).map((key) => {
    const [left, right] = [a[key], b[key]];
    return [key, typeof left === 'number' && typeof right === 'number' ? left + right : left];
  });
  return Object.fromEntries(entries) as Counts;
}

/** The ending is that of `a`. */
export function addSummaries(a: NativeSummary, b: NativeSummary): NativeSummary {
  const [longer, shorter] = a.instructions.length >= b.instructions.length ? [a, b] : [b, a];
  return {
    ...addNumbers(a, b),
    causes: addNumbers(a.causes, b.causes),
    instructions: longer.instructions.map(([evaluated, yes, unknown], index) => {
      const other = shorter.instructions[index] ?? [0, 0, 0];
      return [evaluated + other[0], yes + other[1], unknown + other[2]];
    }),
  };
}

/** Of a round before the last, only the work counts, and damage that no later round will meet again. */
export function preparationOf(summary: NativeSummary, isReadAgain: boolean): NativeSummary {
  const { reads, bytesRead, directoryBlocks, xattrWalks, damaged, damageShown } = summary;
  return {
    ...NOTHING,
    reads,
    bytesRead,
    directoryBlocks,
    xattrWalks,
    ...(!isReadAgain && { damaged, damageShown }),
  };
}

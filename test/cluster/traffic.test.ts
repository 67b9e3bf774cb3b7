// What a node receives follows its own remote directories, and not the number of nodes.
import { expect, test } from 'vitest';
import { makeLustre, many, records } from '../support/index.js';
import { findAcross } from './in-process.js';
import { FIRST_PROJECT, spreadTree } from './spread-tree.js';

const REMOTE = 12;
const [few, lots] = [3, 12].map((mdts) =>
  makeLustre({
    ...spreadTree(mdts, REMOTE),
    ...many(mdts, (mdt) => [`striped${mdt}/`, { mdt, shards: [mdt, (mdt + 1) % mdts] }]),
  }),
);

test.each([
  '-name file -print',
  '-type d -links +2 -print-file-fid',
  `-under ${FIRST_PROJECT}/parent0_________`,
  '-under-marker file',
])('%s', async (words) => {
  const perNode = async (fs: typeof few): Promise<number> => {
    const result = await findAcross(fs?.mdts ?? [], words);
    expect([result.status, records(result).length > 0]).toEqual([0, true]);
    return result.visits.reduce((sum, { received }) => sum + received, 0) / (fs?.mdts.length ?? 0);
  };
  // With more MDTs, fewer ancestors are shared. To send all to all would make it four times as much.
  const growth = (await perNode(lots)) / (await perNode(few));
  expect(growth).toBeGreaterThan(0.9);
  expect(growth).toBeLessThan(1.7);
});

test('-prune sees all the stripes of a directory, also for the files that other nodes hold below it', async () => {
  const { mdts } = makeLustre({
    'full/': { shards: [0, 1] },
    'local/': { shards: [0, 0] },
    'thin/': { shards: [0, 1] },
    ...many(4, (n) => [`full/f${n}`, { mdt: 2 }]),
    ...many(4, (n) => [`local/f${n}`, { mdt: 2 }]),
    'thin/f': { mdt: 2 },
  });
  const result = await findAcross(mdts, '-entries 4 -prune -o -type f -print');
  expect([result.status, records(result)]).toEqual([0, ['thin/f']]);
});

import { describe, expect, test } from 'vitest';
import { type Devices, list, scan, wordsOf } from '../scan/harness.js';
import { KiB, makeExt, makeLustre, many, MiB, records, SHAPES, tool } from '../support/index.js';
import { cli } from '../support/run.js';
import { flip } from './outcomes.js';

const SMALL = { blockSize: KiB, bytes: MiB, inodes: 64 };
const TREE = {
  'a/b/f': { xattrs: { 'user.block': 'v'.repeat(500) } },
  'a/empty/': {},
  'a/hard': { linkTo: 'a/b/f' },
  link: { target: 'x'.repeat(100) },
  ...many(24, (n) => [`wide/${'n'.repeat(200)}${n}`, { content: 'x' }]),
};
const plain = makeExt(
  { ...TREE, large: { xattrs: { 'user.large': 'v'.repeat(KiB) } } },
  { ...SMALL, features: 'ea_inode' },
);
const lustre = makeLustre(
  {
    'd/f': { size: 3 * MiB, som: 'none', xattrs: { 'user.block': 'v'.repeat(700) } },
    'd/hard': { linkTo: 'd/f' },
    'd/nameless': { xattrs: { 'trusted.link': null } },
    'remote/': { mdt: 1 },
    'striped/': { shards: [0, 1] },
    'striped/g': {},
  },
  { osts: 1, mdtShape: SMALL, ostShape: SMALL },
);
const EVERYTHING = '-print-json , -empty -print';
const CASES: [string, Devices, string][] = [
  ['ext4', plain, EVERYTHING],
  ['ext2', makeExt(TREE, { ...SHAPES.ext2, ...SMALL, inodeSize: 128 }), EVERYTHING],
  ['an MDT', lustre.mdt, String.raw`-printf '%p %{fid}\n'`],
  ['MDTs joined with an OST', [...lustre.mdts, ...lustre.osts], EVERYTHING],
];

describe.each(CASES)('%s', (_, devices, expression) => {
  // Twice defeats the retry of one read, four times that of the structure too.
  test.each([1, 2, 4, 2 ** 40])(
    'with %i reads failing from the Nth: the whole answer, or a failure',
    async (count) => {
      const whole = await scan(devices, expression, { threads: 1 });
      expect(whole.status, whole.stderr).toBe(0);
      const statuses = new Set<number>();
      for (let first = 1; first <= whole.summary.reads; first++) {
        const result = await scan(devices, expression, { threads: 1, failReads: { first, count } });
        statuses.add(result.status);
        if (result.status === 0) expect(records(result), `read ${first}`).toEqual(records(whole));
        else expect(result.stderr, `read ${first}`).toContain('Input/output error');
        if (result.status === 1) expect(result.summary.ending, result.stderr).toBe('finished');
      }
      if (count === 1) expect([...statuses]).toEqual([0]);
      if (count > 4) expect([...statuses].sort()).toEqual([1, 2]);
    },
  );

  test('--direct gives the same answer', async () => {
    expect(await list(devices, expression, { direct: true })).toEqual(await list(devices, expression));
  });
});

test('--direct reads an image that ends in the middle of a page', async () => {
  const image = plain.copy();
  const end = (Math.floor(image.inodeOffset('link') / KiB) + 1) * KiB + 100;
  tool('truncate', ['-s', `${end}`, image.path]);
  const run = (direct: boolean) => scan(image, String.raw`-printf %i\n`, { direct });
  expect(records(await run(true))).toEqual(records(await run(false)));
  expect(records(await run(true))).toContain(`${image.ino('link')}`);
});

test('--rate-limit holds for all threads together', async () => {
  const { bytesRead } = (await scan(plain)).summary;
  const start = performance.now();
  const lines = await list(plain, '', { rateLimit: bytesRead * 2, threads: 4 });
  expect(performance.now() - start).toBeGreaterThan(450);
  expect(lines).toEqual(await list(plain));
});

test('the portable CRC accepts and rejects what the processor does', async () => {
  const image = plain.copy().patchInode('link', flip(2), { keepChecksum: true });
  const result = await cli(['find', image.path, ...wordsOf(EVERYTHING)], { env: { INOQ_PORTABLE_CRC: '1' } });
  const usual = await scan(image, EVERYTHING);
  expect(records(result)).toEqual(records(usual));
  expect(result).toMatchObject({ status: 1, stderr: usual.stderr });
  expect(usual.summary.damaged).toBe(1);
});

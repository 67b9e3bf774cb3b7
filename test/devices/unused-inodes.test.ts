// Descriptors and bitmaps that call live inodes unused: the files are listed, or the status is 1.
import { describe, expect, test } from 'vitest';
import { list } from '../scan/harness.js';
import { type Image, KiB, makeExt, many, MiB } from '../support/index.js';
import { damaged, groupOf, inodesPerGroup } from './outcomes.js';

const TREE = many(40, (n) => [`d/${n}`, {}]);
const SHAPE = { blockSize: KiB, bytes: 2 * MiB, inodes: 128 };
const UNCLEAN = 'set_super_value state 0';

const setGroup = (group: number, fields: Record<string, number>): string[] => [
  ...Object.entries(fields).map(([field, value]) => `set_bg ${group} ${field} ${value}`),
  `set_bg ${group} checksum calc`,
];

test('a crash without the journal in use, as with noload, loses no file', async () => {
  const image = makeExt(TREE, { ...SHAPE, bytes: 4 * MiB, features: 'has_journal' });
  const all = await list(image);
  image.edit(['freei d/7', UNCLEAN]);
  expect(await list(image)).toEqual(all);
});

describe.each(['^has_journal', '^has_journal,^metadata_csum,uninit_bg'])('with %s', async (features) => {
  const intact = makeExt(TREE, { ...SHAPE, features });
  const all = await list(intact);
  const perGroup = inodesPerGroup(intact);
  const edited = (commands: string[]): Image => {
    const image = intact.copy();
    image.edit(commands);
    return image;
  };
  const asNew = { itable_unused: perGroup, free_inodes_count: perGroup };

  test.each([
    ['a count of unused inodes that is too high', setGroup(0, { itable_unused: perGroup - 12 })],
    ['a used group that is marked as uninitialized', setGroup(1, { flags: 5 })],
    ['a descriptor as mke2fs left it', setGroup(1, { ...asNew, flags: 5 })],
    ['an unclean state, and such a descriptor', [...setGroup(1, { ...asNew, flags: 5 }), UNCLEAN]],
    ['an unclean state, and a bitmap that lags', ['freei d/7', UNCLEAN]],
  ])('%s loses no file', async (_, commands) => {
    expect(await list(edited(commands))).toEqual(all);
  });

  test('counts that agree with each other, but not with the bitmap, are damage', async () => {
    const superblock = intact.read(1024, 1024);
    const image = edited([
      ...setGroup(0, { itable_unused: 2, free_inodes_count: 2 }),
      `set_super_value free_inodes_count ${superblock.readUInt32LE(16) + 2}`,
    ]);
    await damaged(image, "-printf '%i\\n'", 'group 0: it counts inodes as never used that are in use');
  });

  test('after a crash, what an earlier file system left in a table is no file', async () => {
    const last = 128 / perGroup - 1;
    const image = edited([
      ...setGroup(last, { flags: 1 }),
      'set_super_value mkfs_time 20300101000000',
      UNCLEAN,
    ]);
    image.write(groupOf(image, last).table * KiB, image.readInode('d/7'));
    expect(await list(image, '-type f -count')).toEqual(['40']);
  });
});

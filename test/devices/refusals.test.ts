import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { list, scan } from '../scan/harness.js';
import { type Image, KiB, makeExt, makeLustre, MiB, requires, scratch, tool } from '../support/index.js';
import { refused } from './outcomes.js';

const LABEL = 256 * KiB;

/** The start of the name/value list in some of the four labels of a pool member. */
function withZfsLabels(image: Image, which = [0, 1, -2, -1]): Image {
  const labels = Math.floor(Number(tool('stat', ['-c%s', image.path]).stdout) / LABEL);
  const start = Buffer.from('\x01\x01\0\0\0\0\0\0\0\0\0\x01\0\0\0\x24\0\0\0\x20\0\0\0\x09pool_guid\0\0\0');
  for (const n of which) image.write(((n + labels) % labels) * LABEL + 0x4000, start);
  return image;
}

function blank(bytes: number): Image {
  const image = makeExt({});
  writeFileSync(image.path, '');
  tool('truncate', ['-s', `${bytes}`, image.path]);
  return image;
}

describe('ZFS', () => {
  const leftover = withZfsLabels(makeLustre({ f: {} }).mdt);

  test('is refused by name', () => refused(withZfsLabels(blank(64 * MiB + 4096)), 'holds ZFS'));

  test('is refused over a leftover ext superblock', () => refused(leftover, 'holds ZFS'));

  test('is refused even if one of its labels cannot be read', async () => {
    for (let first = 1; first <= 4; first++)
      await refused(leftover, 'holds ZFS', { failReads: { first, count: 2 } });
  });

  test('that has left labels at the end of a later ext file system is ignored', async () => {
    expect(await list(withZfsLabels(makeExt({ f: {} }), [-2, -1]), '-type f')).toEqual(['f']);
  });
});

requires('mkfs.xfs').test('XFS is refused by name, although ext backups outlive it', async () => {
  const image = makeExt({}, { bytes: 320 * MiB, blocksPerGroup: 32768 });
  tool('mkfs.xfs', ['-qfK', image.path]);
  await refused(image, 'holds XFS');
});

requires('sfdisk').describe('a partition table', () => {
  test.each(['dos', 'gpt'])('of type %s is refused by name', async (type) => {
    const image = blank(16 * MiB);
    tool('sfdisk', ['--no-reread', '--no-tell-kernel', image.path], { input: `label: ${type}\n,\n` });
    tool('mke2fs', ['-qF', '-E', `offset=${MiB}`, image.path, '12M']);
    await refused(image, 'holds a partition table');
  });
});

test('an external journal is refused by name', async () => {
  const path = join(scratch(), 'journal');
  tool('mke2fs', ['-qF', '-O', 'journal_dev', '-b', '4096', path, '2048']);
  await refused({ path } as Image, 'an external journal');
});

describe('a feature', () => {
  const intact = makeExt({ f: {} });
  const withBit = (offset: number, bit: number) =>
    intact
      .copy()
      .patchSuperblock((bytes) => bytes.writeUInt32LE(bytes.readUInt32LE(offset) | (1 << bit), offset));

  test.each([
    [0, 'compression'],
    [25, 'FEATURE_I25'],
  ])('that is incompatible and unknown is refused by name: bit %i', (bit, name) =>
    refused(withBit(96, bit), name),
  );

  test.each([92, 100])('that does not concern a reader is ignored: field %i', async (offset) => {
    expect(await scan(withBit(offset, 25), '-type f')).toMatchObject({
      status: 0,
      stdout: Buffer.from('f\n'),
    });
  });
});

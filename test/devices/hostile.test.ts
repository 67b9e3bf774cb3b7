// Sizes and counts that would cost hours or gigabytes if they were believed.
import { truncateSync } from 'node:fs';
import { expect, test } from 'vitest';
import { wordsOf } from '../scan/harness.js';
import { encodeLink, encodeLmv, encodePlainLayout, type Image, KiB, makeExt } from '../support/index.js';
import { makeLustre, many, MiB, ROOT_FID, SHAPES } from '../support/index.js';
import { cli } from '../support/run.js';

// Limits on processor time, which a busy machine does not use up, and on the heap.
const CAPS = ['prlimit', '--cpu=10', `--data=${512 * MiB}`];
const EVERYTHING = '-print-json , -empty -print , -block 1 -print';
const BLOCK_AREA = 40;
const FILES = 2000;

const ext2 = makeExt(
  { 'd/f': {}, link: { target: 'x'.repeat(100) }, ...many(FILES, (n) => [`f${n}`, {}]) },
  { ...SHAPES.ext2, bytes: 64 * MiB, blocksPerGroup: 8192 },
);
const ext4 = makeExt(
  { 'd/f': {}, large: { xattrs: { 'user.large': 'v'.repeat(KiB) } } },
  { blockSize: KiB, features: 'ea_inode,^metadata_csum' },
);

const FREE = 33_000;
const pointers = (to: (n: number) => number) =>
  Buffer.from(Uint32Array.from({ length: 256 }, (_, n) => to(n)).buffer);

/** Gives every file the same doubly indirect block, which leads to so many indirect ones. */
function sharing(image: Image, indirect: (n: number) => Buffer, change?: (inode: Buffer) => unknown): Image {
  image.write(
    FREE * KiB,
    pointers((n) => FREE + 1 + n),
  );
  for (let n = 0; n < 256; n++) image.write((FREE + 1 + n) * KiB, indirect(n));
  for (let n = 0; n < FILES; n++) {
    image.patchInode(`f${n}`, (inode) => {
      inode.writeUInt32LE(FREE, BLOCK_AREA + 52);
      change?.(inode);
    });
  }
  return image;
}

const mdtWith = (name: string, value: Buffer, type: 'f' | 'd' = 'f') =>
  makeLustre({ bad: { type, xattrs: { [`trusted.${name}`]: value } } }).mdt;

const CASES: Record<string, [() => Image, string]> = {
  'four billion inodes in half a billion groups, on a sparse terabyte': [
    () => {
      const image = ext2.copy().patchSuperblock((bytes) => {
        for (const [offset, value] of [
          [0, 2 ** 32 - 8],
          [4, 2 ** 32 - 7],
          [32, 8],
          [40, 8],
        ]) {
          bytes.writeUInt32LE(value, offset);
        }
      });
      truncateSync(image.path, 2 ** 40);
      return image;
    },
    'damaged structures',
  ],
  'a directory of four gigabytes whose map leads back to itself': [
    () =>
      ext2
        .copy()
        .write(
          FREE * KiB,
          pointers(() => FREE),
        )
        .patchInode('d', (inode) => {
          inode.writeUInt32LE(2 ** 32 - KiB, 4);
          inode.writeUInt32LE(FREE, BLOCK_AREA + 56);
        }),
    'appears twice',
  ],
  '2,000 directories that share 60,000 empty blocks': [
    () => {
      const empty = Buffer.alloc(KiB);
      empty.writeUInt16LE(KiB, 4);
      return sharing(
        ext2.copy().write((FREE - 1) * KiB, empty),
        () => pointers(() => FREE - 1),
        (inode) => {
          inode.writeUInt16LE(0o040755);
          inode.writeUInt32LE(60_000 * KiB, 4);
        },
      );
    },
    'more blocks than the device has',
  ],
  '2,000 files that share one large block map': [
    () => sharing(ext2.copy(), () => pointers(() => 0)),
    'more blocks than the device has',
  ],
  'an extent node that counts 65,535 entries': [
    () => ext4.copy().patchInode('d', (inode) => inode.fill(0xff, BLOCK_AREA + 2, BLOCK_AREA + 6)),
    'impossible extent header',
  ],
  'a symlink of four gigabytes': [
    () => ext2.copy().patchInode('link', (inode) => inode.writeUInt32LE(2 ** 32 - 1, 4)),
    'impossible length of a symlink',
  ],
  'an xattr of four gigabytes': [
    () => ext4.copy().patchInode('large', (inode) => inode.writeUInt32LE(2 ** 32 - 1, 128 + 32 + 4 + 8)),
    'impossible size of an xattr',
  ],
  'four billion links': [
    () => mdtWith('link', encodeLink([{ parent: ROOT_FID, name: 'bad' }]).fill(0xff, 4, 16)),
    'trusted.link',
  ],
  '65,000 stripes': [() => mdtWith('lov', encodePlainLayout({ stripeCount: 65_000 })), 'trusted.lov'],
  'four billion shards': [
    () => mdtWith('lmv', encodeLmv('master', { count: 2 ** 32 - 1 }), 'd'),
    'trusted.lmv',
  ],
};

test.each(Object.entries(CASES))('%s', async (_, [make, message]) => {
  const args = ['find', '--thread-count=2', make().path, ...wordsOf(EVERYTHING)];
  const { status, stderr } = await cli(args, { wrapper: CAPS });
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('out of memory');
  expect(status).toBe(1);
});

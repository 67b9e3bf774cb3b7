// Each kind of metadata, damaged: it is named and counted, the status is 1, and the rest is listed.
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { list, scan } from '../scan/harness.js';
import { encodeLink, Image, KiB, makeExt, makeLustre, many, records, SHAPES } from '../support/index.js';
import { MiB, scratch, tool } from '../support/index.js';
import { damaged, flip, groupOf, inodesPerGroup, refused, without } from './outcomes.js';

const LONG = 'n'.repeat(200);
const TREE = {
  'a/b/c': {},
  'a/f': { xattrs: { 'user.block': 'v'.repeat(500) } },
  'a/large': { xattrs: { 'user.large': 'v'.repeat(KiB) } },
  link: { target: 'x'.repeat(100) },
  // Each file's block comes between two of the directory's, which so needs an extent block.
  ...many(60, (n) => [`wide/${LONG}${n}`, { content: 'x' }]),
};
const SHAPE = { blockSize: KiB, bytes: 2 * MiB, inodes: 128, features: 'ea_inode' };
const checked = makeExt(TREE, SHAPE);
const unchecked = makeExt(TREE, { ...SHAPE, features: 'ea_inode,^metadata_csum,uninit_bg' });
const ALL = await list(checked);
const outside = (directory: string) => ALL.filter((path) => !path.startsWith(`${directory}/`));
const inGroup = (image: Image, group: number) =>
  ALL.filter((path) => Math.floor((image.ino(path) - 1) / inodesPerGroup(image)) === group);
const numbersOf = (image: Image, paths: string[]) => paths.map((path) => `${image.ino(path)}`).sort();
const NUMBERS = String.raw`-printf %i\n`;

describe('a bad primary superblock', () => {
  const wipe = (image: Image) => image.write(1024, Buffer.alloc(1024));
  const formatted = (...options: string[]): Image => {
    const path = join(scratch(), 'image');
    tool('mke2fs', ['-q', '-b', '1024', ...options, path, '20000']);
    return new Image(path);
  };
  const FILES = ['.', 'f', 'lost+found'];

  test.each([
    ['a checksum mismatch', () => checked.copy().patchSuperblock(flip(120), { keepChecksum: true }), ALL],
    ['an impossible count', () => unchecked.copy().patchSuperblock(flip(0)), ALL],
    ['zeros', () => wipe(makeExt({ f: {} }, { blockSize: KiB, blocksPerGroup: 8192 })), FILES],
    [
      'zeros, with groups as small as an MDT has',
      () => wipe(makeExt({ f: {} }, { blocksPerGroup: 2472 })),
      FILES,
    ],
  ])('with %s gives way to a backup, with a warning', async (_, make, paths) => {
    const result = await scan(make());
    expect(result.stderr).toMatch(
      /^inoq: warning: .*superblock is damaged; using the backup at block \d+\n$/,
    );
    expect(records(result)).toEqual(paths);
    expect(result.status).toBe(0);
  });

  test('gives way to a backup of revision 0, which has no group number', async () => {
    const image = formatted('-r', '0');
    image.patch(8193 * KiB, KiB, (backup) => backup.writeUInt16LE(0, 90));
    expect(await list(wipe(image))).toEqual(['.', 'lost+found']);
  });

  test.each([
    ['zeros', wipe],
    ['a checksum mismatch', (image: Image) => image.patchSuperblock(flip(120), { keepChecksum: true })],
  ])('with %s does not hide that the journal needs recovery', async (_, spoil) => {
    const image = formatted('-t', 'ext4');
    expect((await scan(spoil(image.copy()))).stderr).not.toContain('journal');
    image.edit(['journal_open', 'journal_write -b 19000 /dev/zero', 'journal_close']);
    expect((await scan(spoil(image))).stderr).toContain('the journal needs recovery');
  });

  test('with no backup is refused', async () => {
    const image = makeExt({}, { blocksPerGroup: 32768 }).patchSuperblock(flip(120), { keepChecksum: true });
    await refused(image, 'superblock is damaged (checksum mismatch), and no backup');
  });
});

describe('a group descriptor', () => {
  const descriptor = (group: number) => 2 * KiB + 64 * group;

  test('with a checksum mismatch gives way to its backup', async () => {
    const image = checked.copy().patch(descriptor(1), 64, flip(8));
    expect(await damaged(image, '', 'group 1: checksum mismatch; using its backup')).toEqual(ALL);
  });

  test('gives way to its backup without inode checksums too', async () => {
    const image = unchecked.copy().patch(descriptor(1), 64, flip(8));
    expect(await damaged(image, '', 'group 1: checksum mismatch; using its backup')).toEqual(ALL);
  });

  test.each([
    ['checksum mismatch', ['set_bg 0 checksum 1']],
    ['its inode bitmap lies outside', ['set_bg 0 inode_bitmap 99999999', 'set_bg 0 checksum calc']],
  ])('that has no backup still leads to its table: %s', async (message, commands) => {
    const image = makeExt({ 'd/f': {} }, { blocksPerGroup: 32768 });
    image.edit(commands);
    expect(await damaged(image, '', `group 0: ${message}`)).toEqual(['.', 'd', 'd/f', 'lost+found']);
  });

  const withTableAt = (block: number): Image => {
    const image = unchecked.copy();
    image.edit([`set_bg 1 inode_table ${block}`, 'set_bg 1 checksum calc']);
    return image;
  };

  test('whose table lies outside the file system gives way to its backup', async () => {
    expect(await damaged(withTableAt(1 << 30), '', 'outside the file system; using its backup')).toEqual(ALL);
  });

  test('is skipped if its table overlaps another', async () => {
    const image = withTableAt(groupOf(unchecked, 0).table + 1);
    expect(await damaged(image, NUMBERS, 'overlaps another')).toEqual(
      numbersOf(image, without(ALL, ...inGroup(image, 1))),
    );
  });
});

test.each([
  ['a checksum', checked],
  ['the count of free inodes', unchecked],
])('an inode bitmap that disagrees with %s gives way to link counts', async (_, intact) => {
  const image = intact.copy().patchBlock(groupOf(intact, 1).bitmap, (bitmap) => bitmap.fill(0, 0, 2));
  expect(await damaged(image, '', 'inode bitmap of group 1')).toEqual(ALL);
});

describe('an inode', () => {
  test.each([
    ['checksum mismatch', flip(2), true],
    ['impossible file type', (inode: Buffer) => inode.writeUInt16LE(0o170644), false],
    ['impossible file type or extra size', (inode: Buffer) => inode.writeUInt16LE(0xfffc, 128), false],
    ['it is marked as in use, but blank', (inode: Buffer) => inode.fill(0), true],
  ])('is skipped: %s', async (message, change, keepChecksum) => {
    const image = checked.copy().patchInode('a/f', change, { keepChecksum });
    expect(await damaged(image, '', `inode ${image.ino('a/f')}: ${message}`)).toEqual(without(ALL, 'a/f'));
  });

  test('is read again before it is given up, and counted once', async () => {
    const image = checked.copy().patchInode('a/f', flip(2), { keepChecksum: true });
    const [before, after] = [await scan(checked, NUMBERS), await scan(image, NUMBERS)];
    expect(after.summary.reads).toBeGreaterThan(before.summary.reads);
    expect((await scan(image)).summary.damaged).toBe(1);
  });

  test.each(['a', '.'])('of the directory %s costs the paths below it, but not the files', async (path) => {
    const image = checked.copy().patchInode(path, flip(2), { keepChecksum: true });
    const message = `inode ${image.ino(path)}: checksum mismatch`;
    expect(await damaged(image, '', message)).toEqual(path === '.' ? [] : without(outside(path), path));
    expect(await damaged(image, NUMBERS, message)).toEqual(numbersOf(image, without(ALL, path)));
  });
});

describe('a block map', () => {
  const extentBlock = (image: Image) => image.readInode('wide').readUInt32LE(40 + 16);

  test.each([
    ['checksum mismatch', checked, 20],
    ['impossible header', unchecked, 0],
  ])('with a bad extent block loses its directory alone: %s', async (message, intact, offset) => {
    const block = extentBlock(intact);
    const image = intact.copy().patchBlock(block, flip(offset));
    const full = `inode ${image.ino('wide')}: extent block ${block}: ${message}`;
    expect(await damaged(image, '', full)).toEqual(outside('wide'));
  });

  test('that goes on beyond its directory’s size', async () => {
    const image = checked.copy().patchInode('wide', (inode) => inode.writeUInt32LE(KiB, 4));
    await damaged(image, '', `inode ${image.ino('wide')}: the directory has blocks beyond its size`);
  });

  test('that points outside the file system', async () => {
    const image = makeExt({ 'd/f': {}, g: {} }, SHAPES.ext2);
    image.patchInode('d', (inode) => inode.writeUInt32LE(1 << 30, 40));
    const message = `inode ${image.ino('d')}: impossible extent at block ${1 << 30}`;
    expect(await damaged(image, '', message)).toEqual(['.', 'd', 'g', 'lost+found']);
  });

  test('of a symlink leaves its target unknown', async () => {
    const image = checked.copy().patchInode('link', flip(40));
    expect(await damaged(image, "-lname '*'", `inode ${image.ino('link')}: impossible extent`)).toEqual([]);
  });
});

describe('a directory block', () => {
  test.each([
    ['checksum mismatch', checked, flip(33)],
    ['checksum mismatch', checked, (block: Buffer) => block.fill(0).writeUInt16LE(KiB, 4)],
    ['impossible directory entry', unchecked, (block: Buffer) => block.writeUInt16LE(0, 4)],
    ['impossible directory entry', unchecked, (block: Buffer) => block.writeUInt16LE(0xfff0, 16)],
  ])('loses only its own names: %s (%#)', async (message, intact, change) => {
    const [block = 0] = intact.blocks('a/b');
    const image = intact.copy().patchBlock(block, change);
    const full = `inode ${image.ino('a/b')}: directory block ${block}: ${message}`;
    expect(await damaged(image, '', full)).toEqual(outside('a/b'));
    expect(await damaged(image, '-type d -empty', full)).toEqual(['lost+found']);
  });

  test('of the hash index is verified, in the root and in the nodes', async () => {
    const intact = makeExt(
      many(500, (n) => [`d/${LONG}${n}`, {}]),
      { blockSize: KiB, indexed: true },
    );

    const paths = await list(intact);
    const blocks = intact.blocks('d');
    const node = blocks.find((block) => intact.read(block * KiB, 8).readBigUInt64LE() === BigInt(KiB) << 32n);
    for (const block of [blocks[0] ?? 0, node ?? 0]) {
      const image = intact.copy().patchBlock(block, flip(36));
      expect(await damaged(image, '', `directory block ${block}: checksum mismatch`)).toEqual(paths);
    }
  });

  test('that has lost an entry leaves its file reported', async () => {
    const image = checked.copy();
    image.edit(['unlink a/f']);
    const message = `inode ${image.ino('a/f')}: it is in use, but no directory names it`;
    expect(await damaged(image, '', message)).toEqual(without(ALL, 'a/f'));
  });

  test('that makes a cycle loses the cycle alone', async () => {
    const image = checked.copy();
    image.edit(['ln a a/b/up', 'unlink a']);
    const message = `inode ${image.ino('a')}: the directory is its own ancestor`;
    expect(await damaged(image, '', message)).toEqual(without(outside('a'), 'a'));
  });

  test('that names an ancestor a second time lists every inode once', async () => {
    const image = checked.copy();
    image.edit(['ln a a/b/up']);
    expect(records(await scan(image))).toEqual(ALL);
  });
});

describe('xattrs', () => {
  test.each([
    ['checksum mismatch', checked, flip(1000)],
    ['no magic number', unchecked, flip(3)],
    ['a length or offset', unchecked, (block: Buffer) => block.writeUInt32LE(1 << 20, 32 + 8)],
  ])('in a bad block are unknown, not absent: %s', async (message, intact, change) => {
    const block = intact.readInode('a/f').readUInt32LE(104);
    const image = intact.copy().patchBlock(block, change);
    const full = `inode ${image.ino('a/f')}: xattr block ${block}: ${message}`;
    expect(await damaged(image, '! -xattr user.block', full)).toEqual(without(ALL, 'a/f'));
    expect(await list(image)).toEqual(ALL);
  });

  test.each([
    ['checksum mismatch', true],
    ['it does not hold the value', false],
  ])('in a bad EA inode are unknown: %s', async (message, keepChecksum) => {
    const holder = checked.readInode('a/large').readUInt32LE(128 + 32 + 4 + 4);
    const image = checked.copy().patchInode(holder, (inode) => inode.writeUInt32LE(1, 4), { keepChecksum });
    const result = await scan(image, '-name large -print-json xattrs');
    expect(result.stderr).toContain(`inode ${image.ino('a/large')}: xattr inode ${holder}: ${message}`);
    expect(result).toMatchObject({ status: 1, stdout: Buffer.alloc(0) });
  });
});

describe('on an MDT', () => {
  test.each([
    ['lma', '-print'],
    ['link', "-name '*'"],
    ['lov', '-stripe-count -9'],
    ['som', '-size -9G'],
    ['hsm', '! -hsm-state lost'],
    ['lmv', '! -mdt-count 9'],
  ])('a short trusted.%s costs its own file alone', async (name, expression) => {
    const bad = { type: name === 'lmv' ? 'd' : 'f', xattrs: { [`trusted.${name}`]: 'abc' } } as const;
    const fs = makeLustre({ bad, good: {} });
    const message = `inode ${fs.locate('bad').ino}: trusted.${name}`;
    expect(await damaged(fs.mdt, expression, message)).toEqual(['.', 'good']);
  });

  test('link xattrs that form a cycle are reported', async () => {
    const [a, b] = ['[0x200000402:0x100:0x0]', '[0x200000402:0x101:0x0]'];
    const { mdt } = makeLustre({
      'a/': { fid: a, xattrs: { 'trusted.link': encodeLink([{ parent: b, name: 'a' }]) } },
      'a/b/': { fid: b },
      good: {},
    });
    const paths = await damaged(mdt, '', 'the directory is its own ancestor');
    expect(paths.filter((path) => !path.startsWith('.lustre/fid/'))).toEqual(['.', 'good']);
  });

  test('two directories with one FID are reported, since paths could lead through either', async () => {
    const fid = '[0x200000402:0x100:0x0]';
    const { mdt } = makeLustre({ 'a/': { fid }, 'b/': { fid }, good: {} });
    expect(await damaged(mdt, '', 'another directory has the same FID')).toEqual(['.', 'a', 'b', 'good']);
  });

  test('a bad backing root loses no file', async () => {
    const { mdt, paths } = makeLustre({ 'd/f': {} });
    mdt.patchBlock(mdt.blocks(2)[0] ?? 0, flip(33));
    expect(await damaged(mdt, '', 'inode 2: directory block')).toEqual(
      expect.arrayContaining(without(paths, '.')),
    );
  });
});

describe('a truncated image', () => {
  const cut = (bytes: number, intact = checked) => {
    const image = intact.copy();
    truncateSync(image.path, bytes);
    return image;
  };

  test('lists what is left', async () => {
    expect(await damaged(cut(2 * MiB - KiB), '', "holds 2047 of the file system's 2048 blocks")).toEqual(ALL);
    const kept = ALL.filter((path) => checked.inodeOffset(path) < checked.inodeOffset(`wide/${LONG}30`));
    const lines = await damaged(cut(checked.inodeOffset(`wide/${LONG}30`)), NUMBERS, 'past the end');
    // The block that was cut may be lost as a whole.
    expect(numbersOf(checked, kept)).toEqual(expect.arrayContaining(lines));
    expect(lines.length).toBeGreaterThan(kept.length - 4);
  });

  test('is refused if no inode is left', async () => {
    await refused(cut(3 * KiB), 'truncated');
    await refused(cut(1500), 'only 1500 bytes');
  });

  test('never passes for whole, and never lists a wrong path', async () => {
    for (let bytes = 0; bytes < 256 * KiB; bytes += 15001) {
      const result = await scan(cut(bytes));
      expect(result.status, `${bytes}`).not.toBe(0);
      expect(ALL).toEqual(expect.arrayContaining(records(result)));
    }
  });
});

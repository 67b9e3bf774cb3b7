// What the differential test cannot reach on plain ext.
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { DEFAULT_TIME, KiB, MiB, SHAPES } from '../support/index.js';
import { json, list, partial, scan, table } from './harness.js';

describe('-block', () => {
  // A hole after each block: 700 extents need a tree two levels deep, or doubly indirect blocks.
  const content = Buffer.alloc(1400 * KiB, Buffer.concat([Buffer.alloc(KiB, 'x'), Buffer.alloc(KiB)]));
  const tree = { frag: { content }, 'd/other': { content: 'x', xattrs: { 'user.big': 'v'.repeat(500) } } };

  test.each([
    ['a deep extent tree', SHAPES['1 KiB blocks']],
    ['indirect blocks', SHAPES.ext2],
  ])('finds the owner through %s', async (_, shape) => {
    const image = s.makeExt(tree, { ...shape, inodeSize: 256 });
    const blocks = image.blocks('frag');
    expect(blocks.length).toBeGreaterThan(705);
    const any = (some: number[]) => some.map((block) => `-block ${block}`).join(' -o ');
    const all = blocks.map((block) => `-block ${block}`).join(' ');
    const xattrBlock = image.readInode('d/other').readUInt32LE(104);
    expect(await list(image, all)).toEqual(['frag']);
    expect(await list(image, any(image.blocks('d')))).toEqual(['d']);
    expect(await list(image, any([xattrBlock]))).toEqual(['d/other']);
    expect(await list(image, any([0, 1, 2, 2 ** 40]))).toEqual([]);
  });
});

test('a directory of many blocks is read whole, as a hash tree and through indirect blocks', async () => {
  const tree = s.many(1200, (n) => [`d/${'n'.repeat(240)}${n}`, { type: 'p' }]);
  for (const shape of [SHAPES.large_dir, SHAPES.ext2]) {
    expect(await list(s.makeExt(tree, shape), '-type p')).toEqual(Object.keys(tree).sort());
  }
});

test('paths have no length limit', async () => {
  const path = `${`${'d'.repeat(250)}/`.repeat(300)}f`;
  for (const image of [s.makeExt({ [path]: {} }), s.makeLustre({ [path]: {} }).mdt]) {
    expect(await list(image, "-path '*d/f' -printf '%d %p\\n'")).toEqual([`301 ${path}`]);
  }
});

describe('depths and the parts of a path', () => {
  table(s.makeExt({ 'a/b/c': {} }), [
    [
      "! -name 'lost*' -printf '%d|%p|%P|%h|%f|%H\\n'",
      '0|.||.|.|. 1|a|a|.|a|. 2|a/b|a/b|a|b|. 3|a/b/c|a/b/c|a/b|c|.',
    ],
    ['-maxdepth 0', '.'],
    ['-mindepth 2', 'a/b a/b/c'],
    ['-mindepth 1 -maxdepth 2', 'a a/b lost+found'],
    ['-name c -o -name a -maxdepth 1', 'a'],
    ['-xdev -mount -depth -noleaf -type f', 'a/b/c'],
  ]);
});

test('the first link does not depend on the thread count', async () => {
  const links = s.many(200, (n) => [`d${n}/link`, { linkTo: 'z/file' }]);
  const image = s.makeExt({ 'z/file': {}, ...links });
  const first = await list(image, '-name link', { threads: 1 });
  expect(first).toHaveLength(1);
  for (const threads of [2, 3, 8, 16]) expect(await list(image, '-name link', { threads })).toEqual(first);
});

describe('times', () => {
  const image = s.makeExt({
    earliest: { mtime: -(2 ** 31) },
    'just-before': { mtime: -1n },
    'after-2038': { mtime: 2 ** 31 },
    latest: { mtime: 2 ** 34 - 2 ** 31 - 1 },
    born: { crtime: BigInt(DEFAULT_TIME - 3 * s.DAY) * 10n ** 9n - 5n },
  });

  const rows = [
    ["-type f ! -name born -printf '%Ts\\n'", '-2147483648 -1 2147483648 15032385535'],
    ['-newermt 2038-01-19T03:14:07Z', 'after-2038 latest'],
    ['! -newermt @0', 'earliest just-before'],
    ['-mtime +40000', 'earliest'],
    ['-crtime 3', 'born'],
    ['-btime +2', 'born'],
    ['-crtime 72h', 'born'],
    ['-crtime 259200s', 'born'],
    ['-crmin +4000', 'born'],
    ['-name born -crtime 0w', 'born'],
    [`! -newerBt @${DEFAULT_TIME - 1}`, 'born'],
    ["-name born -printf '%B@\\n'", '1703807999.9999999950'],
  ] as const;
  table(image, rows, { now: DEFAULT_TIME });

  test('fields beyond an inode’s own extra size do not exist', async () => {
    const short = s.makeExt({ f: { projid: 9, mtime: 2 ** 32 + 7 } });
    short.patchInode('f', (inode) => inode.writeUInt16LE(4, 128));
    expect(await list(short, "-type f -printf '%Ts %{projid} %B@\\n'")).toEqual(['7 0 ?']);
    expect(await partial(short, '-type f -crtime +0')).toEqual({ lines: [], undecided: 1 });
  });
});

describe('xattrs', () => {
  const tree = {
    small: { xattrs: { 'user.tag': 'red', 'security.label': 'x', 'user.empty': '' } },
    block: { xattrs: { 'user.tag': `${'g'.repeat(600)}reen`, 'trusted.t': 'a' } },
    inode: { xattrs: { 'user.tag': `${'b'.repeat(1021)}lue` } },
    none: {},
  };
  table(s.makeExt(tree, SHAPES.ea_inode), [
    ['-type f', Object.keys(tree)],
    ['-xattr user.tag', 'small block inode'],
    ['-xattr security.label -xattr user.empty', 'small'],
    ['-xattr trusted.t', 'block'],
    ["-xattr 'user.*' -o -xattr tag -o -xattr user.ta", ''],
    ["-xattr-match 'user.*' '*e*'", 'small block inode'],
    ["-xattr-match '*' 'b*lue'", 'inode'],
    ["-xattr-match 'security.*' red", ''],
    ["-xattr-match '*' ''", 'small'],
    ["-type f -printf '%p=%.3{xattr:user.tag}\\n'", 'small=red block=ggg inode=bbb none='],
  ]);

  describe('do not include inline data', () => {
    table(s.makeExt({ f: { content: 'x'.repeat(100) } }, SHAPES.inline_data), [["-xattr-match '*' '*'", '']]);
  });
});

describe('inode flags', () => {
  table(s.makeExt({ fixed: { flags: 0x10 }, log: { flags: 0x20 | 0x40 }, plain: {} }), [
    ['-attrs Immutable', 'fixed'],
    ['-attrs a,d', 'log'],
    ['-type f -attrs ^i,^Append_Only', 'plain'],
    ["-type f -printf '%La:%LA\\n'", 'i:Immutable ad:Append_Only,No_Dump ---:---'],
  ]);
});

test('Lustre’s values are absent, and a FID is the inode number and generation', async () => {
  const image = s.makeExt({ f: { generation: 0xabc } });
  expect(
    await list(image, '-type f -stripe-count 0 -mirror-count 0 ! -pool p -som none -print-file-fid'),
  ).toEqual([s.fid(image.ino('f'), 0xabc)]);
});

test('huge_file counts blocks in 48 bits, and in whole blocks where the inode says so', async () => {
  const image = s.makeExt({ wide: {}, scaled: { flags: 0x40000 } });
  image.patchInode('wide', (inode) => inode.writeUInt16LE(1, 116));
  image.patchInode('scaled', (inode) => inode.writeUInt32LE(3, 28));
  expect(await list(image, "-type f -printf '%p %b\\n'")).toEqual(['scaled 24', `wide ${2 ** 32}`]);
});

test('an encrypted name is unknown', async () => {
  const image = s.makeExt(
    { 'vault/': { flags: 0x800 }, 'vault/cipher': { flags: 0x800, uid: 5 }, f: {} },
    SHAPES.encrypt,
  );
  expect(await partial(image, '')).toEqual({ lines: ['.', 'f', 'lost+found', 'vault'], undecided: 1 });
  expect(await json(image, '-uid 5 -print-json ino,[path]')).toEqual([{ ino: image.ino('vault/cipher') }]);
});

test('a casefolded directory keeps its names as they were written', async () => {
  const image = s.makeExt({ 'd/': { flags: 0x40000000 }, 'd/MiXed': {} }, SHAPES.casefold);
  expect(await list(image, '-name MiXed ! -name mixed')).toEqual(['d/MiXed']);
});

test('a freed inode is not listed, though it still parses', async () => {
  const image = s.makeExt({ gone: {}, kept: {} });
  image.edit(['freei gone', 'unlink gone']);
  expect(await list(image, "-type f -printf '%i\\n'")).toEqual([`${image.ino('kept')}`]);
});

test('--all-inodes adds the reserved inodes, by number', async () => {
  expect(await list(s.makeExt({}, SHAPES.ext4), '-inum 8', { allInodes: true })).toEqual(['<8>']);
});

test('a revision 0 file system is read', async () => {
  const image = s.makeExt({ 'd/f': {} }, { features: 'none', inodeSize: 128, blockSize: KiB });
  image.patchSuperblock((superblock) => superblock.fill(0, 76, 104));
  expect(await list(image)).toEqual(['.', 'd', 'd/f', 'lost+found']);
});

test('groups that were never used are skipped, whatever their tables hold', async () => {
  const image = s.makeExt({ f: {} }, { ...SHAPES.uninit_bg, bytes: 64 * MiB, inodes: 4096 });
  for (const ino of [image.ino('f') + 1, 4000]) image.write(image.inodeOffset(ino), image.readInode('f'));
  expect(await list(image, "-type f -printf '%i\\n'")).toEqual([`${image.ino('f')}`]);
});

test.each([
  [0x1, /compression/],
  [0x8000_0000, /FEATURE_I31|0x80000000/],
])('the incompatible feature %d is refused by name', async (bit, name) => {
  const image = s
    .makeExt({})
    .patchSuperblock((block) => block.writeUInt32LE(block.readUInt32LE(96) + bit, 96));
  expect(await scan(image)).toMatchObject({ status: 2, stderr: expect.stringMatching(name) });
});

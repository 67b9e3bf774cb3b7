// Each saving is pinned by counting work, not time.
import { describe, expect, test } from 'vitest';
import { KiB, makeExt, makeLustre, many, MiB } from '../support/index.js';
import { type Devices, type Options, scan } from './harness.js';

const FILES = 2000;
const DIRECTORIES = 40;
const tree = many(FILES, (n) => [
  `d${n % DIRECTORIES}/f${n}`,
  { uid: n % 100 === 0 ? 42 : 1, xattrs: n % 10 === 0 ? { 'user.big': 'v'.repeat(2000) } : {} },
]);
const fs = makeLustre(tree, { osts: 1, mdtShape: { inodes: 100_000, bytes: 512 * MiB } });
const ext = makeExt(tree);

const work = async (devices: Devices, expression: string, options?: Options) =>
  (await scan(devices, expression, options)).summary;

describe('on an MDT', () => {
  test('FIDs need no user’s directory and no map', async () => {
    expect(await work(fs.mdt, '-uid 0 -print-file-fid')).toMatchObject({
      matched: DIRECTORIES + 1,
      directoryBlocks: 0,
      directories: 0,
    });
  });

  test('a name test needs no map', async () => {
    expect(await work(fs.mdt, '-name f7 -print-file-fid')).toMatchObject({ matched: 1, directories: 0 });
  });

  test('paths need no directory block, and a map of directories only', async () => {
    const { directoryBlocks, directories, matched } = await work(fs.mdt, '-print');
    expect({ directoryBlocks, matched }).toEqual({ directoryBlocks: 0, matched: FILES + DIRECTORIES + 1 });
    expect(directories).toBeLessThan(2 * DIRECTORIES);
  });

  test('paths need one reading of the table, where directories come before their files', async () => {
    const fids = await work(fs.mdt, '-print-file-fid', { threads: 1 });
    expect((await work(fs.mdt, '-print', { threads: 1 })).bytesRead).toBeLessThan(1.1 * fids.bytesRead);
    expect((await work(fs.mdt, '-name f7 -print -quit', { threads: 1 })).inodes).toBeLessThan(FILES / 2);
  });

  test('unused groups and the tails of tables are not read', async () => {
    expect((await work(fs.mdt, '-uid 42 -print-file-fid')).bytesRead).toBeLessThan(1.5 * FILES * KiB);
  });

  test('an xattr block is not read for what the inode holds', async () => {
    const inInode = await work(fs.mdt, '-stripe-count 1 -size 0 -print-file-fid');
    const inBlock = await work(fs.mdt, '-xattr user.big -print-file-fid');
    expect(inBlock.bytesRead - inInode.bytesRead).toBeGreaterThanOrEqual((FILES / 10) * 4 * KiB);
  });

  test('inode fields are tested before any xattr is decoded, in whichever order they were typed', async () => {
    const { xattrWalks, matched } = await work(fs.mdt, "-stripe-count 1 -name 'f*' -uid 42 -print-file-fid");
    expect(matched).toBe(FILES / 100);
    expect(xattrWalks).toBeLessThan(FILES / 10);
  });

  test('one walk serves all the xattrs of an inode', async () => {
    const { xattrWalks } = await work(
      fs.mdt,
      "-stripe-count 1 -size 0 -name 'f*' -print-json file_fid,lov,som",
    );
    expect(xattrWalks).toBeGreaterThanOrEqual(FILES);
    expect(xattrWalks).toBeLessThan(1.1 * FILES);
  });

  test('a joined OST is not scanned unless sizes or times are needed', async () => {
    const alone = await work(fs.mdt, '-uid 42 -print-file-fid');
    const joined = await work(fs.mdt, '-uid 42 -print-file-fid', { with: fs.osts });
    expect(joined.bytesRead - alone.bytesRead).toBeLessThan((FILES * 512) / 4);
  });

  test('-quit leaves the rest unread', async () => {
    expect((await work(fs.mdt, '-print-file-fid -quit', { threads: 1 })).inodes).toBeLessThan(FILES / 2);
  });

  test('a long list of names is one test', async () => {
    const names = Array.from({ length: 1000 }, (_, n) => `-name f${2 * n}`).join(' -o ');
    const { instructions, matched } = await work(fs.mdt, `( ${names} ) -print-file-fid`, { stats: true });
    expect(matched).toBe(1000);
    expect(instructions.reduce((sum, [evaluations]) => sum + evaluations, 0)).toBeLessThan(2 * FILES);
  });
});

describe('on plain ext', () => {
  test('a plan without names reads no directory and no xattr', async () => {
    expect(await work(ext, "-uid 42 -printf '%i %s\\n'")).toMatchObject({
      matched: FILES / 100,
      directoryBlocks: 0,
      directories: 0,
      xattrWalks: 0,
    });
  });

  test('paths read each directory block at most twice', async () => {
    const { directoryBlocks } = await work(ext, '-print');
    expect(directoryBlocks).toBeGreaterThanOrEqual(DIRECTORIES);
    expect(directoryBlocks).toBeLessThanOrEqual(2 * (DIRECTORIES + 5));
  });
});

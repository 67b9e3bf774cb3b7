// The OI files only make paths come sooner: the answer is the same whatever they say.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { encodeFid, encodeLink, makeLustre, many, MiB } from '../support/index.js';
import { realLustre, requires, scratch } from '../support/index.js';
import { list, scan } from './harness.js';

const BLOCK = 4096;
const FILES = 3000;
const LATE = '[0x200000402:0x10000:0x0]';
// As after a rename into a new directory: the ancestor of all the files comes last in the inode table.
const fs = makeLustre(
  {
    'top/': { xattrs: { 'trusted.link': encodeLink([{ parent: LATE, name: 'top' }]) } },
    ...many(FILES, (n) => [`top/d${n % 6}/f${n}`, {}]),
    'late/': { fid: LATE },
  },
  { mdtShape: { inodes: 10_000, bytes: 64 * MiB } },
);
const directories = fs.paths.filter((path) => !path.includes('/f'));
const PATHS = fs.paths.map((path) => path.replace(/^top/, 'late/top')).sort();

interface Entry {
  readonly key: Buffer;
  readonly value: number;
}

function indexBlock(entries: readonly Entry[], start = 0): Buffer {
  const block = Buffer.alloc(BLOCK);
  block.writeUInt16LE(entries.length + 1, start + 2);
  entries.forEach(({ key, value }, n) => {
    key.copy(block, start + 20 * (n + 1));
    block.writeUInt32LE(value, start + 20 * (n + 1) + 16);
  });
  return block;
}

function leafBlock(entries: readonly Entry[]): Buffer {
  const block = Buffer.alloc(BLOCK);
  block.writeUInt16LE(0x1976);
  block.writeUInt16LE(entries.length, 2);
  entries.forEach(({ key, value }, n) => {
    key.copy(block, 4 + 24 * n);
    block.writeUInt32BE(value, 4 + 24 * n + 16);
  });
  return block;
}

/** The MDT with one OI file: a root, an interior block, and a leaf for each directory. */
function withIndex(inodeOf: (path: string) => number) {
  const entries = directories
    .map((path) => ({ key: encodeFid(fs.fid(path), 'big'), value: inodeOf(path) }))
    .sort((a, b) => a.key.compare(b.key));
  const root = indexBlock([{ key: Buffer.alloc(16), value: 1 }], 16);
  root.writeBigUInt64LE(0xbedabb1edn);
  root.writeUInt8(1, 14);
  const interior = indexBlock(entries.map(({ key }, n) => ({ key, value: n + 2 })));
  const file = join(scratch(), 'oi');
  writeFileSync(file, Buffer.concat([root, interior, ...entries.map((entry) => leafBlock([entry]))]));
  const image = fs.mdt.copy();
  image.edit([`write ${file} oi.16`]);
  return image;
}

describe('without OI files, files wait for an ancestor that comes after them', () => {
  test.each([1, 4])('on %i threads', async (threads) => {
    expect(await list(fs.mdt, '-print', { threads })).toEqual(PATHS);
    expect(await list(fs.mdt, "-path 'late/*/f77'", { threads })).toEqual(['late/top/d5/f77']);
  });

  test('even for -quit', async () => {
    const { summary } = await scan(fs.mdt, '-name f0 -print -quit', { threads: 1 });
    expect(summary.inodes).toBeGreaterThan(FILES);
  });
});

describe('OI files', () => {
  const right = withIndex((path) => fs.locate(path).ino);

  test('let -quit print a path before the table has been read', async () => {
    const { stdout, summary } = await scan(right, '-name f0 -print -quit', { threads: 1 });
    expect(PATHS).toContain(stdout.toString().trimEnd());
    expect(summary.inodes).toBeLessThan(FILES / 2);
  });

  test('give the paths that the map gives', async () => {
    expect(await list(right)).toEqual(PATHS);
  });

  test.each([
    ['another directory', () => fs.locate('top').ino],
    ['a file', () => fs.locate('top/d0/f0').ino],
    ['no inode', () => 0xfffffff0],
  ])('are not believed when they point to %s', async (_, inodeOf) => {
    expect(await list(withIndex(inodeOf))).toEqual(PATHS);
  });
});

requires('real-images').test('real OI files name a file before any directory is mapped', async () => {
  const { stdout, summary } = await scan(realLustre('disk2_10').mdts, '-name README -print -quit', {
    threads: 1,
  });
  expect(stdout.toString()).toMatch(/^(striped_dir_old|remote_dir)\/init\.d\/README\n$/);
  expect(summary.directories).toBe(0);
});

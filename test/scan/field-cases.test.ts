// Inputs that broke other tools which do this job.
import { userInfo } from 'node:os';
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { DAY, DEFAULT_TIME as now, GiB, MiB } from '../support/index.js';
import { clientMounts, list, output, scan, table } from './harness.js';

const mdtWith = (tree, options?) => s.makeLustre(tree, options).mdt;

describe('the stripes of components are not summed', () => {
  const components = [{ end: MiB }, { end: 8 * MiB, count: 4 }, { count: 8, init: false }];
  table(
    mdtWith({ f: { layout: { components } } }),
    [4, 5, 8, 13].map((count) => [`-stripe-count ${count}`, count === 4 ? 'f' : '']),
  );
});

describe('each component has its own pool', () => {
  const components = [{ end: MiB, pool: 'fast' }, { pool: 'slow' }];
  table(mdtWith({ both: { layout: { components } }, none: {} }), [
    ['-pool slow', 'both'],
    ['-pool fast', 'both'],
  ]);
});

test('a file without a layout is listed, with no error', async () => {
  const result = await scan(mdtWith({ f: { layout: null } }), '-type f -size 0');
  expect({ ...result, stdout: `${result.stdout}` }).toMatchObject({ stdout: 'f\n', stderr: '', status: 0 });
});

test('a foreign directory layout is not read as an ordinary one', async () => {
  const mdt = mdtWith({ 'd/': { xattrs: { 'trusted.lmv': s.encodeForeign('lmv', 'p'.repeat(73)) } } });
  expect(await list(mdt, "-name d -printf '%Lc|%Lp|%Li\\n'")).toEqual(['0||0']);
  expect(await list(mdt, '-mdt-count 73')).toEqual([]);
});

describe('space comes from size-on-MDT, not from the inode', () => {
  table(mdtWith({ f: { size: 2 * GiB, som: 'lazy', layout: { count: 2 } } }), [
    ['-blocks +1G', 'f'],
    ['-size +1G', 'f'],
  ]);
});

describe('the default unit is find’s', () => {
  table(s.makeExt({ a: { size: 1 }, b: { size: 512 }, c: { size: 513 }, d: { content: 'x'.repeat(4096) } }), [
    ['-size 1', 'a b'],
    ['-type f -blocks 8', 'd'],
  ]);
});

describe('ages', () => {
  const aged = (unit: number, ...ages: number[]) =>
    mdtWith(Object.fromEntries(ages.map((age) => [`${age}`, { mtime: now - age * unit }])));
  const hours = aged(3600, 24.5, 30);
  table(
    hours,
    [
      ['-mtime 24h', '24.5'],
      ['-mtime 1', '24.5 30'],
    ],
    { now },
  );
  table(aged(DAY, 30, 60.5, 75, 100), [['-mtime +60 -mtime -90', '75']], { now });
  const seconds = aged(1, 30, 90, 150);
  table(
    seconds,
    [
      ['-type f -mmin 1', '30'],
      ['-mmin +1', '90 150'],
    ],
    { now },
  );
  describe('in the original’s dialect', () => {
    table(
      seconds,
      [
        ['-mmin 1', '90'],
        ['-mmin +1', '150'],
      ],
      { now, dialect: 'lipe' },
    );
  });
});

describe('special files have projects too', () => {
  table(mdtWith({ f: { projid: 7 }, p: { type: 'p', projid: 7 }, l: { target: 'f', projid: 7 } }), [
    ["-projid 7 -printf '%{projid}\\n'", '7 7 7'],
  ]);
});

test('threads do not mix up the names of users', async () => {
  const other =
    userInfo().uid === 0 ? { uid: 1, username: `${s.tool('id', ['-nu', '1']).stdout}`.trim() } : userInfo();
  const uids = [0, other.uid, 3_999_999_999];
  const image = s.makeExt(s.many(10_000, (n) => [`d${n % 100}/f${n}`, { type: 'p', uid: uids[n % 3] }]));
  const lines = await list(image, "-type p -printf '%U %u\\n'", { threads: 8 });
  expect(lines).toHaveLength(10_000);
  expect(new Set(lines)).toEqual(
    new Set(['0 root', `${other.uid} ${other.username}`, '3999999999 3999999999']),
  );
});

describe('names that overflowed the link xattr', () => {
  const names = s.many(298, (n) => [`d/name${n}`, { linkTo: 'd/first' }]);
  const mdt = mdtWith({ 'd/first': {}, ...names, 'e/LAST': { linkTo: 'd/first' } });
  table(mdt, [
    ['-links 300', 'd/first'],
    ['-name LAST', 'e/LAST'],
    ['-path e/LAST', 'e/LAST'],
  ]);

  test('are each listed with --each-link', async () => {
    expect(await list(mdt, '-type f', { eachLink: true })).toEqual(
      ['d/first', 'e/LAST', ...Object.keys(names)].sort(),
    );
  });
});

test('a bad link record length is reported, and ends nothing', async () => {
  const withLength = (name: string, length: number) => {
    const link = s.encodeLink([{ parent: s.ROOT_FID, name }]);
    link.writeUInt16BE(length, 24);
    return { xattrs: { 'trusted.link': link } };
  };
  const fs = s.makeLustre({ zero: withLength('zero', 0), huge: withLength('huge', 65535), good: {} });
  const result = await scan(fs.mdt, "-name '*'");
  expect(s.records(result)).toContain('good');
  expect(result.status).toBe(1);
  for (const name of ['zero', 'huge']) expect(result.stderr).toContain(`inode ${fs.locate(name).ino}`);
});

describe('a stripe of a directory is neither listed nor part of a path', () => {
  table(s.makeLustre({ 'd/': { shards: [0, 1] }, 'd/f': { shard: 1 } }).mdts, [['-print', '. d d/f']]);
});

test('internal files are not taken for users’ files', async () => {
  const fs = s.makeLustre({ f: {} });
  expect(await list(fs.mdt, '-type f -print-file-fid')).toEqual([fs.fid('f')]);
});

test('every size of an object’s parent record is read', async () => {
  const owner = { fid: s.fid(0x200000402, 9), stripeIndex: 1, stripeCount: 2 };
  const ost = s.makeOst(
    s.many(5, (n) => [s.fid(0x280000400, n + 1), { owner, record: [16, 32, 44, 52, 64][n] }]),
  );
  expect(await list(ost, '-print-file-fid')).toEqual(Array(5).fill(owner.fid));
});

test('the mount is not chosen by a prefix of its name', async () => {
  const [other, own] = [s.scratch(), s.scratch()];
  const mountinfo = clientMounts({ lustre: other, lustre2: own });
  const mdt = mdtWith({ 'd/f': {} }, { fsname: 'lustre2' });
  expect(await list(mdt, '-type f -print-absolute-path', { mountinfo })).toEqual([`${own}/d/f`]);
});

test('an impossible count of unused inodes loses at most its own group', async () => {
  const tree = s.many(100, (n) => [`f${n}`, {}]);
  const image = s.makeExt(tree);
  const perGroup = image.read(s.SUPERBLOCK_OFFSET + 40, 4).readUInt32LE();
  image.edit([`set_bg 1 itable_unused ${perGroup + 1}`, 'set_bg 1 checksum calc']);
  const elsewhere = Object.keys(tree).filter((path) => Math.floor((image.ino(path) - 1) / perGroup) !== 1);
  const result = await scan(image);
  expect(s.records(result)).toEqual(expect.arrayContaining(elsewhere));
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('group 1') });
});

test('-print0 keeps the bytes of a name', async () => {
  const tree = { 'a\udcfeb': {} };
  for (const image of [s.makeExt(tree), mdtWith(tree)]) {
    expect(await output(image, '-type f -print0')).toEqual(Buffer.from([0x61, 0xfe, 0x62, 0]));
  }
});

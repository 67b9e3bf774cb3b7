// What the library's records hold.
import { lstatSync } from 'node:fs';
import { fromBytes, scan, toBytes, toJson } from 'inoq';
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { find } from '../support/run.js';
import { collect, fakeClient } from './helpers.js';

const RAW = 'bad\udcfe\udcff';
const fs = s.makeLustre(
  {
    'd/f': {
      ...{ uid: 4_000_000_000, gid: 70_000, projid: 7, size: 4 * s.MiB, hsm: s.HSM.exists },
      xattrs: { 'user.text': 'a"b\\\n\x7f', 'user.raw': Buffer.of(0, 255, 1), 'user.empty': '' },
      layout: { components: [{ end: s.MiB, pool: 'fast' }, { pool: 'slow' }] },
    },
    [RAW]: { linkTo: 'd/f' },
    '"size":1,\ufffd_base64': {},
    link: { target: RAW },
    'striped/': { shards: [0, 1] },
    'remote/': { mdt: 1 },
    'remote/g': {},
  },
  { osts: 1 },
);
const mdts = fs.mdts.map(({ path }) => path);

describe('every attribute is that of -print-json', () => {
  const compare = async (devices) => {
    const files = await collect(scan(devices, { attrs: ['[all]'], onMessage: () => undefined }));
    expect(files.length).toBeGreaterThan(1);
    expect(files.map(toJson).sort()).toEqual(s.records(await find(devices, ['-print-json'])));
  };
  test('on MDTs', () => compare(mdts));
  test('on an OST', () => compare([fs.osts[0].path]));
  test('on ext', () =>
    compare([s.makeExt(Object.fromEntries(s.AWKWARD_NAMES.map((name) => [name, {}]))).path]));
  s.requires('real-images').test('on real targets', () =>
    compare(s.realLustre('disk2_10').mdts.map(({ path }) => path)),
  );
});

s.requires('mount').test('numbers are those that the kernel reports', async () => {
  const image = s.makeExt({
    old: { mtime: -86_400, uid: 2 ** 32 - 2, mode: 0o4751, content: 'x'.repeat(9000) },
    late: { mtime: 2 ** 33, size: 5 * s.GiB },
    twin: { linkTo: 'old' },
  });
  const attrs = ['path', 'ino', 'mode', 'uid', 'gid', 'nlink', 'size', 'blocks', 'mtime'];
  const files = await collect(scan(image.path, { attrs, eachLink: true }));
  expect(files).toHaveLength(5);
  s.withMount(image, 'ro', (directory) => {
    for (const file of files) {
      const { ino, mode, uid, gid, nlink, size, blocks, mtimeMs } = lstatSync(`${directory}/${file.path}`);
      const wide = { size: BigInt(size), blocks: BigInt(blocks) };
      expect(file).toEqual({ path: file.path, ino, mode, uid, gid, nlink, mtime: mtimeMs / 1000, ...wide });
    }
  });
});

test('64-bit values are exact', async () => {
  const size = 2n ** 62n + 1n;
  const som = Buffer.alloc(24);
  som.writeUInt16LE(s.SOM.strict);
  som.writeBigUInt64LE(size, 8);
  som.writeBigUInt64LE(2n ** 53n + 1n, 16);
  const { mdt } = s.makeLustre({ f: { xattrs: { 'trusted.som': som }, layout: { components: [{}] } } });
  const [file] = await collect(scan(mdt.path, { where: '-type f', attrs: ['size', 'blocks', 'som', 'lov'] }));
  expect(file).toMatchObject({ size, blocks: 2n ** 53n + 1n, som: { size, blocks: 2n ** 53n + 1n } });
  expect(file.lov.components).toMatchObject([{ start: 0n, end: 2n ** 64n - 1n }]);
  expect(toJson({ size: file.size })).toBe('{"size":4611686018427387905}');
});

test('bytes that are not UTF-8 survive in every attribute, and in expressions', async () => {
  const clientMount = fakeClient();
  const attrs = ['relative_paths', 'absolute_paths', 'links', 'xattrs', 'pools'];
  const [file] = await collect(scan(mdts, { where: ['-name', RAW], attrs, clientMount }));
  expect(file.relative_paths.toSorted()).toEqual([RAW, 'd/f']);
  expect(file.absolute_paths).toContain(`${clientMount}/${RAW}`);
  expect(file.links).toContainEqual({ parent_fid: '[0x200000007:0x1:0x0]', name: RAW });
  expect(file.xattrs).toMatchObject({ 'user.raw': Buffer.of(0, 255, 1), 'user.empty': Buffer.alloc(0) });
  expect(file.pools).toEqual(['fast', 'slow']);
  const [{ symlink_target: target }] = await collect(scan(mdts, { attrs: ['symlink_target'] }));
  expect(toBytes(target)).toEqual(Buffer.of(0x62, 0x61, 0x64, 0xfe, 0xff));
  expect(fromBytes(toBytes(target))).toBe(RAW);
});

test('a missing attribute costs the record if it is required, and only the key if it is optional', async () => {
  const where = '-type l -o -name g';
  const required = await collect(scan(mdts, { where, attrs: ['path', 'symlink_target', 'uid'] }));
  expect(required).toStrictEqual([{ path: 'link', symlink_target: RAW, uid: 0 }]);
  const optional = await collect(scan(mdts, { where, attrs: ['[symlink_target]', 'path'] }));
  expect(optional.toSorted((a, b) => a.path.localeCompare(b.path))).toStrictEqual([
    { symlink_target: RAW, path: 'link' },
    { path: 'remote/g' },
  ]);
});

test('records hold the path by default, and nothing for an empty list', async () => {
  expect(await collect(scan(mdts, { where: '-name g' }))).toStrictEqual([{ path: 'remote/g' }]);
  expect(await collect(scan(mdts, { where: '-name g', attrs: [] }))).toStrictEqual([{}]);
});

test('a batch holds files of one device, and names it', async () => {
  const clientMount = fakeClient();
  const batches = await collect(scan(mdts, { attrs: ['target'], clientMount, threads: 3 }).batches());
  expect(new Set(batches.map(({ device }) => device))).toEqual(
    new Set(
      mdts.map((path, n) => ({
        path,
        name: `testfs-MDT000${n}`,
        role: 'mdt',
        fsname: 'testfs',
        clientMount,
      })),
    ),
  );
  for (const { files, device, thread } of batches) {
    expect(new Set(files.map(({ target }) => target))).toEqual(new Set([device.name]));
    expect([0, 1, 2]).toContain(thread);
  }
});

test('the options reach the scan', async () => {
  const count = async (devices, options) => (await collect(scan(devices, { attrs: [], ...options }))).length;
  const ost = fs.osts[0].path;
  expect(await count(ost, { where: '-name g', with: mdts })).toBe(1);
  expect(await count(mdts, { where: '-projid 7', eachLink: true })).toBe(2);
  expect(await count(mdts, { allInodes: true })).toBeGreaterThan(await count(mdts, {}));
  const later = s.DEFAULT_TIME + 3 * s.DAY;
  for (const now of [later, new Date(later * 1000), '2024-01-04T00:00Z'])
    expect(await count(mdts, { where: '-name g -mtime 3', now })).toBe(1);
});

import { isUtf8 } from 'node:buffer';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fromBytes } from '../../grammar/bytes.js';
import * as s from '../support/index.js';
import { DEFAULT_TIME, HSM, MiB } from '../support/index.js';
import { cli, find } from '../support/run.js';
import { clientMounts, json, list, output, partial } from './harness.js';

const fs = s.makeLustre({
  'd/f': {
    ...{ uid: 1001, gid: 70_000, projid: 7, mode: 0o640, size: 4 * MiB, hsm: HSM.exists | HSM.archived },
    ...{ atime: 100, mtime: 200.5, ctime: 300, crtime: 50, xattrs: { 'user.job': 'sim.42' } },
    layout: { components: [{ end: MiB, pool: 'fast' }, { pool: 'slow' }] },
  },
  again: { linkTo: 'd/f' },
  link: { target: 'd/f' },
  unsized: { som: 'none' },
  huge: { xattrs: { 'trusted.som': s.encodeSom('strict', 2n ** 63n - 1n, 2n ** 53n + 1n) } },
});
const awkwardTree = Object.fromEntries([...s.AWKWARD_NAMES, '+1', '@x'].map((name) => [name, {}]));
const awkward = s.makeExt(awkwardTree);

describe('-print-json', () => {
  test('gives every attribute its type', async () => {
    const { ino } = fs.locate('d/f');
    const mount = s.scratch();
    const [record] = await json(fs.mdt, '-name f -print-json [all]', {
      mountinfo: clientMounts({ testfs: mount }),
    });
    expect(record).toMatchObject({
      ...{ ino, type: 'f', mode: 0o100640, uid: 1001, gid: 70_000, projid: 7, nlink: 2, flags: 0x80000 },
      ...{ size: 4 * MiB, blocks: 8192, atime: 100, mtime: 200, ctime: 300, crtime: 50 },
      ...{ self_fid: fs.fid('d/f'), file_fid: fs.fid('d/f'), path: 'd/f', target: 'testfs-MDT0000' },
      relative_paths: ['d/f', 'again'],
      absolute_paths: [`${mount}/d/f`, `${mount}/again`],
      pools: ['fast', 'slow'],
      links: [
        { parent_fid: fs.fid('d'), name: 'f' },
        { parent_fid: s.ROOT_FID, name: 'again' },
      ],
      som: { flags: ['lazy'], _flags: 4, size: 4 * MiB, blocks: 8192 },
      hsm: { flags: ['exists', 'archived'] },
    });
    expect(JSON.stringify(record.xattrs)).toMatch(/"user\.job".*"sim\.42"/);
    expect(JSON.stringify(record.lov)).toMatch(/"fast".*"slow"/);
    expect(JSON.stringify(record.lma)).toContain(fs.fid('d/f'));
    expect(Object.keys(record)).not.toContain('symlink_target');
  });

  test('means [all] without a list', async () => {
    const all = await list(fs.mdt, '-print-json [all]');
    expect(await list(fs.mdt, '-print-json')).toEqual(all);
    expect(await list(fs.mdt, '-print-json -true')).toEqual(all);
  });

  test('keeps the order asked for, and accepts dashes', async () => {
    expect(await list(fs.mdt, '-type l -print-json symlink-target,uid,path')).toEqual([
      '{"symlink_target":"d/f","uid":0,"path":"link"}',
    ]);
  });

  test('prints 64-bit numbers exactly', async () => {
    expect(await list(fs.mdt, '-name huge -print-json size,blocks')).toEqual([
      '{"size":9223372036854775807,"blocks":9007199254740993}',
    ]);
  });

  test('gives no record without a required attribute, and is undecided only if it is unknown', async () => {
    expect(await partial(fs.mdt, '-name unsized -print-json path,som')).toEqual({ lines: [], undecided: 0 });
    expect(await partial(fs.mdt, '-name unsized -print-json path,size')).toEqual({ lines: [], undecided: 1 });
    expect(await json(fs.mdt, '-name unsized -print-json path,[size],[som]')).toEqual([{ path: 'unsized' }]);
  });

  test('is valid UTF-8, and loses no byte of a name', async () => {
    expect(isUtf8(await output(awkward, '-print-json'))).toBe(true);
    const records = await json(awkward, '-type f -print-json path');
    const exact = records.map(({ path, path_base64 }) =>
      path_base64 ? fromBytes(Buffer.from(path_base64, 'base64')) : path,
    );
    expect(exact.sort()).toEqual(Object.keys(awkwardTree).sort());
    expect(records.filter((record) => 'path_base64' in record).map(({ path }) => path)).toEqual([
      'not�utf8',
      '�',
    ]);
  });

  test('--list-json-attrs names every key of [all]', async () => {
    const names = `${(await cli(['find', '--list-json-attrs'])).stdout}`.split(/\s+/);
    const keys = (await json(fs.mdt, '-print-json'))
      .flatMap(Object.keys)
      .filter((key) => !key.endsWith('_base64'));
    expect(names).toEqual(expect.arrayContaining(keys));
  });
});

describe('-print-csv', () => {
  test('has a header, and the line ends of RFC 4180', async () => {
    expect(`${await output(fs.mdt, '-name f -print-csv path,uid,size,[symlink_target]')}`).toBe(
      'path,uid,size,symlink_target\r\nd/f,1001,4194304,\r\n',
    );
  });

  test('has its header even if nothing matches', async () => {
    expect(`${await output(fs.mdt, '-false -print-csv path,uid')}`).toBe('path,uid\r\n');
  });

  s.requires('python3').test('gives Python’s reader each name, and a formula as text', async () => {
    const input = await output(awkward, '-type f -print-csv path,mtime');
    const reader = `import csv, json
print(json.dumps(list(csv.reader(open(0, newline='', encoding='utf-8'), strict=True))))`;
    const [header, ...rows] = JSON.parse(`${s.tool('python3', ['-c', reader], { input }).stdout}`);
    expect(header).toEqual(['path', 'mtime']);
    expect(rows.sort()).toEqual(
      Object.keys(awkwardTree)
        .map((name) => [name.toWellFormed().replace(/^[-+=@]/, "'$&"), `${DEFAULT_TIME}`])
        .sort(),
    );
  });

  test('says once that it has replaced bytes, and only if it has', async () => {
    const image = s.makeExt({ 'a\udcfe': {}, 'b\udce2\udc80,': {}, 'c\ufffd': {} }).path;
    const { stdout, stderr, status } = await find(image, ['-type', 'f', '-print-csv', 'path']);
    expect(fromBytes(stdout).split('\r\n').sort()).toEqual([
      '',
      '"b\ufffd\ufffd,"',
      'a\ufffd',
      'c\ufffd',
      'path',
    ]);
    expect([stderr, status]).toEqual([expect.stringMatching(/^inoq: warning: .*-print-json.*\n$/), 0]);
    expect((await find(image, ['-name', 'c*', '-print-csv', 'path'])).stderr).toBe('');
  });

  test('leaves a negative number a number', async () => {
    expect(`${await output(s.makeExt({ f: { mtime: -5 } }), '-type f -print-csv mtime')}`).toBe(
      'mtime\r\n-5\r\n',
    );
  });
});

describe('output to files', () => {
  test.each([
    ['-print', '-fprint', []],
    ['-print0', '-fprint0', []],
    ['-ls', '-fls', []],
    ['-printf', '-fprintf', ['%p %s\\n']],
    ['-print-json', '-fprint-json', ['path,uid']],
    ['-print-csv', '-fprint-csv', ['path,uid']],
  ])('%s has the same bytes as %s', async (toStdout, toFile, operands) => {
    const file = join(s.scratch(), 'out');
    writeFileSync(file, 'old contents'.repeat(100));
    const printed = await output(fs.mdt, ['-name', 'f', toStdout, ...operands, toFile, file, ...operands]);
    expect(printed.length).toBeGreaterThan(3);
    expect(readFileSync(file)).toEqual(printed);
  });

  test('creates a file that gets no record, and shares one that is named twice', async () => {
    const [unused, shared] = ['unused', 'shared'].map((name) => join(s.scratch(), name));
    await output(fs.mdt, `-false -fprint ${unused} , -name f -fprint ${shared} , -type l -fprint ${shared}`);
    expect(readFileSync(unused)).toHaveLength(0);
    expect(s.records(readFileSync(shared))).toEqual(['d/f', 'link']);
  });
});

describe('many threads', () => {
  const tree = s.many(2000, (n) => [`d${n % 40}/f${n}`, { type: 'p' }]);
  const image = s.makeExt(tree);

  test('never mix their records', async () => {
    const lines = await list(image, "-type p -printf '%-3000p|%p\\n'", { threads: 8 });
    expect(lines).toEqual(
      Object.keys(tree)
        .map((path) => `${path.padEnd(3000)}|${path}`)
        .sort(),
    );
  });

  test.each([1, 7, 1999])('stop after exactly -limit %i', async (limit) => {
    expect(new Set(await list(image, `-type p -limit ${limit} -print`, { threads: 8 })).size).toBe(limit);
  });

  test('print one file for -print -quit, as GNU find does', async () => {
    expect(await list(image, '-type p -print -quit', { threads: 8 })).toHaveLength(1);
    expect(await list(image, '-quit', { threads: 8 })).toEqual([]);
  });
});

s.requires('mount').describe('beside GNU find, in a time zone with daylight saving', () => {
  const env = { TZ: 'EST5EDT,M3.2.0,M11.1.0', LC_ALL: 'C' };
  const now = Math.floor(Date.now() / 1000);
  const image = s.makeExt({
    recent: { content: 'x', mtime: now - 40 * s.DAY, uid: 1, gid: 70_001 },
    summer: { target: 'a b', mtime: 1_720_000_000.25 },
    'a "b"\n': { type: 'c', device: [4, 64] },
  });
  const { dir } = s.mount(image);

  test.each(['recent', 'summer', 'a "b"\n'])('-ls and dates of %j are the same to the byte', async (name) => {
    const words = ['-name', name, '-ls', '-printf', '%t|%T+|%Tc|%TZ|%Tz|%F\\n'];
    const theirs = s.tool('find', [name, ...words], { cwd: dir, env });
    expect(`${(await cli(['find', image.path, ...words], { env })).stdout}`).toBe(`${theirs.stdout}`);
  });
});

test('-daystart counts from the end of the local day', async () => {
  const midnight = DEFAULT_TIME + 5 * 3600;
  const image = s.makeExt({ today: { mtime: midnight + 60 }, yesterday: { mtime: midnight - 60 } });
  const run = async (...words: string[]) =>
    s.records(
      await cli(['find', `--now=${midnight + 3600}`, image.path, '-type', 'f', ...words], {
        env: { TZ: 'EST5' },
      }),
    );
  expect(await run('-daystart', '-mtime', '1')).toEqual(['yesterday']);
  expect(await run('-mtime', '0', '-daystart', '-mtime', '0')).toEqual(['today']);
});

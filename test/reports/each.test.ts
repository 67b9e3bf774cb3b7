// -fprintf-each.
import {
  copyFileSync,
  linkSync,
  readdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fromBytes, toBytes } from '../../grammar/bytes.js';
import { makeExt, makeLustre, many, mount, records, requires, scratch, tool } from '../support/index.js';
import { cli, find } from '../support/run.js';

const read = (dir: string) =>
  Object.fromEntries(
    readdirSync(dir, 'buffer')
      .map(fromBytes)
      .map((name) => [name, fromBytes(readFileSync(toBytes(join(dir, name))))]),
  );

const each = (image: string | string[], key: string, dir: string, options = {}, tests: string[] = []) =>
  find(image, ['-type', 'f', ...tests, '-fprintf-each', key, dir, '%p\\n'], options);

let image: string;
beforeAll(() => {
  image = makeExt({ b: { uid: 61001 }, 'a/x': { uid: 61001 }, c: { uid: 61002 }, r: {} }).path;
});
const LISTS = { 0: 'r\n', 61001: 'a/x\nb\n', 61002: 'c\n' };

requires('mount').test(
  'each list is what GNU find gives for that owner, with any number of threads',
  async () => {
    const { path } = makeExt(many(600, (n) => [`d${n % 7}/f${n}`, { uid: 1000 + (n % 5), size: n }]));
    const { dir } = mount(path);
    const expected = Object.fromEntries(
      ['1000', '1001', '1002', '1003', '1004'].map((uid) => [
        uid,
        `${records(tool('find', [dir, '-uid', uid, '-printf', '%P %s\\n'])).join('\n')}\n`,
      ]),
    );
    for (const threads of [1, 4]) {
      const lists = join(scratch(), 'new/lists');
      const result = await find(path, ['-type', 'f', '-fprintf-each', 'uid', lists, '%p %s\\n'], { threads });
      expect([result.status, result.stderr, result.stdout.length]).toEqual([0, '', 0]);
      expect(read(lists)).toEqual(expected);
    }
  },
);

test('there can be far more lists than open files, also from a saved plan', async () => {
  const { path } = makeExt(many(1000, (n) => [`f${n}`, { uid: 5000 + (n % 500) }]));
  const cwd = scratch();
  await cli(['explain', '--output=plan', '-type', 'f', '-fprintf-each', 'uid', 'lists', '%p\\n'], { cwd });
  const result = await cli(['scan', '--plan=plan', path], { cwd, wrapper: ['prlimit', '--nofile=64'] });
  expect(result).toMatchObject({ status: 0, stderr: '' });
  const lists = read(join(cwd, 'lists'));
  expect([Object.keys(lists).length, lists['5007']]).toEqual([500, 'f507\nf7\n']);
});

test('no value leaves the directory, hides its list, or shares it with another', async () => {
  const long = 'x'.repeat(200);
  const paths = [
    'top',
    'a/b/f',
    'a%2Fb/f',
    '..a/f',
    '-rf/f',
    'a,b/f',
    'n\nl/f',
    '\udcff/f',
    `${long}/${long}1/f`,
    `${long}/${long}2/f`,
  ];
  const outer = scratch();
  const result = await each(
    makeExt(Object.fromEntries(paths.map((path) => [path, {}]))).path,
    'dir:2',
    join(outer, 'in'),
  );
  expect(result).toMatchObject({ status: 0, stderr: '' });
  expect(readdirSync(outer)).toEqual(['in']);
  const names = [
    '%2E',
    'a%2Fb',
    'a%252Fb',
    '%2E.a',
    '%2Drf',
    'a%2Cb',
    'n%0Al',
    '\udcff',
    `${long}%+1`,
    `${long}%+2`,
  ];
  expect(read(join(outer, 'in'))).toEqual(
    Object.fromEntries(names.map((name, at) => [name, `${paths[at]}\n`])),
  );
});

test('names, several keys, and files with several values or none', async () => {
  const [byUser, byOst] = [scratch(), scratch()];
  await each(image, 'user,extension', byUser);
  expect(read(byUser)).toEqual({ 'root,%none': 'r\n', '61001,%none': 'a/x\nb\n', '61002,%none': 'c\n' });
  const { mdts } = makeLustre({ wide: { layout: { count: 2 } }, 'dir/': {} }, { osts: 2 });
  await find(mdts[0]?.path ?? '', ['-mindepth', '1', '-fprintf-each', 'ost', byOst, '%p\\n']);
  expect(read(byOst)).toEqual({ 0: 'wide\n', 1: 'wide\n', '%none': 'dir\n' });
});

test('the lists of an earlier run go, and a dry run says so; other files stay', async () => {
  const dir = scratch();
  writeFileSync(join(dir, 'README'), 'mine');
  expect((await each(image, 'uid', dir, { dryRun: true })).stderr).toBe('');
  renameSync(join(dir, '0'), join(dir, 'kept'));
  const again = await each(image, 'uid', dir, { dryRun: true }, ['-name', 'b']);
  expect(again.stderr).toContain(`this dry run overwrites the set of lists in ${dir}`);
  expect(read(dir)).toEqual({ README: 'mine', kept: 'r\n', 61001: 'b\n' });
});

test('so do lists by name, and numbered lists that have lost their marks', async () => {
  const dir = scratch();
  writeFileSync(join(dir, '77'), 'old');
  expect((await each(image, 'uid', dir)).status).toBe(0);
  expect(read(dir)).toEqual(LISTS);
  await each(image, 'user', dir);
  await each(image, 'user', dir, {}, ['-name', 'c']);
  expect(read(dir)).toEqual({ 61002: 'c\n' });
});

test.each<[string, string, (dir: string, outside: string) => void, string]>([
  ['a stranger’s file', 'user', (dir) => writeFileSync(join(dir, 'root'), 'mail'), 'could be taken for one'],
  [
    'a symbolic link',
    'uid',
    (dir, outside) => symlinkSync(outside, join(dir, '61001')),
    'could be taken for one',
  ],
  ['an image', 'uid', (dir) => copyFileSync(image, join(dir, '61001')), 'image of a file system'],
  ['the device', 'uid', (dir) => linkSync(image, join(dir, '5')), 'would change the device'],
])('%s where a list could be is refused, and nothing is lost', async (_, key, plant, message) => {
  const [dir, outside] = [scratch(), join(scratch(), 'outside')];
  writeFileSync(outside, 'precious');
  plant(dir, outside);
  const before = readdirSync(dir);
  const result = await each(image, key, dir, {}, ['-fprint', outside]);
  expect(result.stderr).toContain(message);
  expect([result.status, readdirSync(dir), readFileSync(outside, 'utf8')]).toEqual([2, before, 'precious']);
});

requires('mount').test('a link that appears during the scan is not followed', async () => {
  const [dir, outside] = [scratch(), join(scratch(), 'outside')];
  writeFileSync(outside, 'precious');
  const plant = ['-name', 'c', '-exec', 'ln', '-s', outside, join(dir, '61002'), ';'];
  const result = await each(image, 'uid', dir, { clientMount: mount(image).dir }, plant);
  expect(result.stderr).toContain(`cannot create ${dir}/61002`);
  expect([result.status, readFileSync(outside, 'utf8')]).toEqual([1, 'precious']);
});

test('two actions share the lists of a directory, but not with another key, spelling or output', async () => {
  const dir = scratch();
  await each(image, 'uid', dir, {}, ['-name', 'c', '-fprintf-each', 'uid', dir, 'first ']);
  expect(read(dir)).toEqual({ 61002: 'first c\n' });
  for (const [other, message] of [
    [['-fprintf-each', 'gid', dir, 'x'], 'by another key'],
    [['-fprintf-each', 'uid', `${dir}/.`, 'x'], 'are the same directory'],
    [['-fprint', join(dir, '61002')], 'is another output of this run'],
  ] as const) {
    expect((await each(image, 'uid', dir, {}, [...other])).stderr).toContain(message);
    expect(read(dir)).toEqual({ 61002: 'first c\n' });
  }
});

// -prune, beside GNU find.
import { describe, expect, test } from 'vitest';
import { DAY, DEFAULT_TIME, makeExt, makeLustre, mount, records, requires, tool } from '../support/index.js';
import { list, partial, scan, wordsOf } from './harness.js';

const TREE = {
  '.snapshot/daily/old': {},
  'a/.snapshot/b/.snapshot/deep': {},
  'a/file': { uid: 5 },
  'a/sub/': { uid: 5 },
  'a/sub/more/inner': {},
  'a/sub/shared': {},
  'b/shared': { linkTo: 'a/sub/shared' },
  'b/.snapshot': {},
  'b/closed/': { mode: 0o700, time: DEFAULT_TIME - 30 * DAY },
  'b/closed/x.c': {},
  'b/tagged/': { xattrs: { 'user.keep': '1' } },
  'b/tagged/y.c': {},
  'c/empty/': {},
  'c/link': { target: '../a' },
  'c/one': {},
  'c/two': { linkTo: 'c/one' },
};

const EXPRESSIONS = [
  '-name .snapshot -prune -o -type f -print',
  '-name .snapshot -prune',
  '-prune',
  '-path ./a/sub -prune -o -print',
  '-path ./a/* -prune -o -type f -print',
  '-regex \\./[ab]/s.* -prune -o -print',
  '-type d -uid 5 -prune',
  '-type d -uid 5 -prune -o -print',
  '( -uid 5 -path ./a/* -o -perm 700 ) -prune -o -print',
  '-name a -prune -o -name closed -prune -o -name *.c -print',
  '-print -name sub -prune',
  '-print , -name .snapshot -prune',
  '-name .snapshot -prune , -print',
  '-mindepth 2 -prune',
  '-mindepth 2 -name a -prune -o -print',
  '-maxdepth 2 -name b -prune -o -print',
  '! -name . ! -name b -prune',
  '! ( -name sub -prune ) -type f',
  '-empty -prune -o -print',
  '-type f -size -1 -print -o -name b -prune',
  '-type d ! -newermt 2023-12-20 -prune -o -print',
  '-iname SUB -prune -false -o -links +1 -type f',
  '-type f -prune',
];

const ext = makeExt(TREE);
const lustre = makeLustre(
  {
    ...TREE,
    'a/': { shards: [0, 1] },
    'a/sub/': { uid: 5, mdt: 1 },
    'b/': { mdt: 1 },
    'a/sub/shared': { layout: { count: 1 } },
  },
  { osts: 1 },
);

requires('mount').describe('as GNU find', () => {
  let dir: string | undefined;
  const theirs = (expression: string) => {
    dir ??= mount(ext.copy(), 'ro').dir;
    return records(tool('find', ['.', ...wordsOf(expression)], { cwd: dir }))
      .map((path) => path.replace(/^\.\//, ''))
      .toSorted();
  };
  const ours = (expression: string) => expression.replace(/\\?\.\//g, '');

  test.each(EXPRESSIONS)('%s', async (expression) => {
    const expected = theirs(expression);
    expect(await list(ext, ours(expression), { eachLink: true })).toEqual(expected);
    expect(await list(ext, ours(expression), { eachLink: true, stats: true })).toEqual(expected);
    expect(await list(lustre.mdts, ours(expression), { eachLink: true, with: lustre.osts })).toEqual(
      expected.filter((path) => path !== 'lost+found'),
    );
  });

  test('-depth makes it do nothing', async () => {
    const expression = '-depth -name sub -prune -o -type f -print';
    const result = await scan(ext, expression, { eachLink: true });
    expect(records(result)).toEqual(theirs(expression));
    expect(result.stderr).toContain('-prune does nothing with -depth');
  });
});

describe.each([
  ['ext', [ext]],
  ['MDTs', lustre.mdts],
])('on %s', (_, devices) => {
  test('a file is listed once, under a name that is not cut off', async () => {
    expect(await list(devices, '-name sub -prune -o -name shared -print')).toEqual(['b/shared']);
    expect(await list(devices, '-name b -prune -o -name shared -print')).toEqual(['a/sub/shared']);
    expect(await list(devices, '-path a/* -prune -o -name shared -print')).toEqual(['b/shared']);
    expect(await list(devices, '( -name a -o -name b ) -prune -o -name shared -print')).toEqual([]);
    expect(await list(devices, '-name none -prune -o -count')).toEqual(await list(devices, '-count'));
  });

  test('a name that is cut off passes no test for the others', async () => {
    expect(await list(devices, '-name sub -prune -o -path a/sub/* -print')).toEqual([]);
  });

  test('an xattr of the directory', async () => {
    expect(await list(devices, '-xattr user.keep -prune -o -name *.c -print')).toEqual(['b/closed/x.c']);
  });
});

test('objects on an OST go by their files’ directories', async () => {
  const objects = (expression: string) => list(lustre.osts, expression, { with: lustre.mdts });
  expect(await objects('-type d -uid 5 -prune -o -name shared -print')).toEqual(['b/shared']);
  expect(await objects('( -name a -o -name b ) -prune -o -name shared -print')).toEqual([]);
});

test('below a directory that cannot be judged, files are undecided', async () => {
  const fs = makeLustre({ 'far/': { mdt: 1 }, 'far/near/': { mdt: 0 }, 'far/near/f': {}, 'here/f': {} });
  expect(await partial(fs.mdt, '-uid 5 -prune -o -type f -print')).toEqual({
    lines: ['here/f'],
    undecided: 1,
  });
  expect(await partial(fs.mdt, '-name near -prune -o -type f -print')).toEqual({
    lines: ['here/f'],
    undecided: 0,
  });
});

test('by name, it reads nothing more than -print does', async () => {
  const plain = await scan(lustre.mdts, '-print', { threads: 1 });
  const pruned = await scan(lustre.mdts, '-name .snapshot -prune -o -print', { threads: 1 });
  expect(pruned.summary.directoryBlocks).toBe(plain.summary.directoryBlocks);
  expect(pruned.summary.bytesRead).toBeLessThanOrEqual(plain.summary.bytesRead);
});

test.each([
  ['-exec test -e {}/keep ; -prune -o -print', '-prune cannot depend on the result of -exec'],
  ['-name a -limit 3 -prune -o -print', '-prune cannot depend on the result of -limit'],
  ['-name keep -prune -o -type f -delete', 'this would delete inside the pruned directories'],
  ['-depth -name keep -prune -o -type f -delete', 'this would delete inside the pruned directories'],
  ['-depth -name keep -prune -o -exec rm {} +', 'with -exec, this is an error'],
])('%s is refused', async (expression, message) => {
  const { status, stderr, stdout } = await scan(ext, expression);
  expect({ status, stdout: stdout.toString() }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(message);
});

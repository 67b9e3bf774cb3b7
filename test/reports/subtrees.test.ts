// -top subtree-size and its kin, against du.
import { expect, test } from 'vitest';
import { toBytes } from '../../grammar/bytes.js';
import { randomTree } from '../scan/random-tree.js';
import { DEFAULT_TIME, makeExt, makeLustre, mount, requires, tool } from '../support/index.js';
import { find } from '../support/run.js';
import { exact, parseLines, pick, rows } from './helpers.js';

const content = 'x'.repeat(9000);
const LINKED = {
  'a/b/f': { content },
  'a/b/again': { linkTo: 'a/b/f' },
  'a/c/d/f': { linkTo: 'a/b/f' },
  'a-e/f': { linkTo: 'a/b/f' },
  'a/c/own': { size: 70_000 },
  'hollow/': {},
};

requires('mount').test.each([
  ['hard links', LINKED],
  ['a random tree', randomTree(3, { now: DEFAULT_TIME, specials: true, privileged: true })],
])('each directory has the totals of du -s, with %s', async (_, tree) => {
  const image = makeExt(tree).path;
  const cwd = mount(image).dir;
  const sums = `for d; do printf '%s\\0' "$d" $(du -s --inodes "$d" | head -1 | cut -f1) $(du -sB512 "$d" | head -1 | cut -f1) $(find "$d" -printf '%i %s\\n' | sort -u | cut -d' ' -f2 | paste -sd+); done`;
  const { stdout } = tool('find', ['.', '-type', 'd', '-exec', 'sh', '-c', sums, 'sh', '{}', '+'], { cwd });
  const expected = Array.from(
    stdout.toString('latin1').matchAll(/(.*?)\0(\d+)\0(\d+)\0([\d+]+)\0/gs),
    (words) => ({
      path: words[1]?.replace(/^\.\//, '') ?? '',
      count: Number(words[2]),
      blocks: Number(words[3]),
      size: Number(words[4]?.split('+').reduce((sum, size) => sum + BigInt(size), 0n)),
    }),
  );
  expect(expected.length).toBeGreaterThan(5);
  for (const [by, count, options] of [
    ['size', 10_000, { threads: 1 }],
    ['blocks', 10_000, { threads: 4, eachLink: true }],
    ['count', 2, { threads: 3 }],
  ] as const) {
    const listed = (await rows(image, `-top ${count} subtree-${by}`, options)).map((row) => ({
      path: toBytes(exact(row, 'path')).toString('latin1'),
      count: row.count,
      blocks: row.blocks,
      size: row.size,
    }));
    expect(listed).toEqual(
      expected.sort((a, b) => b[by] - a[by] || (a.path < b.path ? -1 : 1)).slice(0, count),
    );
  }
});

test('only the selected files count, and with --each-link only the selected names', async () => {
  const image = makeExt(LINKED).path;
  expect(
    pick(await rows(image, '-name f ! -path a/b/* -top 9 subtree-size', { eachLink: true }), 'path', 'size'),
  ).toEqual(['.', 'a', 'a-e', 'a/c', 'a/c/d'].map((path) => [path, 9000]));
  const table = await find(image, ['-name', 'own', '-top', '1', 'subtree-size']);
  expect(String(table.stdout)).toMatch(/^FILES +SIZE +ON DISK +SHARE +PATH\n +1 +68.4 KiB +0 B +100.0% +\. /);
});

test('file systems are kept apart', async () => {
  const images = [makeExt({ 'a/f': { size: 5 } }).path, makeExt({ 'a/f': { size: 7 } }).path];
  expect(pick(await rows(images, '-type f -top 3 subtree-size'), 'file_system', 'path', 'size')).toEqual([
    [images[1], '.', 7],
    [images[1], 'a', 7],
    [images[0], '.', 5],
  ]);
});

test('unknown sizes and paths are said to be unknown', async () => {
  const { mdts } = makeLustre({
    'near/known': { size: 5 },
    'near/vague': { size: 9, som: 'none' },
    'near/far/': { mdt: 1 },
    'near/far/f': { size: 7 },
  });
  const [first = '', second = ''] = mdts.map(({ path }) => path);
  const words = ['-type', 'f', '-top', '9', 'subtree-size'];
  const both = await find([first, second], words, { reportFormat: 'json' });
  expect(both.stderr).toContain('ranked without the data of 1 file of unknown size');
  expect(pick(parseLines(both.stdout), 'path', 'count', 'size', 'unknown_size')).toEqual([
    ['.', 3, 12, 1],
    ['near', 3, 12, 1],
    ['near/far', 1, 7, 0],
  ]);
  const alone = await find(second, words);
  expect(alone.stderr).toContain('1 file undecided: the path leads to a target that was not given');
  expect([alone.status, String(alone.stdout)]).toEqual([1, expect.stringContaining('May be incomplete')]);
});

// Totals against GNU find and du on the mounted image.
import { beforeAll, describe, expect, test } from 'vitest';
import { fromBytes, toBytes } from '../../grammar/bytes.js';
import { randomTree } from '../scan/random-tree.js';
import { DEFAULT_TIME, makeExt, mount, requires, tool } from '../support/index.js';
import { find } from '../support/run.js';
import { du, exact, rows } from './helpers.js';

const FIELDS = {
  ino: '%i',
  uid: '%U',
  gid: '%G',
  user: '%u',
  group: '%g',
  type: '%y',
  size: '%s',
  blocks: '%b',
  mtime: '%T@',
  path: '%P',
};
type File = Record<keyof typeof FIELDS, string>;

/** Each inode once. */
function gnuFiles(dir: string, tests: string[] = []) {
  const format = `${Object.values(FIELDS).join(' ')}\\0`;
  const lines = fromBytes(tool('find', [dir, ...tests, '-printf', format]).stdout)
    .split('\0')
    .slice(0, -1);
  const files = lines.map((line) => {
    const words = line.split(' ');
    const values = [...words.slice(0, 9), words.slice(9).join(' ') || '.'];
    return Object.fromEntries(Object.keys(FIELDS).map((name, at) => [name, values[at]])) as File;
  });
  return [...new Map(files.map((file) => [file.ino, file])).values()];
}

const sum = (files: File[], field: 'size' | 'blocks') =>
  files.reduce((total, file) => total + Number(file[field]), 0);

/** Before 1970, %T@ has negative seconds and a fraction that still counts forward. */
function exactly(number: string) {
  const [whole = '', fraction = '0'] = number.split('.');
  return BigInt(whole) * 10n ** 10n + BigInt(fraction);
}

requires('mount').describe('reports agree with GNU find and du', () => {
  describe.each([1, 2])('on random tree %i', (seed) => {
    let image: string;
    let dir: string;
    beforeAll(() => {
      image = makeExt(
        randomTree(seed, { now: DEFAULT_TIME, wideTimes: true, specials: true, privileged: true }),
      ).path;
      dir = mount(image).dir;
    });

    test.each([false, true])('-count, with eachLink %s', async (eachLink) => {
      const { stdout } = await find(image, ['-count'], { eachLink });
      expect(String(stdout)).toBe(`${gnuFiles(dir).length}\n`);
    });

    test.each([['uid'], ['user'], ['gid', 'type'], ['group', 'uid', 'type']] as (keyof File)[][])(
      '-summarize, case %#',
      async (...keys) => {
        const files = gnuFiles(dir, ['-size', '-3G']);
        const groupOf = (file: Record<string, unknown>) => keys.map((key) => String(file[key])).join();
        const expected = [...new Set(files.map(groupOf))].map((group) => {
          const members = files.filter((file) => groupOf(file) === group);
          return [group, members.length, sum(members, 'size'), sum(members, 'blocks'), 0];
        });
        for (const options of [{ threads: 1 }, { threads: 5, eachLink: true }]) {
          const groups = await rows(image, `-size -3G -summarize ${keys.join()}`, options);
          expect(
            groups.map((row) => [groupOf(row), row.count, row.size, row.blocks, row.unknown_size]).sort(),
          ).toEqual(expected.sort());
          const sizes = groups.map(({ size }) => Number(size));
          expect(sizes).toEqual([...sizes].sort((a, b) => b - a));
        }
      },
    );

    test('dir:0 is du -s', async () => {
      const [all] = await rows(image, '-summarize dir:0');
      expect(Number(all?.blocks) * 512).toBe(du(dir, '-s')['.']);
    });

    test.each(['size', 'blocks', 'newest', 'oldest'] as const)('-top by %s', async (by) => {
      const field = by === 'size' || by === 'blocks' ? by : 'mtime';
      const value = (file: File) => exactly(file[field]) * (by === 'oldest' ? 1n : -1n);
      const expected = gnuFiles(dir, ['-links', '1', '!', '-type', 'd'])
        .sort((a, b) => Number(value(a) - value(b)) || toBytes(a.path).compare(toBytes(b.path)))
        .slice(0, 25);
      const listed = await rows(image, `-links 1 ! -type d -top 25 ${by}`);
      expect(listed.map((row) => [exact(row, 'path'), row.size, row.blocks, row.mtime, row.uid])).toEqual(
        expected.map((file) => [
          file.path,
          ...[file.size, file.blocks, file.mtime, file.uid].map((word) => parseInt(word)),
        ]),
      );
    });
  });

  test('dir:DEPTH is du at that depth, and du -S above it', async () => {
    const content = 'x'.repeat(9000);
    const image = makeExt({
      f: { content },
      'a/f': { content },
      'a/b/f': { content },
      'a/b/c/f': { content },
      'a/b/c/g': { linkTo: 'a/b/f' },
      'a/e/': {},
    });
    const { dir } = mount(image);
    const below = du(dir, '-d2');
    const expected = { ...du(dir, '-S', '-d1'), 'a/b': below['a/b'], 'a/e': below['a/e'] };
    const groups = await rows(image.path, '-summarize dir:2');
    expect(Object.fromEntries(groups.map((row) => [row['dir:2'], Number(row.blocks) * 512]))).toEqual(
      expected,
    );
  });
});

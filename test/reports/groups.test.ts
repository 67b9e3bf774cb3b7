// How files are grouped, ranked and counted.
import { describe, expect, test } from 'vitest';
import { DAY, DEFAULT_TIME, KiB, makeExt, makeLustre, many, MiB, records } from '../support/index.js';
import { find } from '../support/run.js';
import { parseLines, pick, rows } from './helpers.js';

describe('keys', () => {
  const fs = makeLustre(
    {
      'd/plain.txt': { size: 1, projid: 7 },
      'd/wide.tar.gz': { size: 20, layout: { osts: [1, 2, 1], pool: 'fast' } },
      'd/.hidden': {
        size: 300,
        layout: {
          components: [
            { end: MiB, pool: 'fast', osts: [0] },
            { end: 2 * MiB, init: false, pool: 'slow' },
            { init: false, pool: 'fast' },
          ],
        },
      },
      'd/unsized.txt': { size: 4000, som: 'none' },
      'd/bare.': { layout: null },
    },
    { osts: 3, fsname: 'testfs' },
  );
  const groups = async (keys: string) =>
    pick(
      await rows(fs.mdt.path, `-type f -summarize ${keys}`),
      ...keys.split(','),
      'count',
      'size',
      'unknown_size',
    );

  test.each([
    [
      'pool',
      [
        ['fast', 2, 320, 0],
        ['slow', 1, 300, 0],
        ['', 3, 1, 1],
      ],
    ],
    [
      'ost',
      [
        [0, 3, 301, 1],
        [1, 1, 20, 0],
        [2, 1, 20, 0],
        [-1, 1, 0, 0],
      ],
    ],
    [
      'stripe-count',
      [
        [1, 3, 301, 1],
        [3, 1, 20, 0],
        [0, 1, 0, 0],
      ],
    ],
    [
      'extension',
      [
        ['', 2, 300, 0],
        ['gz', 1, 20, 0],
        ['txt', 2, 1, 1],
      ],
    ],
    [
      'projid',
      [
        [0, 4, 320, 1],
        [7, 1, 1, 0],
      ],
    ],
    ['target', [['testfs-MDT0000', 5, 321, 1]]],
    [
      'size-range',
      [
        ['0', 1, 0, 0],
        ['1-1K', 3, 321, 0],
        [null, 1, 0, 1],
      ],
    ],
    [
      'pool,ost',
      [
        ['fast', 0, 1, 300, 0],
        ['slow', 0, 1, 300, 0],
        ['fast', 1, 1, 20, 0],
        ['fast', 2, 1, 20, 0],
        ['', 0, 2, 1, 1],
        ['', -1, 1, 0, 0],
      ],
    ],
  ])('%s', async (keys, expected) => {
    expect(await groups(keys)).toEqual(expected);
  });

  test('the total counts a file with several OSTs once', async () => {
    const { stdout } = await find(fs.mdt.path, ['-type', 'f', '-summarize', 'ost']);
    expect(String(stdout)).toMatch(/^total +5 +1 +321 B/m);
  });

  test('a key that is given twice is shown once', async () => {
    const { stdout } = await find(fs.mdt.path, ['-summarize', 'uid,uid'], { reportFormat: 'csv' });
    expect(String(stdout)).toMatch(/^uid,count,size,blocks,unknown_size\r\n0,/);
  });

  test('the OSTs supply an unknown size', async () => {
    const all = await rows(fs.mdt.path, '-type f -summarize type', { with: fs.osts.map(({ path }) => path) });
    expect(pick(all, 'size', 'unknown_size')).toEqual([[4321, 0]]);
  });

  test('a file that -top cannot rank is undecided', async () => {
    const { stdout, stderr, status } = await find(fs.mdt.path, ['-type', 'f', '-top', '9', 'size']);
    expect(String(stdout)).not.toContain('unsized');
    expect(String(stdout)).toContain('May be incomplete: 1 file undecided.');
    expect([status, stderr]).toEqual([1, expect.stringContaining('1 file undecided: the size is not known')]);
  });

  test('-top by blocks says when lipe_find3 falls back, and by time shows a size as unknown', async () => {
    expect((await find(fs.mdt.path, ['-top', '1', 'blocks'], { dialect: 'lipe' })).stderr).toContain(
      '1 file of unknown size ranked',
    );
    expect(pick(await rows(fs.mdt.path, '-name unsized* -top 1 newest'), 'size')).toEqual([[null]]);
  });
});

describe('several MDTs', () => {
  const fs = makeLustre({
    'd/far/': { mdt: 1 },
    'd/far/a': { size: 5 },
    'd/far/b': { size: 4 },
    'd/far/c': { size: 3 },
    near: { size: 9 },
  });
  const [first = '', second = ''] = fs.mdts.map(({ path }) => path);

  test('their groups merge', async () => {
    expect(pick(await rows([first, second], '-type f -summarize uid'), 'count', 'size')).toEqual([[4, 21]]);
    expect(pick(await rows([first, second], '-type f -top 2 size'), 'path')).toEqual([['near'], ['d/far/a']]);
  });

  test('an unknown directory is a group of its own', async () => {
    expect(pick(await rows(second, '-type f -summarize dir:1'), 'dir:1', 'count')).toEqual([[null, 3]]);
  });

  test('only the listed paths count as printed in the FID form', async () => {
    const { stdout, stderr } = await find(second, ['-type', 'f', '-top', '2', 'size'], {
      reportFormat: 'json',
    });
    expect(parseLines(stdout)[0]?.path).toMatch(/^\.lustre\/fid\/.*\/a$/);
    expect(stderr).toContain('2 paths printed as .lustre/fid');
  });
});

describe('histograms', () => {
  const sizes = [0, 1, KiB - 1, KiB, 4 * KiB - 1, 4 * KiB, MiB, 2 ** 40];
  const ages = [-1, 0, DAY - 1, DAY, 90 * DAY - 1, 90 * DAY, 365 * DAY, 1825 * DAY];
  const image = makeExt(
    many(8, (n) => [`f${n}`, { size: sizes[n], atime: DEFAULT_TIME - (ages[n] ?? 0), uid: n < 3 ? 1 : 2 }]),
  ).path;
  const buckets = async (keys: string) =>
    pick(await rows(image, `-type f -summarize ${keys}`), ...keys.split(','), 'count').map((row) =>
      row.join(' '),
    );

  test('a bucket holds its lower bound, and buckets keep their order', async () => {
    expect(await buckets('size-range')).toEqual([
      '0 1',
      '1-1K 2',
      '1K-4K 2',
      '4K-16K 1',
      '1M-4M 1',
      '1T-4T 1',
    ]);
    expect(await buckets('atime-range')).toEqual([
      'future 1',
      '0-1d 2',
      '1d-7d 1',
      '30d-90d 1',
      '90d-180d 1',
      '1y-2y 1',
      '5y+ 1',
    ]);
    expect(await buckets('mtime-range')).toEqual(['0-1d 8']);
  });

  test('the largest histogram comes first', async () => {
    expect(await buckets('size-range,uid')).toEqual([
      '1K-4K 2 2',
      '4K-16K 2 1',
      '1M-4M 2 1',
      '1T-4T 2 1',
      '0 1 1',
      '1-1K 1 2',
    ]);
  });

  test('a table shows the gaps between buckets', async () => {
    const { stdout } = await find(image, '-type f -size +4095c -size -9M -summarize size-range'.split(' '));
    expect(
      String(stdout)
        .match(/^\S+ +\d+/gm)
        ?.map((line) => line.replace(/ +/, ' ')),
    ).toEqual(['4K-16K 1', '16K-64K 0', '64K-256K 0', '256K-1M 0', '1M-4M 1', 'total 2']);
  });
});

test('sums pass 2^64 exactly', async () => {
  const fs = makeLustre(
    many(5, (n) => [`f${n}`, { som: { state: 'strict', size: 2 ** 62, blocks: 2 ** 62 } }]),
  );
  const { stdout } = await find(fs.mdt.path, ['-type', 'f', '-summarize', 'uid'], { reportFormat: 'json' });
  const sum = 5n * 2n ** 62n;
  expect(String(stdout)).toBe(`{"uid":0,"count":5,"size":${sum},"blocks":${sum},"unknown_size":0}\n`);
});

describe('many files', () => {
  const name = (n: number) => `f${String((n * 7919) % 1500).padStart(4, '0')}`;
  const image = makeExt(many(1500, (n) => [name(n), { size: 7, uid: n % 700 }])).path;

  test.each([1, 2, 7])('ties break by path with %i threads', async (threads) => {
    for (const count of [1, 300, 2000]) {
      const expected = Array.from({ length: 1500 }, (_, n) => name(n))
        .sort()
        .slice(0, count);
      expect(pick(await rows(image, `-type f -top ${count} size`, { threads }), 'path').flat()).toEqual(
        expected,
      );
    }
  });

  test('groups of equal size are listed by key', async () => {
    expect(pick(await rows(image, '-type f -summarize uid'), 'uid', 'count')).toEqual(
      Array.from({ length: 700 }, (_, uid) => [uid, uid < 100 ? 3 : 2]),
    );
  });

  test('-limit ends a scan whose report is whole', async () => {
    expect(await rows(image, '-limit 10 -count')).toEqual([10]);
  });
});

describe('hard links', () => {
  const image = makeExt({
    'a/x.one': { size: 5 },
    'b/y.two': { linkTo: 'a/x.one' },
    'b/z.two': { linkTo: 'a/x.one' },
  }).path;

  test('with --each-link a file counts under the first name that reaches the report', async () => {
    const options = { eachLink: true };
    expect(
      pick(
        await rows(image, '-name *.two -summarize extension,dir:1', options),
        'extension',
        'dir:1',
        'count',
        'size',
      ),
    ).toEqual([['two', 'b', 1, 5]]);
    expect(await rows(image, '-type f -top 5 size', options)).toHaveLength(1);
  });

  test('-count says that it counts files, and lists still get each name', async () => {
    const result = await find(image, ['-type', 'f', '-count', '-print'], { eachLink: true });
    expect(records(result)).toEqual(['1', 'a/x.one', 'b/y.two', 'b/z.two']);
    expect(result.stderr).toContain('-count counts files, and leaves out 2 further names');
  });
});

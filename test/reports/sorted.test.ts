// --sorted, against sort(1).
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { fromBytes, toBytes } from '../../grammar/bytes.js';
import { compile, scan } from '../../runtime/index.js';
import { Runs } from '../../runtime/reports/runs.js';
import { stage } from '../act/harness.js';
import {
  AWKWARD_NAMES,
  makeExt,
  makeLustre,
  many,
  records,
  requires,
  scratch,
  tool,
} from '../support/index.js';
import { cli, find } from '../support/run.js';

const TREE = {
  // Byte order is not the order of a walk: - and . come before /.
  'a/b': { size: 1 },
  'a-b': { size: 2 },
  'a.b/c': { size: 3 },
  a0: { size: 4 },
  'z/twin': { linkTo: 'a/b' },
  ...Object.fromEntries(AWKWARD_NAMES.map((name) => [`odd/${name}`, {}])),
  ...many(1500, (n) => [`d${n % 37}/f${(n * 7919) % 1500}`, { size: n, uid: n % 3 }]),
};

const gnuSorted = (input: Buffer) => tool('sort', ['-z'], { input, env: { LC_ALL: 'C' } }).stdout;
const byBytes = (left: string, right: string) => toBytes(left).compare(toBytes(right));

describe.each(['ext', 'MDTs'])('on %s', (kind) => {
  let devices: string[];
  beforeAll(() => {
    devices =
      kind === 'ext'
        ? [makeExt(TREE).path]
        : makeLustre({ ...TREE, 'd3/': { mdt: 1 } }).mdts.map(({ path }) => path);
  });

  test.each([{ threads: 1 }, { threads: 4, eachLink: true }])(
    'it is what sort gives, with %o',
    async (options) => {
      const plain = await find(devices, ['-print0'], options);
      const sorted = await find(devices, ['-print0'], { ...options, sorted: true });
      expect(sorted).toMatchObject({ status: 0, stderr: '' });
      expect(sorted.stdout.equals(plain.stdout)).toBe(false);
      expect(fromBytes(sorted.stdout)).toBe(fromBytes(gnuSorted(plain.stdout)));
    },
  );

  test('a list that shows no path has the same order', async () => {
    const both = records(await find(devices, ['-printf', '%p//%U %i\\0']), '\0').map((line) =>
      line.split('//'),
    );
    const expected = both
      .sort(([left = ''], [right = '']) => byBytes(left, right))
      .map(([, rest]) => `${rest}\n`);
    const sorted = await find(devices, ['-printf', '%U %i\\n'], { sorted: true, threads: 3 });
    expect(String(sorted.stdout)).toBe(expected.join(''));
  });

  test('each output is sorted by itself, below its header, and a file’s records stay together', async () => {
    const out = scratch();
    const words = `-name a* ! -path odd* -type f -fprint-csv ${out}/csv path -fprint ${out}/one -fprintf ${out}/./one =%f\\n , -path a/* -count -print-json path`;
    const result = await find(devices, words.split(' '), { sorted: true, threads: 3 });
    expect(readFileSync(join(out, 'csv'), 'utf8')).toBe('path\r\na-b\r\na0\r\n');
    expect(readFileSync(join(out, 'one'), 'utf8')).toBe('a-b\n=a-b\na0\n=a0\n');
    expect(String(result.stdout)).toBe('{"path":"a/b"}\n1\n');
  });

  test('the library yields whole records in that order, also from a saved plan', async () => {
    const collect = async (sorted: boolean) => {
      const files = [];
      const where = compile('-type f').save();
      for await (const file of scan(devices, {
        where,
        sorted,
        attrs: ['path', 'uid', 'size', 'links', 'xattrs'],
      }))
        files.push(file);
      return files;
    };
    const expected = (await collect(false)).sort((left, right) => byBytes(left.path, right.path));
    expect(expected.length).toBeGreaterThan(1500);
    expect(await collect(true)).toEqual(expected);
  });
});

test('under --memory a long list goes through $TMPDIR, and says so if it cannot', async () => {
  const image = makeExt(TREE).path;
  const args = ['find', '--sorted', '--memory=200M', image, '-printf', '%p\\0%3000i\\0'];
  const paths = (output: Buffer) =>
    fromBytes(output)
      .split('\0')
      .filter((_, at) => at % 2 === 0);
  const spilled = await cli(args, { env: { TMPDIR: scratch() } });
  expect(spilled).toMatchObject({ status: 0, stderr: '' });
  expect(paths(spilled.stdout).join('\0')).toBe(
    fromBytes(gnuSorted((await find(image, ['-print0'])).stdout)),
  );

  const refused = await cli(args, { env: { TMPDIR: join(scratch(), 'missing') } });
  expect(refused.stderr).toContain('set TMPDIR to a directory with room');
  expect([refused.status, refused.stdout.length]).toEqual([1, 0]);
});

test('more runs than can be read side by side are merged in steps', () => {
  const runs = new Runs(0);
  const keys = Array.from({ length: 5000 }, (_, n) => String((n * 7919) % 5000).padStart(4, '0'));
  const bodyOf = (key: string) => key.repeat(key.endsWith('000') ? 20_000 : 1);
  for (const key of keys) {
    const texts = [key, bodyOf(key)].map((text) =>
      Buffer.concat([Buffer.from(Uint32Array.of(text.length).buffer), Buffer.from(text)]),
    );
    runs.addRun(Buffer.concat(texts));
  }
  expect([...runs]).toEqual(keys.sort().map((key) => ({ key, body: bodyOf(key) })));
  runs.close();
});

requires('mount').test('the log of a run that acts is written even if the run is stopped', async () => {
  const { find: purge, left } = stage({ a: {}, b: {}, c: {} });
  const stopper = new AbortController();
  process.once('SIGUSR2', () => stopper.abort());
  const log = join(scratch(), 'log');
  const stop = ['-exec', 'sh', '-c', `kill -USR2 ${process.pid}; sleep 20`, ';'];
  const words = ['-type', 'f', '-fprint', log, '-name', 'b', ...stop];
  const result = await purge(words, { sorted: true, signal: stopper.signal });
  expect(result.summary.ending).toBe('stopped');
  expect(records(readFileSync(log))).toContain('b');
  expect(left()).toEqual(['a', 'b', 'c']);
});

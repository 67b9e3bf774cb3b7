// -top by each time, and -oldest-until, against GNU find and sort.
import { beforeAll, describe, expect, test } from 'vitest';
import { compile, scan } from '../../runtime/index.js';
import { shell, stage } from '../act/harness.js';
import { DAY, DEFAULT_TIME, makeExt, makeLustre, many, mount, records, requires } from '../support/index.js';
import { find } from '../support/run.js';
import { pick, rows } from './helpers.js';

const ago = (days: number) => DEFAULT_TIME - days * DAY;
const lines = (output: Buffer | string) => String(output).split('\n').slice(0, -1);
const FOUR = {
  first: { size: 100, atime: ago(40) },
  second: { size: 100, atime: ago(30) },
  third: { size: 100, atime: ago(20) },
  fourth: { size: 100, atime: ago(10) },
};
const until = (amount: string, ...rest: string[]) => ['-type', 'f', '-oldest-until', amount, ...rest];

requires('mount').describe('on thousands of files', () => {
  const COUNT = 3001;
  const shuffled = (n: number, factor: number) => ago(1) - ((n * factor) % COUNT) * 5000.25;
  const spec = (n: number) => ({
    size: n % 1000,
    atime: shuffled(n, 7919),
    ctime: shuffled(n, 31),
    crtime: shuffled(n, 977),
  });
  let image: string;
  let dir: string;
  beforeAll(() => {
    image = makeExt(many(COUNT, (n) => [`d${n % 9}/f${n}`, spec(n)])).path;
    dir = mount(image).dir;
  });

  test.each([
    ['atime', '%X'],
    ['ctime', '%Z'],
    ['crtime', '%W'],
  ])('-top by %s, from both ends', async (time, format) => {
    const all = lines(shell(dir, `find * -type f -exec stat -c '${format} %n' {} + | sort -n`));
    const top = async (order: string) =>
      pick(await rows(image, `-type f -top 7 ${order}-${time}`), time, 'path').map((row) => row.join(' '));
    expect(await top('oldest')).toEqual(all.slice(0, 7));
    expect(await top('newest')).toEqual(all.reverse().slice(0, 7));
  });

  test.each([1, 20_000, 700_000])('-oldest-until %i bytes lists just enough, oldest first', async (bytes) => {
    const script = `find . -type f -printf '%A@ %s %P\\n' | sort -n | awk 'sum < ${bytes} { print $3 } { sum += $2 }'`;
    for (const threads of [1, 4]) {
      const result = await find(image, until(`${bytes}c`), { threads });
      expect(result).toMatchObject({ status: 0, stderr: '' });
      expect(lines(result.stdout)).toEqual(lines(shell(dir, script)));
    }
  });
});

describe('-oldest-until', () => {
  let image: string;
  beforeAll(() => {
    image = makeExt(FOUR).path;
  });

  test.each([
    [until('200c'), ['first', 'second']],
    [until('201c'), ['first', 'second', 'third']],
    [
      ['!', '-name', 'first', ...until('200c', '-printf', '%s %f\\n')],
      ['100 second', '100 third'],
    ],
    [until('200c', '-count'), ['2']],
    [['-name', 'first', '-prune', '-o', ...until('1c', '-print')], ['second']],
    [
      ['-type', 'f', '(', '-name', 'fourth', '-o', '-oldest-until', '1c', ')'],
      ['first', 'fourth'],
    ],
  ])('%j', async (words, expected) => {
    const result = await find(image, words);
    expect([result.status, result.stderr, lines(result.stdout)]).toEqual([0, '', expected]);
  });

  test('says if there is too little, and --sorted goes by path', async () => {
    const result = await find(image, until('1k'), { sorted: true });
    expect(result.stderr).toContain('400 B in 4 files is less than 1.0 KiB');
    expect([result.status, lines(result.stdout)]).toEqual([0, ['first', 'fourth', 'second', 'third']]);
    expect((await find(image, ['-name', 'none', ...until('1k')])).stdout).toHaveLength(0);
  });

  test('takes no more of equally old files than it needs, and counts hard links once', async () => {
    const equal = makeLustre({ ...many(20, (n) => [`f${n}`, { size: 10, mdt: n % 2 }]) }).mdts;
    expect(
      records(
        await find(
          equal.map(({ path }) => path),
          until('25c'),
        ),
      ),
    ).toHaveLength(3);
    const linked = makeExt({ ...FOUR, twin: { linkTo: 'first' } }).path;
    expect(lines((await find(linked, until('200c'), { eachLink: true })).stdout)).toEqual([
      'first',
      'twin',
      'second',
    ]);
  });

  test('works in a saved plan, through the library', async () => {
    const paths = [];
    for await (const { path } of scan(image, { where: compile(until('300c')).save() })) paths.push(path);
    expect(paths).toEqual(['first', 'second', 'third']);
  });

  test.each([
    [['-oldest-until', '100'], 'expected an amount with its unit'],
    [['-oldest-until', '+1G'], 'expected an amount with its unit'],
    [['-delete', '-oldest-until', '1G'], 'put -oldest-until before the actions'],
    [['-oldest-until', '1G', '-oldest-until', '1M'], 'only one -oldest-until'],
    [['-top', '3', 'atime'], 'oldest-atime or newest-atime'],
  ])('%j is refused', async (words, message) => {
    expect(await find(image, words)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });

  test('an old file of unknown size makes the answer incomplete, and a young one does not', async () => {
    const { mdts } = makeLustre({ ...FOUR, third: { ...FOUR.third, som: 'none' } });
    const device = mdts[0]?.path ?? '';
    expect(await find(device, until('200c'))).toMatchObject({ status: 0, stderr: '' });
    const result = await find(device, until('300c'));
    expect(result.stderr).toContain('may take files that are too young: it cannot add up 1 old file');
    expect([result.status, lines(result.stdout)]).toEqual([1, ['first', 'second', 'fourth']]);
  });
});

requires('mount').describe('-oldest-until with -delete', () => {
  test('removes those files, but not one that has been read since', async () => {
    const { find: purge, change, left } = stage(FOUR);
    change('touch -a second');
    const result = await purge(until('300c', '-delete', '-print'));
    expect([records(result), left()]).toEqual([
      ['first', 'third'],
      ['fourth', 'second'],
    ]);
  });

  test('changes nothing if the ranking has missed files', async () => {
    // Small inodes have no creation time, so only the youngest file is known to be a candidate.
    const { find: purge, left } = stage(makeExt(FOUR, { inodeSize: 128 }));
    const words = ['(', '-name', 'fourth', '-o', '-newerBt', '2001-01-01', ')', ...until('100c', '-delete')];
    const result = await purge(words);
    expect(result.stderr).toContain('-oldest-until has changed nothing');
    expect([result.status, left().length]).toEqual([1, 4]);
    expect((await purge(words, { allowUnknown: true })).status).toBe(0);
    expect(left()).toEqual(['first', 'second', 'third']);
  });
});

// Formats, destinations, and scans that do not finish.
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, test } from 'vitest';
import { AWKWARD_NAMES, KiB, makeExt, many, MiB, requires, scratch, tool } from '../support/index.js';
import { cli, find, finished, ROOT, startCli } from '../support/run.js';
import { exact, onTerminal, parseLines, rows } from './helpers.js';

const NAMES = [...AWKWARD_NAMES, '日本語'.repeat(25), '🙂'.repeat(50), 'right\u202eleft', 'c1\u009b31m', '?'];
const awkward = makeExt(
  many(NAMES.length, (n) => [`${NAMES[n]}/f`, { size: (n + 1) * MiB, uid: 70_000 + n }]),
).path;
const small = makeExt({ 'a.c': { size: 3 * MiB }, 'b.h': { size: MiB, content: 'x'.repeat(4 * KiB) } }).path;

test('a table has shares, bars and a total', async () => {
  const { stdout } = await cli(
    ['find', small, '-type', 'f', '-summarize', 'extension', '-count', '-top', '1', 'size'],
    { env: { LC_ALL: 'C' } },
  );
  expect(String(stdout)).toBe(`EXTENSION  FILES     SIZE  ON DISK  % SIZE
c              1  3.0 MiB      0 B   75.0%  ########################
h              1  1.0 MiB  4.0 KiB   25.0%  ########
total          2  4.0 MiB  4.0 KiB  100.0%

2

   SIZE  SHARE  USER  PATH
3.0 MiB  75.0%  root  a.c              ########################
3.0 MiB  75.0%        total of 1 file
`);
});

test('a report that nothing can reach is empty', async () => {
  const text = async (words: string, reportFormat: 'table' | 'json' | 'csv') =>
    String((await find(small, `-false ${words}`.split(' '), { reportFormat })).stdout);
  expect(await text('-count -summarize size-range -top 3 size', 'json')).toBe('0\n');
  expect(await text('-top 3 oldest', 'csv')).toBe('path,size,blocks,mtime,uid\r\n');
  expect(await text('-summarize uid', 'table')).toMatch(/^UID .*\ntotal +0 +0 B +0 B +0.0%\n$/);
});

test("a file's extension picks its format, and --report-format the others'", async () => {
  const cwd = scratch();
  const files = ['a.JSON', 'b.csv', 'c.txt', 'd'];
  const actions = files.flatMap((file) => ['-fsummarize', file, 'type']);
  const { stdout } = await cli(['find', '--report-format=csv', small, ...actions, '-summarize', 'type'], {
    cwd,
  });
  const starts = [...files.map((file) => readFileSync(join(cwd, file))), stdout].map((text) =>
    String(text).slice(0, 7),
  );
  expect(starts).toEqual(['{"type"', 'type,co', 'TYPE   ', 'type,co', 'type,co']);
});

test('JSON keeps every name', async () => {
  const groups = await rows(awkward, '-type f -summarize dir:1');
  expect(groups.map((row) => exact(row, 'dir:1'))).toEqual([...NAMES].reverse());
  expect(groups).toContainEqual(expect.objectContaining({ 'dir:1': 'not\ufffdutf8' }));
});

requires('python3').test('CSV keeps every name, and guards formulas', async () => {
  const { stdout } = await find(awkward, ['-type', 'f', '-summarize', 'dir:1'], { reportFormat: 'csv' });
  const reader = `import csv, json\nfor row in csv.DictReader(open(0, newline='', encoding='utf-8')):\n print(json.dumps({k: v for k, v in row.items() if v}))`;
  const cells = parseLines(tool('python3', ['-c', reader], { input: stdout }).stdout).map((row) =>
    exact(row, 'dir:1'),
  );
  expect(cells.filter((cell) => cell.startsWith("'")).sort()).toEqual(["'-dash", "'=1+1", "'?"]);
  expect(cells.map((cell) => cell.replace(/^'/, ''))).toEqual([...NAMES].reverse());
});

requires('script').describe('on a terminal', () => {
  const show = (words: string, env = {}, columns = 200) =>
    onTerminal(
      `stty cols ${columns}; '${process.execPath}' '${ROOT}/bin/inoq.cjs' find --no-progress ${awkward} ${words}`,
      env,
    );
  // The C library's idea of width, which terminals share.
  const widthOf = (text: string) =>
    parseInt(String(tool('wc', ['-L'], { input: text, env: { LC_ALL: 'C.UTF-8' } }).stdout));
  const EVERYTHING = `-summarize dir:1 -top 99 size -top 99 newest -summarize user,group,uid,gid,type,pool,ost,target,extension,dir:2,size-range,atime-range`;

  test.each([
    [200, 80, 'C.UTF-8'],
    [50, 50, 'C'],
  ])('with %i columns a table takes %i, and is safe (%s)', async (columns, most, locale) => {
    const screen = await show(EVERYTHING, { NO_COLOR: '1', LC_ALL: locale }, columns);
    expect(widthOf(screen)).toBe(most);
    expect(screen).not.toMatch(locale === 'C' ? /[^\n -~]/ : /(?!\n)[\p{C}\ufffd]/u);
    expect(screen).toContain('escape\\033[31m');
  });

  test('columns line up, in colour', async () => {
    const screen = await show('-type f -summarize dir:1');
    expect(screen).toContain('\x1b[1mDIR:1');
    const upToShare = stripVTControlCharacters(screen).match(/^.*\.\d%/gm) ?? [];
    expect(upToShare).toHaveLength(NAMES.length + 1);
    expect(new Set(upToShare.map(widthOf)).size).toBe(1);
  });
});

describe('a scan that does not finish', () => {
  test('prints no report when it is stopped', async () => {
    const file = join(scratch(), 'tree.json');
    // It is still running, since it has more to print than the pipe holds.
    const child = startCli(['find', awkward, '-count', '-fncdu', file, '-printf', '%9999p'.repeat(9)]);
    await once(child.stdout ?? child, 'readable');
    child.kill('SIGTERM');
    await once(child.stderr ?? child, 'readable');
    const { stdout, stderr, status } = await finished(child);
    expect([status, readFileSync(file, 'utf8')]).toEqual([143, '']);
    expect(String(stdout)).not.toMatch(/\d\n$/);
    expect(stderr).toContain('no report is written');
  });

  test('prints no report when a write fails', async () => {
    const { stdout, stderr, status } = await find(small, ['-fprint', '/dev/full', '-count']);
    expect([status, String(stdout), stderr]).toEqual([
      1,
      '',
      expect.stringContaining('no report is written'),
    ]);
  });

  test('a reader that leaves is an error only if it costs a report to a file', async () => {
    const cwd = scratch();
    const unread = (...words: string[]) => {
      const child = startCli(['find', small, ...words], { cwd });
      child.stdout?.destroy();
      return finished(child);
    };
    expect(await unread('-print', '-count')).toMatchObject({ status: 0, stderr: '' });
    expect(await unread('-print', '-fsummarize', 'lost', 'uid')).toMatchObject({ status: 1 });
    expect(await unread('-count', '-fsummarize', 'kept', 'uid')).toMatchObject({ status: 0, stderr: '' });
    expect(readFileSync(join(cwd, 'kept'), 'utf8')).toContain('total');
  });
});

test('a report that cannot be written is an error', async () => {
  const full = openSync('/dev/full', 'w');
  const { status, stderr } = await cli(['find', small, '-count'], { stdout: full });
  closeSync(full);
  expect([status, stderr]).toEqual([1, expect.stringContaining('cannot write to standard output')]);
});

// What is left of Parquet and metrics when a scan is refused or fails.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadPlan, recompile, savePlan, sourceFromText } from '../../compiler/index.js';
import { noAnswers } from '../../compiler/answers.js';
import { onTerminal } from '../reports/helpers.js';
import { scan } from '../scan/harness.js';
import * as s from '../support/index.js';
import { cli, finished, ROOT, startCli } from '../support/run.js';
import { column, metadataOf } from './duckdb.js';

const image = s.makeExt(
  s.many(600, (n) => [`f${n}`, { xattrs: { 'user.a': `${n * 7919}`.repeat(400).slice(0, 3000) } }]),
);
const BOTH = ['-fparquet', 'f.parquet', 'path,xattrs', '-fsummarize', 'm.prom', 'uid'];
const EARLIER = 'inoq_scan_complete{report="m"} 1\n';
/** A scan with it is still running, since it has more to print than a pipe holds. */
const FLOOD = ['-printf', '%9999p'];

function folder() {
  const cwd = s.scratch();
  writeFileSync(join(cwd, 'm.prom'), EARLIER);
  return { cwd, read: (name: string) => readFileSync(join(cwd, name), 'latin1') };
}

function expectFailed({ cwd, read }: ReturnType<typeof folder>): void {
  expect(read('f.parquet')).toBe('');
  expect(read('m.prom')).toContain('inoq_scan_complete{report="m"} 0\n');
  expect(read('m.prom')).not.toMatch(/inoq_files|undecided/);
  expect(readdirSync(cwd).sort()).toEqual(['f.parquet', 'm.prom']);
}

async function started(words: string[], cwd: string, device = image.path) {
  const child = startCli(['find', device, ...words, ...FLOOD], { cwd });
  await once(child.stdout ?? child, 'readable');
  return child;
}

/** Its output is read only once it has answered, or it might finish first. */
async function interrupt(child: ChildProcess, signal: NodeJS.Signals) {
  child.kill(signal);
  const [first] = await once(child.stderr ?? child, 'data');
  const { status, stderr } = await finished(child);
  return { status, stderr: `${first}${stderr}` };
}

describe('a scan that fails leaves nothing that looks whole', () => {
  test('Ctrl-C', async () => {
    const here = folder();
    const child = await started(BOTH, here.cwd);
    expect(here.read('m.prom')).toBe(EARLIER);
    const { status, stderr } = await interrupt(child, 'SIGINT');
    expect([status, stderr]).toEqual([130, expect.stringContaining('f.parquet is left empty')]);
    expectFailed(here);
  });

  test('kill -9', async () => {
    const here = folder();
    const child = await started(BOTH, here.cwd);
    child.kill('SIGKILL');
    await finished(child);
    await expect(column(`FROM '${here.cwd}/f.parquet'`)).rejects.toThrow(/too small|magic/i);
    expect(readdirSync(here.cwd).sort()).toEqual(['f.parquet', 'm.prom']);
  });

  test('the reader of another output leaves', async () => {
    const here = folder();
    const child = await started(BOTH, here.cwd);
    child.stdout?.destroy();
    expect(await finished(child)).toMatchObject({ status: 1, stderr: expect.stringContaining('left empty') });
    expectFailed(here);
  });

  test('another output is full', async () => {
    const here = folder();
    const { status } = await cli(['find', image.path, ...BOTH, '-fprint', '/dev/full'], { cwd: here.cwd });
    expect(status).toBe(1);
    expectFailed(here);
  });

  test('the scanner refuses to start', async () => {
    const here = folder();
    expect((await cli(['find', '--memory=1M', image.path, ...BOTH], { cwd: here.cwd })).status).toBe(2);
    expectFailed(here);
  });

  test.each([
    ['the Parquet file', ['-fparquet', 'f.parquet', 'path,xattrs'], ['f.parquet', 'm.prom']],
    ['the metrics', ['-fsummarize', 'm.prom', 'dir:1,extension,type'], []],
  ])('%s cannot grow', async (_, words, left) => {
    const { cwd, read } = folder();
    const wrapper = ['bash', '-c', 'trap "" XFSZ; ulimit -f 1; exec "$@"', 'bash'];
    const { status, stderr } = await cli(['find', image.path, ...words], { cwd, wrapper });
    expect([status, stderr]).toEqual([1, `inoq: cannot write to ${words[1]}: file too large\n`]);
    expect(readdirSync(cwd).sort()).toEqual(left);
    if (left.length > 0) expect(read('f.parquet')).toBe('');
  });

  test('a full device is reported once, and a reader of Parquet may leave', async () => {
    expect(await scan(image, '-fparquet /dev/full all')).toMatchObject({
      status: 1,
      stderr: 'inoq: cannot write to /dev/full: no space left on device\n',
    });
    const child = startCli(['find', image.path, '-fparquet', '/dev/stdout', 'all']);
    child.stdout?.destroy();
    expect(await finished(child)).toMatchObject({ status: 0, stderr: '' });
  });
});

s.requires('mount').test('an encoder that cannot start says why, before anything is deleted', async () => {
  const doomed = s.makeExt({ f: {} });
  const { dir } = s.mount(doomed, 'rw');
  const words = ['find', doomed.path, '-name', 'f', '-delete', '-fparquet', join(s.scratch(), 'log'), 'path'];
  for (const [setUp, cause] of [
    ['ulimit -v 8000000', 'ulimit -v'],
    ['rmdir "$PWD"', 'working directory that has been removed'],
  ]) {
    const wrapper = ['sh', '-c', `${setUp} && exec "$@"`, 'sh'];
    const { status, stderr } = await cli(words, { cwd: s.scratch(), wrapper });
    expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
    expect(readdirSync(dir)).toContain('f');
  }
});

s.requires('mount').test('the log of an interrupted -delete is kept under another name', async () => {
  const doomed = s.makeExt(s.many(300, (n) => [`f${n}`, {}]));
  const { dir, unmount } = s.mount(doomed, 'rw');
  const cwd = s.scratch();
  const child = await started(['-type', 'f', '-delete', '-fparquet', 'log.parquet', 'path'], cwd, dir);
  const { stderr } = await interrupt(child, 'SIGTERM');
  const left = readdirSync(dir);
  unmount();
  const [name = '', ...others] = readdirSync(cwd);
  expect([name, others]).toEqual([expect.stringMatching(/^log\.parquet\.partial-\d+$/), []]);
  expect(stderr).toContain(name);
  expect(await metadataOf(join(cwd, name))).toMatchObject({ complete: 'false' });
  const gone = Array.from({ length: 300 }, (_, n) => `f${n}`).filter((file) => !left.includes(file));
  expect(gone).not.toHaveLength(0);
  expect((await column(`SELECT parse_filename(path) FROM read_parquet('${cwd}/${name}')`)).sort()).toEqual(
    gone.sort(),
  );
});

describe('refusals', () => {
  const dir = s.scratch();
  const run = (line: string) => scan(image, line.replaceAll('@', `${dir}/`));

  test.each([
    ['-fparquet @a.xlsx path', 'promises .xlsx'],
    ['-fparquet @a.csv path', 'end the name in .parquet'],
    ['-fparquet @a.parquet.gz path', 'promises .gz'],
    ['-fprint @a.XLSX', 'promises .xlsx'],
    ['-fprint0 @a.zst', 'pipe that'],
    ['-fprintf @a.ods %p', 'write CSV'],
    ['-fls @a.pdf', 'promises .pdf'],
    ['-fprint-csv @a.xls path', 'promises .xls'],
    ['-fprint-json @a.parquet path', '-fparquet FILE ATTRS'],
    ['-fprint-json @a.prom path', '-fsummarize FILE KEYS'],
    ['-fsummarize @a.xlsx uid', 'promises .xlsx'],
    ['-fsummarize @a.parquet uid', 'promises .parquet'],
    ['-ftop @a.html 3 size', 'a report can be'],
    ['-fncdu @a.json.gz', 'promises .gz'],
    ['-ftop @a.prom 3 oldest', '-top 3 oldest has no form for Prometheus'],
    ['-fsummarize @none/a.prom uid', 'no such file or directory'],
    ['-fparquet @a path -fparquet @a size', 'other columns'],
    ['-fparquet @a path -fprint @a', 'mix Parquet with text'],
    ['-count -fparquet /dev/stdout path', 'mix Parquet with text'],
    ['-fparquet /dev/stdout path -exec true ;', 'may print to standard output'],
    ['-fparquet /dev/stderr path', 'also another output'],
  ])('%s', async (line, reason) => {
    expect(await run(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
    expect(readdirSync(dir)).toEqual([]);
  });

  test('other names are free, and -fprintf can write any format of text', async () => {
    const cwd = s.scratch();
    const names = ['a.html', 'a.xls', 'a.prom', 'a.tsv', '.gz', 'gz', 'a.gz.txt'];
    const lists = names.map((name) => `-fprintf ${cwd}/${name} %p`).join(' ');
    expect(await scan(image, `-name f1 ${lists} -fsummarize ${cwd}/a.out uid`)).toMatchObject({ status: 0 });
    expect(readdirSync(cwd)).toHaveLength(names.length + 1);
  });

  test('a plan that was saved with such a name still opens', () => {
    const recipe = { dialect: 'inoq', optimize: true } as const;
    const saved = savePlan(
      recompile({ source: sourceFromText('-fprint a.gz'), recipe, answers: noAnswers() }),
    );
    expect(loadPlan(saved, ['path']).outputs[1]?.file).toBe('a.gz');
  });

  test('Parquet shares no file under another name, and loses none by trying', async () => {
    const cwd = s.scratch();
    writeFileSync(`${cwd}/a`, 'earlier');
    const { status, stderr } = await scan(image, `-fparquet ${cwd}/a path -fprint ${cwd}/./a`);
    expect([status, stderr]).toEqual([2, expect.stringContaining('also another output')]);
    expect(readFileSync(`${cwd}/a`, 'utf8')).toBe('earlier');
  });

  test.each(['-fparquet @ path', '-fsummarize @.prom uid'])('%s overwrites no image', async (line) => {
    const [other, link] = [s.makeExt({}), join(s.scratch(), 'link')];
    for (const name of [link, `${link}.prom`]) symlinkSync(other.path, name);
    for (const device of [image, other])
      expect(await scan(device, line.replace('@', link))).toMatchObject({
        status: 2,
        stderr: expect.stringContaining('refusing to write'),
      });
    expect(existsSync(other.check().path)).toBe(true);
  });

  s.requires('script').test('Parquet goes to no terminal', async () => {
    const command = `${process.execPath} ${ROOT}/bin/inoq.cjs find ${image} -fparquet /dev/stdout uid || true`;
    expect(await onTerminal(command)).toContain('it is a terminal');
  });
});

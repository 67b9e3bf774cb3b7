// Reports as metrics. promtool judges the format, and the CSV of the same report the figures.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { REPORT_KEYS, toBytes } from '../../compiler/index.js';
import { Metrics } from '../../runtime/reports/metrics.js';
import { exact, rows } from '../reports/helpers.js';
import { output, scan } from '../scan/harness.js';
import * as s from '../support/index.js';
import { cli, ROOT } from '../support/run.js';
import { bash } from '../docs/shell.js';

const NAMES = [...s.AWKWARD_NAMES, 'a\udcfe', 'a\udcff', 'a%FF', 'a\ufffd', '100%', '(none)', 'r\re\x1b'];
const { mdt } = s.makeLustre({
  ...s.many(NAMES.length, (n) => [`${NAMES[n]}/f.${n % 2}`, { size: n * s.MiB, uid: n % 2 ? 0 : 70_000 }]),
  'home/unsized': { size: 9, som: 'none', uid: 70_001, layout: { pool: 'flash' } },
  'home/half': { size: 9, som: 'none', uid: 70_000 },
});
const read = (file: string): string =>
  new TextDecoder('utf-8', { fatal: true }).decode(fs.readFileSync(file));

const samplesOf = (text: string): [series: string, value: number][] =>
  Array.from(text.matchAll(/^([^#\n][^\n]*) (\S+)$/gm), ([, series, value]) => [series, Number(value)]);
const metrics = async (expression: string) =>
  Object.fromEntries(samplesOf(String(await output(mdt, expression, { reportFormat: 'prometheus' }))));
const unnamed = (samples: Record<string, number>) =>
  Object.fromEntries(
    Object.entries(samples).map(([key, value]) => [key.replace(/report="\w+",?/, ''), value]),
  );

test('each group has its files, bytes and blocks, and no zero for what is unknown', async () => {
  const [root] = await rows(mdt.path, '-type f -uid 0 -summarize uid');
  const samples = unnamed(await metrics('-type f -summarize user -count'));
  const of = (user: string, uid = user) => `{by="user",user="${user}",uid="${uid}"}`;
  expect(samples).toMatchObject({
    [`inoq_files${of('root', '0')}`]: root?.count,
    [`inoq_size_bytes${of('root', '0')}`]: root?.size,
    [`inoq_allocated_bytes${of('root', '0')}`]: Number(root?.blocks) * 512,
    [`inoq_unknown_size_files${of('root', '0')}`]: 0,
    [`inoq_unknown_size_files${of('70000')}`]: 1,
    [`inoq_files${of('70001')}`]: 1,
    'inoq_matched_files{}': NAMES.length + 2,
    'inoq_scan_complete{}': 1,
  });
  expect(Object.keys(samples).filter((key) => key.includes('70001'))).toEqual(
    ['files', 'unknown_size_files'].map((name) => `inoq_${name}${of('70001')}`),
  );
});

test('the scan has its time and duration', async () => {
  const before = Date.now() / 1000;
  const samples = unnamed(await metrics('-false -count'));
  const [start, duration] = [
    samples['inoq_scan_timestamp_seconds{}'],
    samples['inoq_scan_duration_seconds{}'],
  ];
  expect(start).toBeGreaterThanOrEqual(before);
  expect(duration).toBeGreaterThan(0);
  expect(start + duration).toBeLessThanOrEqual(Date.now() / 1000 + 0.001);
});

test('a label can be turned back into the name', async () => {
  const bytesOf = (label: string): Buffer =>
    Buffer.from(
      Buffer.from(label)
        .toString('latin1')
        .replace(/\\(.)|%([\dA-F]{2})/g, (_, escaped, hex) =>
          hex ? String.fromCharCode(parseInt(hex, 16)) : escaped.replace('n', '\n'),
        ),
      'latin1',
    );
  const series = Object.keys(await metrics('-type f -summarize dir:1'));
  const labels = series.flatMap((key) => /^inoq_files.*dir_1="(.*)"\}$/s.exec(key)?.[1] ?? []);
  const groups = await rows(mdt.path, '-type f -summarize dir:1');
  expect(labels.map(bytesOf)).toEqual(groups.map((row) => toBytes(exact(row, 'dir:1'))));
  expect(labels).toEqual(expect.arrayContaining(['100%', 'a%FF', 'a%25FF', '%28none)']));
});

test('a missing value is not an unknown one', async () => {
  expect(unnamed(await metrics('-name unsized -summarize extension,size-range'))).toMatchObject({
    'inoq_files{by="extension,size-range",extension="(none)",size_range="(unknown)"}': 1,
  });
});

test('subtrees', async () => {
  const [top] = await rows(mdt.path, '-type f -uid 0 -top 1 subtree-size');
  expect(unnamed(await metrics('-type f -uid 0 -top 1 subtree-size'))).toMatchObject({
    'inoq_subtree_files{by="subtree-size",path="."}': top?.count,
    'inoq_subtree_size_bytes{by="subtree-size",path="."}': top?.size,
  });
});

test.each([{}, { allowUnknown: true }])('undecided files make it incomplete, with %o', async (options) => {
  const { stdout } = await scan(mdt, '-size +1 -count', { ...options, reportFormat: 'prometheus' });
  expect(unnamed(Object.fromEntries(samplesOf(String(stdout))))).toMatchObject({
    'inoq_scan_complete{}': 0,
    'inoq_scan_undecided_files{}': 2,
    'inoq_matched_files{}': expect.any(Number),
  });
});

test('samples that go through a temporary file stay together by name', () => {
  const many = new Metrics('m', 1024);
  const series = many.seriesOf({ kind: 'summarize', keys: ['uid'], output: 0 });
  for (let uid = 0n; uid < 3000n; uid++)
    series.group([['uid', uid]], { count: 1n, size: 2n ** 70n, blocks: 0n, unknownSize: 0n });
  const account = { targets: [], problems: [], gaps: [], start: new Date(), seconds: 1, summary: undefined };
  const text = [...many.text({ ...account, isWhole: true })].join('');
  many.close();
  expect(text.match(/^# TYPE/gm)).toHaveLength(7);
  expect(text.match(new RegExp(` ${2n ** 70n}$`, 'gm'))).toHaveLength(3000);
});

s.requires('promtool').test('many reports in one directory pass promtool, and share no series', async () => {
  const dir = s.scratch();
  const keys = REPORT_KEYS.map(({ name }) => name.replace(/:.*/, ':1'));
  const reports = [...keys, 'user', 'user,uid,user,group', 'dir:1,dir:2'];
  await output(mdt, [
    ...reports.flatMap((list) => ['-fsummarize', `${dir}/a.prom`, list]),
    ...['-fsummarize', `${dir}/./a.prom`, 'user', '-ftop', `${dir}/a.prom`, '99', 'subtree-count'],
    ...['-fsummarize', `${dir}/a.prom.prom`, 'user', '-fsummarize', `${dir}/b"\udcff.prom`, 'user'],
  ]);
  for (const [name, tests] of Object.entries({ c: '-type f', d: '-type d' })) {
    const text = await output(mdt, `${tests} -count -count -summarize user`, { reportFormat: 'prometheus' });
    fs.writeFileSync(`${dir}/${name}.prom`, text);
  }
  const texts = fs
    .readdirSync(dir, 'buffer')
    .map((name) =>
      new TextDecoder('utf-8', { fatal: true }).decode(
        fs.readFileSync(Buffer.concat([Buffer.from(`${dir}/`), name])),
      ),
    );
  expect(texts).toHaveLength(5);
  for (const input of texts) s.tool('promtool', ['check', 'metrics'], { input });
  const series = texts.flatMap(samplesOf).map(([name]) => name);
  expect(series.length).toBeGreaterThan(300);
  expect(new Set(series).size).toBe(series.length);
});

describe('the file', () => {
  const write = (file: string) => output(mdt, `-fsummarize ${file} uid`);

  test('is replaced, not rewritten, and keeps its mode and the links to it', async () => {
    const dir = s.scratch();
    fs.writeFileSync(`${dir}/real`, 'earlier', { mode: 0o640 });
    fs.symlinkSync('real', `${dir}/m.prom`);
    const reader = fs.openSync(`${dir}/m.prom`, 'r');
    await write(`${dir}/m.prom`);
    expect(fs.readFileSync(reader, 'utf8')).toBe('earlier');
    fs.closeSync(reader);
    expect(read(`${dir}/real`)).toContain('inoq_scan_complete{report="m"} 1');
    expect(fs.statSync(`${dir}/real`).mode & 0o777).toBe(0o640);
    expect(fs.readdirSync(dir).sort()).toEqual(['m.prom', 'real']);
  });

  s.requires('strace').test('is readable whatever the umask, and no other name ends in .prom', async () => {
    const [cwd, log] = [s.scratch(), join(s.scratch(), 'log')];
    const trace = ['strace', '-f', '-o', log, '-e', 'trace=openat,/rename'];
    const wrapper = ['sh', '-c', 'umask 077; exec "$@"', 'sh', ...trace];
    expect((await cli(['find', mdt.path, '-fsummarize', 'm.prom', 'uid'], { cwd, wrapper })).status).toBe(0);
    expect(fs.statSync(`${cwd}/m.prom`).mode & 0o777).toBe(0o644);
    expect(read(log).match(/.*\.prom".*/g)).toEqual([expect.stringMatching(/rename.*\.tmp", /)]);
  });

  test('keeps its label under the name that a script gives it first', async () => {
    const file = join(s.scratch(), 'm.prom.123');
    await output(mdt, `-fsummarize ${file} uid`, { reportFormat: 'prometheus' });
    expect(read(file)).toContain('{report="m"}');
  });

  test('is written through a descriptor that the shell has opened', () => {
    const cwd = s.scratch();
    const command = `inoq find --report-format=prometheus ${mdt} -fsummarize /dev/fd/3 uid`;
    const { output: text } = bash(`exec 3>out 4<out; ${command} && cat <&4`, cwd);
    expect(text).toMatch(/^inoq_scan_complete.* 1$/m);
  });
});

s.requires('systemd-analyze', 'promtool').test('the example service is valid, and its command works', () => {
  const dir = s.scratch();
  const units = ['service', 'timer'].map((kind) => {
    const text = read(join(ROOT, `examples/systemd/inoq-metrics@.${kind}`));
    fs.writeFileSync(`${dir}/inoq-metrics@.${kind}`, text.replace('/usr/bin/inoq', process.execPath));
    return { text, instance: `${dir}/inoq-metrics@testfs-MDT0000.${kind}` };
  });
  const verified = s.tool('systemd-analyze', [
    'verify',
    '--man=no',
    ...units.map(({ instance }) => instance),
  ]);
  expect(String(verified.stderr)).not.toContain('inoq-metrics');

  const command = /^ExecStart=\/usr\/bin\/((?:.*\\\n)*.*)/m.exec(units[0].text)?.[1] ?? 'false';
  const line = command.replace('LABEL=%i', mdt.path).replaceAll('%i', 'testfs-MDT0000');
  expect(bash(line, dir, { DIRECTORY: dir })).toEqual({ status: 0, output: '' });
  const input = read(`${dir}/testfs-MDT0000.prom`);
  expect(input).toContain('by="projid,atime-range"');
  s.tool('promtool', ['check', 'metrics'], { input });
});

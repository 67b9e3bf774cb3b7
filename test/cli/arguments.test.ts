import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PRIMARIES } from '../../compiler/index.js';
import { DAY, DEFAULT_TIME, makeExt, records, scratch } from '../support/index.js';
import { cli, ROOT } from '../support/run.js';
import { expectRefusal } from './refusal.js';

const image = makeExt({
  '--help': {},
  '-v': {},
  'bad\udcfe': {},
  'real\ufffd': {},
  old: { mtime: DEFAULT_TIME - 10 * DAY },
  recent: { mtime: DEFAULT_TIME - 90 },
  twin: { linkTo: 'old' },
}).path;

const listed = async (...args: string[]) => {
  const result = await cli(['find', ...args]);
  expect(result).toMatchObject({ stderr: '', status: 0 });
  return records(result);
};

describe('options and the expression', () => {
  test('a value follows = or comes as the next word, before or after the device', async () => {
    expect(await listed('--thread-count=2', image, '--now', `${DEFAULT_TIME}`, '-mmin', '2')).toEqual([
      'recent',
    ]);
  });

  test.each(['--help', '-v'])('the operand %s is no option', async (name) => {
    expect(await listed(image, '-name', name)).toEqual([name]);
  });

  test.each([[['(', '-name', 'recent', ')']], [['!', '!', '-name', 'recent']], [['--', '-name', 'recent']]])(
    'the expression can start with %j',
    async (words) => {
      expect(await listed(image, ...words)).toEqual(['recent']);
    },
  );

  test('--each-link lists every name', async () => {
    expect(await listed('--each-link', image, '-type', 'f', '-links', '2')).toEqual(['old', 'twin']);
  });

  test('bytes that are not UTF-8 reach the pattern, and a real U+FFFD stays itself', async () => {
    expect(
      await listed(image, '-name', 'bad\udcfe', '-o', '-xattr-match', 'a', '', '-o', '-name', 'real\ufffd'),
    ).toEqual(['bad\udcfe', 'real\ufffd']);
    expect(await listed(image, '-name', 'bad\ufffd')).toEqual([]);
  });

  test.each(['2024-01-01T00:00:00Z', '2024-01-01T02:00+02:00', `${DEFAULT_TIME}.5`])(
    '--now=%s',
    async (now) => {
      expect(await listed(`--now=${now}`, image, '-mmin', '2')).toEqual(['recent']);
    },
  );

  test('--file reads a file or standard input', async () => {
    const text = "# the newer one\n-name\n  'rec*'\n";
    const file = join(scratch(), 'policy');
    writeFileSync(file, text);
    expect(await listed('--file', file, image)).toEqual(['recent']);
    expect(records(await cli(['find', '--file', '-', image], { input: text }))).toEqual(['recent']);
  });

  test('--explain needs no device and scans nothing', async () => {
    const { stdout, status } = await cli(['find', '--explain', '/no/such/device', '-name', 'x', '-uid', '5']);
    expect(stdout.toString()).toContain('-uid 5 -name x');
    expect(status).toBe(0);
  });
});

describe.concurrent('a usage error', () => {
  test.each<[string[], string | RegExp]>([
    [[], 'no command given'],
    [['fnid'], 'unknown command "fnid"; did you mean find?'],
    [['constructor'], 'unknown command'],
    [['find'], 'no device to scan'],
    [['find', '-name', 'x', image], 'no device to scan'],
    [['find', '--threads=2', image], 'unknown option --threads; did you mean --thread-count?'],
    [['find', image, '--name', 'x'], 'write -name, with one dash'],
    [['find', image, '--now'], '--now needs a value'],
    [['explain', '--output'], '--output needs a value'],
    [['find', '--constructor', image], /^inoq: /],
    [['help', 'fnid'], 'did you mean find?'],
    [['find', '--stats=yes', image], '--stats takes no value'],
    [
      ['find', '--thread-count=0', image],
      /^inoq: --thread-count: "0" is not a whole number from 1 to 1024\n$/,
    ],
    [['find', '--thread-count=1', '--thread-count=2', image], 'only be specified once'],
    [['find', '--rate-limit=fast', image], '--rate-limit: "fast" is no rate'],
    [['find', '--rate-limit=0', image], '--rate-limit: "0" is no rate'],
    [['find', '--now=2024-02-30', image], '--now: "2024-02-30" is no time'],
    [['find', '--now=1704067200000', image], 'epoch times are in seconds'],
    [['find', '--dialect=gnu', image], 'one of: inoq, lipe'],
    [['find', image, '-type', 'f', '--stats'], /before the expression/],
    [['find', image, '-nmae', 'x'], /~~~~~.*-name|-name.*~~~~~/s],
    [['find', '--file=/no/such/file', image], 'cannot read /no/such/file: no such file or directory'],
    [['find', '--file=/dev/zero', image], '16 MiB'],
    [['find', '--file=-', '--file=/dev/stdin', image], 'only one --file'],
    [['info', '-name', 'x'], 'info takes no expression'],
  ])('%j', async (args, message) => {
    expectRefusal(await cli(args), message);
  });
});

describe.concurrent('what a command says of itself', () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

  test.each([
    ['inoq', ['--version'], `inoq ${version}\n`],
    ['inoq', ['find', '-v'], `inoq ${version}\n`],
    ['lipe_find3', ['-v'], `lipe_find3 (inoq) ${version}\n`],
  ] as const)('%s %j', async (program, args, text) => {
    const { stdout, status } = await cli(args, { program });
    expect([stdout.toString(), status]).toEqual([text, 0]);
  });

  test.each([
    ['inoq', ['--help'], /COMMANDS.*find .*info /s],
    ['inoq', ['find', '-h'], /inoq find \[OPTION\].*--thread-count=N.*EXAMPLES/s],
    ['inoq', ['help', 'info'], /inoq info \[--json\]/],
    ['lipe_find3', ['--help'], /\$ lipe_find3 \[OPTION\]\.\.\. DEVICE.*--debug-scan/s],
  ] as const)('%s %j', async (program, args, text) => {
    const { stdout, stderr, status } = await cli(args, { program });
    expect(stdout.toString()).toMatch(text);
    expect([stderr, status]).toEqual(['', 0]);
  });

  test.each([
    ['inoq', ['find', image, '-help']],
    ['lipe_find3', ['-h']],
  ] as const)('%s %j lists every primary, within 80 columns', async (program, args) => {
    const lines = (await cli(args, { program })).stdout.toString().split('\n');
    const terms = lines.flatMap((line) => /^ {2}(-.*?)(?: {2}|$)/.exec(line)?.[1].split(/[, ]+/) ?? []);
    const names = [...PRIMARIES.values()].flatMap(({ names, heading }) => heading ?? names);
    expect(terms).toEqual(expect.arrayContaining(names));
    expect(lines.filter((line) => line.length > 80)).toEqual([]);
  });

  test('--list-json-attrs names what -print-json takes', async () => {
    const names = records(await cli(['--list-json-attrs'], { program: 'lipe_find3' }));
    expect(names).toEqual(expect.arrayContaining(['uid', 'size', 'som', 'file_fid', 'relative_paths']));
    const optional = names.map((name) => `[${name}]`).join(',');
    expect(await listed(image, '-name', 'recent', '-print-json', optional)).toHaveLength(1);
  });
});

describe('lipe_find3', () => {
  test('counts minutes its own way, on four threads', async () => {
    const args = ['--debug-scan', `--now=${DEFAULT_TIME}`, image, '-mmin', '1'];
    const result = await cli(args, { program: 'lipe_find3' });
    expect(records(result)).toEqual(['recent']);
    expect(result.stderr).toContain('lipe_find3: debug: threads: 4;');
    expect(records(await cli(['find', '--dialect=lipe', ...args]))).toEqual(['recent']);
  });
});

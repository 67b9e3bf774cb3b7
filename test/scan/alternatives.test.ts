// Long lists of patterns: the same answer as libc gives for each, for little more work than a short list.
import { describe, expect, test } from 'vitest';
import { makeExt, makeLustre, many, records, scratch, tool } from '../support/index.js';
import { gnuFind } from './gnu-find.js';
import { list, scan } from './harness.js';

const either = (primary: string, patterns: readonly string[], after: readonly string[] = []): string[] =>
  patterns.flatMap((pattern) => ['-o', primary, pattern, ...after]).slice(1);

describe('a thousand alternatives', () => {
  const FILES = 300;
  const fs = makeLustre(many(FILES, (n) => [`proj${n % 30}/run/out${n}.dat`, {}]));

  test.each([
    ['-path', 'projN/*', []],
    ['-path', '*projN/*/*.d?t', []],
    ['-ipath', '*PROJN/[r]un/*', []],
    ['-regex', 'projN/.*', []],
    ['-regex', '\\(projN\\|workN\\)/[a-z]+/.*', []],
    ['-iregex', '.*PROJN/run/out[0-9]*\\.dat', []],
    ['-path', '*projN', ['-prune']],
  ])('%s %s %s', async (primary, form, after) => {
    const patterns = Array.from({ length: 1000 }, (_, n) => form.replaceAll('N', `${29 + n}`));
    const words = ['(', ...either(primary, patterns, after), ')', '-o', '-type', 'f', '-count'];
    const result = await scan(fs.mdt, words, { threads: 1 });
    expect(records(result)).toEqual([`${FILES - FILES / 30}`]);
    expect(result.summary.patternTries).toBeGreaterThan(0);
    expect(result.summary.patternTries).toBeLessThan(FILES);
  });
});

describe('as GNU find', () => {
  const NAMES = [
    'ab',
    'abc',
    'abbc',
    'ac',
    'a+c',
    'a|c',
    'a{2}',
    'aac',
    '(ab)',
    'a]c',
    'a.c',
    'ABC',
    'aéc',
    'aſc',
    'asc',
    'c',
    'abab',
    'a*c',
    'a\\c',
    ':]c',
  ];
  const ext = makeExt(Object.fromEntries(NAMES.map((name) => [name, {}])));
  const dir = scratch();
  tool('touch', NAMES, { cwd: dir });
  const padding = Array.from({ length: 9 }, (_, n) => `none${n}.*`);

  async function compare(before: readonly string[], primary: string, patterns: readonly string[]) {
    const locale = 'C.UTF-8';
    const expressions = patterns.map((pattern) => [
      ...before,
      '-type',
      'f',
      '(',
      ...either(primary, [pattern, ...padding]),
      ')',
    ]);
    const expected = gnuFind(dir, expressions, locale);
    for (const [n, words] of expressions.entries())
      expect(await list(ext, words, { locale }), patterns[n]).toEqual(records(expected[n] ?? Buffer.of()));
  }

  const REGEXES = [
    ...[
      'ab*c',
      'ab?c',
      'ab\\?c',
      'ab+c',
      'a+c',
      'a\\+c',
      'aé*c',
      'aé?c',
      'a|c',
      'a\\|c',
      'ab|c',
      'x\nc',
      'a{2}',
      'a{2}c',
    ],
    ...[
      'ab\\{0,2\\}c',
      'ab{,2}c',
      '(ab)',
      '(ab)*c',
      '\\(ab\\)*c',
      '\\(ab\\|\\)c',
      '(ab|x)+',
      'a[]b]c',
      'a[^]]c',
      'a\\.c',
    ],
    ...['a[[:alpha:]]c', '[[:alpha:]]c', 'a\\wc', '^abc$', 'a\\*c', 'a\\\\c'],
  ];
  test.each(['emacs', 'posix-extended', 'grep', 'awk'])('-regextype %s', async (syntax) => {
    await compare(['-regextype', syntax], '-regex', REGEXES);
  });

  test('-iregex', () => compare([], '-iregex', ['aBc', 'ASC', 'AÉC', 'a\\Wc', 'AB*C']));

  test.each(['-path', '-ipath'])('%s', async (primary) => {
    await compare([], primary, [
      'a[]b]c',
      'a[!]]c',
      'a[[:lower:]]c',
      'a\\*c',
      'a\\\\c',
      'A?C',
      'AÉ*',
      '*b*b*',
      'a]c',
      'a[b',
    ]);
  });
});

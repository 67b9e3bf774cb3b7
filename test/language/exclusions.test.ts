// What the compiler makes of exclusions without a mount. test/act/exclusions.test.ts runs them.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matches, sourceFromText } from '../../compiler/index.js';
import { globOutlines } from '../../compiler/outlines/glob.js';
import { canMatchPath, type Outline, textOf } from '../../compiler/outlines/outline.js';
import { regexOutlines } from '../../compiler/outlines/regex.js';
import { REGEX_SYNTAXES } from '../../grammar/vocabulary.js';
import { checkExpressions } from '../../runtime/check-expressions.js';
import { systemHost } from '../../runtime/host/host.js';
import { fnmatch } from '../../runtime/index.js';
import { records, scratch, tool } from '../support/index.js';
import { SEED } from '../support/seed.js';
import { compileText, underlined } from './helpers.js';

const madeOf = (pieces: string, maxLength: number) =>
  fc.array(fc.constantFrom(...pieces.split(' ')), { maxLength }).map((parts) => parts.join(''));
const anyMatches = (outlines: Outline[], text: string) => outlines.some((outline) => matches(outline, text));

test('the outline of a shell pattern, and its text, match what fnmatch does', () => {
  const patterns = madeOf('a B . / * * ? \\ \\* ] [ab] [!a] [^.] [.-a] []a] [[:upper:]] [\\]] [/]', 4);
  const texts = fc.sample(madeOf('a b B . / * ] [', 3), { seed: SEED, numRuns: 100 });
  for (const pattern of fc.sample(patterns, { seed: SEED, numRuns: 500 })) {
    const outlines = globOutlines(pattern, false);
    const expected = texts.filter((text) => fnmatch(pattern, text));
    expect(
      texts.filter((text) => anyMatches(outlines, text)),
      pattern,
    ).toEqual(expected);
    expect(
      texts.filter((text) => outlines.some((one) => fnmatch(textOf(one), text))),
      pattern,
    ).toEqual(expected);
  }
});

test.each(REGEX_SYNTAXES.map((syntax, index) => [syntax, index] as const))(
  'the outlines of a regular expression in %s match all that GNU find matches',
  (syntax, index) => {
    const cwd = scratch();
    const names = ['a', 'b', 'aa', 'ab', 'a+', 'a|b', '(a)', 'a{2}', '*', '?', '^a', 'a$', '.a', ']', '{'];
    for (const name of names)
      for (const below of ['a', 'b']) mkdirSync(join(cwd, name, below), { recursive: true });
    const pieces =
      'a a b / . .* * + ? \\+ \\? | \\| (a) \\(a\\) (a|b) \\(b\\|\\) {2} \\{2\\} {,1} { ^ $ \\. \\w \\b \\1 [ab] [^a] []] [[:alpha:]] [\\a]';
    const host = systemHost();
    const patterns = fc
      .sample(madeOf(pieces, 4), { seed: SEED, numRuns: 1500 })
      .filter((pattern) => !pattern.startsWith('../') && host.regexProblem(pattern, index) === undefined);
    const tests = patterns.flatMap((pattern, at) => [',', '-regex', pattern, '-printf', `${at} %p\n`]);
    const starts = names.filter((name) => name !== '(a)');
    const found = records(tool('find', [...starts, '-regextype', syntax, ...tests.slice(1)], { cwd }));
    expect(found.length).toBeGreaterThan(500);
    for (const [at = '', path = ''] of found.map((line) => line.split(' '))) {
      const pattern = patterns[Number(at)] ?? '';
      const outlines = regexOutlines(pattern, syntax, false).filter(canMatchPath);
      expect(anyMatches(outlines, path), `${pattern} on ${path}`).toBe(true);
    }
  },
);

test.each([
  ['! -path a -delete', ['a']],
  ['-path a -o -delete', ['a']],
  ['-path a -delete', []],
  ['! -path a -print', []],
  ['! -path a , -delete', []],
  ['! -path a -print , -path b -delete', []],
  ['! ( -path a , -path b ) -delete', ['b']],
  ['! ( -path a ! -path b ) -exec rm {} +', ['a']],
  ['( -path a -o -path b ) -delete', []],
  ['-path a -delete -o -path b -delete', []],
  ['-path a -print -o ! -path b -delete', ['a', 'b']],
  ['-delete ! -path a -print', []],
])('in %s, the exclusions are %j', (text, patterns) => {
  expect(compileText(text).exclusions.map(({ pattern }) => pattern)).toEqual(patterns);
});

const passesStrictly = (text: string) =>
  checkExpressions([{ file: undefined, read: () => sourceFromText(text) }], {
    now: undefined,
    format: 'text',
    strict: true,
  }).status === 0;

test.each([
  ['-atime +1y', '-atime +1y', 'needs 730 days; for more than 365 days, write +365d'],
  ['-mtime +4w -delete', '-mtime +4w', 'needs 35 days; for more than 28 days, write +28d'],
  ['! -cmin +1y2w', '-cmin +1y2w', 'whole weeks, so +1y2w needs 386 days'],
  ['! -regex ./keep/.*', '-regex ./keep/.*', 'leave out the leading ./'],
  ['! -path keep//*', '-path keep//*', 'no path can match'],
  ["-path '' -delete", "-path ''", 'no path can match'],
  ["-name ''", "-name ''", 'no name can match'],
  ['-path */a/* -exec a {} + -o -delete', '-path */a/*', 'both selects and excludes'],
])('%s gets a warning that a strict check lets pass', (text, words, message) => {
  const { warnings, hazard } = compileText(text);
  expect(warnings.map(underlined)).toEqual([words]);
  expect(warnings[0]?.message).toContain(message);
  expect([hazard, passesStrictly(text)]).toEqual([undefined, true]);
});

test('however many of those there are', () => {
  expect(passesStrictly('-mtime +1y -print , '.repeat(30) + '-print')).toBe(true);
});

test.each([
  '-mtime +365d',
  '-mtime +1y1d',
  '-mtime -1y',
  '-mtime 4w',
  '-mtime +12h',
  '! -path */keep/* -delete',
  '! -regex .*/keep/.* -exec rm {} +',
  '! -name . ! -name .. ! -path . -delete',
])('%s gets no warning', (text) => {
  expect(compileText(text).warnings).toEqual([]);
});

test.each([
  "! -path '' -delete",
  '-regex ./tmp/.* -delete',
  '! -path ../keep/* -exec rm {} +',
  '! ( -path keep/ ) -exec rm {} ;',
])('%s gets one warning, which fails a strict check', (text) => {
  expect([compileText(text).warnings.length, passesStrictly(text)]).toEqual([1, false]);
});

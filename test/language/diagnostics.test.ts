// Each error and warning, with the words that it underlines.
import { expect, test } from 'vitest';
import { compile, formatDiagnostic, savePlan, REFUSALS, sourceFromWords } from '../../compiler/index.js';
import { compileText, errorsOf, host, underlined } from './helpers.js';

test.each([
  ['-nmae x', '-nmae', 'did you mean -name?'],
  ['-mtmie -3', '-mtmie', 'did you mean -mtime?'],
  ['-true --thread-count=2', '--thread-count=2', 'options go before the expression'],
  ['-true --ost 1', '--ost', 'write it as -ost OSTS'],
  ['-name=x', '-name=x', 'write it as -name PATTERN'],
  ['-name a.c b.c', 'b.c', 'quote the pattern of -name'],
  ['-true /dev/sda', '/dev/sda', 'devices go before'],
  ['-true || -false', '||', 'did you mean -o?'],
  ['-true constructor', 'constructor', 'expected a test'],
  ['(-true )', '(-true', 'put a space after ('],
  ['-true -size', '-size', 'expected -size SIZE'],
  ['-o -true', '-o', 'before -o'],
  ['-true -a , -true', ',', 'before ,'],
  ['( -true -o )', '-o', 'after -o'],
  ['-true !', '!', 'after !'],
  ['( )', '( )', 'between the parentheses'],
  ['( ( -true )', '(', 'never closed'],
  ['-true )', ')', 'never opened'],
  ['-type x', 'x', 'use b, c, d, f, l, p or s'],
  ['-type f,', 'f,', 'empty item'],
  ['-type toString', 'toString', 'not a file type'],
  ['-size +10Q', '+10Q', '"Q" is not a size unit'],
  ['-size 1.5', '1.5', 'expected a size'],
  ['-uid 1k', '1k', 'whole number'],
  ['-inum 18446744073709551616', '18446744073709551616', 'too large'],
  ['-user nobody2', 'nobody2', 'no user named'],
  ['-group 4294967296', '4294967296', 'too large'],
  ['-perm 8', '8', 'expected a mode'],
  ['-perm 17777', '17777', 'expected a mode'],
  ['-perm +111', '+111', 'use /111'],
  ['-attrs M', 'M', 'only on a client'],
  ['-mtime 3x', '3x', 'not a time unit'],
  ['-mtime 1h30', '1h30', 'has no unit'],
  ['-mtime 1.5h', '1.5h', '90m'],
  ['-mtime 1e99', '1e99', 'too large'],
  ['-newer gone', 'gone', 'No such file'],
  ['-newermB ref', 'ref', 'no birth time'],
  ['-newermt 01/02/2024', '01/02/2024', 'is ambiguous'],
  ['-newermt 2023-02-29', '2023-02-29', 'expected a date'],
  ['-regex a[', 'a[', 'Unmatched ['],
  ['-regextype posix-extnded', 'posix-extnded', 'did you mean posix-extended?'],
  ['-maxdepth -1', '-1', 'whole number'],
  ['-ost 5-2', '5-2', 'backwards'],
  ['-ost fs-MDT0000', 'fs-MDT0000', 'expected OST indices'],
  ['-fid 0x1:0x2', '0x1:0x2', 'expected a FID'],
  ['-comp-flags init,^init', 'init,^init', 'both set and clear'],
  ['-printf a%', 'a%', 'middle of a directive'],
  ['-printf %{stripe-cuont}', '%{stripe-cuont}', 'did you mean %{stripe-count}?'],
  ['-printf %{fid', '%{fid', 'closing brace'],
  ['-printf %99999p', '%99999p', 'too large'],
  ['-print-json uid,[som', 'uid,[som', 'do not pair up'],
  ['-print-json owner', 'owner', 'not an attribute'],
  ['-print-csv uid -print-csv gid', 'gid', 'other columns'],
  ["-fprintf '' %p", "''", 'name of a file'],
  ['-exec ls {}', '-exec ls {}', 'never ends'],
  ['-exec ;', ';', 'expected a command'],
  ['-exec cp {} x {} +', '{}', 'must stand alone'],
  ['-exec cp a{} + -print', 'a{}', 'must stand alone'],
  ['-limit 0', '0', '1 or more'],
  ['-top size 10', 'size', 'whole number'],
  ['-ftop f 10 big', 'big', 'size, blocks, entries, newest, oldest, newest-atime'],
  ['-summarize dir', 'dir', 'dir:2'],
])('%s is refused', (text, words, message) => {
  const errors = errorsOf(() => compileText(text));
  expect(errors.map(underlined)).toEqual([words]);
  expect(errors[0]?.message).toContain(message);
});

test('each primary that a device cannot answer is refused with its reason', () => {
  for (const { names, reason } of REFUSALS) {
    for (const name of names) expect(() => compileText(`${name} x`)).toThrow(reason);
  }
});

test.each([
  ['-name a/b', '-name a/b', '-path'],
  ['-path ./a', '-path ./a', 'relative to the root'],
  ['-ipath /a', '-ipath /a', 'relative to the root'],
  ['-path a/', '-path a/', 'ends in a slash'],
  ["-regex '\\./a'", "-regex '\\./a'", 'relative to the root'],
  ['-size -1M', '-size -1M', '-1048576c is exact'],
  ['-perm /000', '-perm /000', 'every file'],
  ['-xattr color', '-xattr color', 'namespace'],
  ['-uid -0', '-uid -0', 'never match'],
  ['-type f -type d', '-type f -type d', 'never match'],
  ['-uid 1 -size +10 -size -5', '-size +10 -size -5', 'never match'],
  ['-mtime +9 ! -mtime +3', '-mtime +9 ! -mtime +3', 'never match'],
  ['-name a -o -name b -delete', '-delete', 'binds tighter'],
  ['-delete -name a', '-name a', 'no action depends'],
  ['-print -o -delete', '-delete', 'never reached'],
  ['-printf %q', '-printf %q', 'printed as it is'],
  ["-printf '\\q'", "-printf '\\q'", 'printed as it is'],
  ["-name '“a”'", "'“a”'", 'typographic quotes'],
])('%s gets a warning', (text, words, message) => {
  for (const optimize of [true, false]) {
    const { warnings } = compileText(text, { optimize });
    expect(warnings.map(underlined)).toEqual([words]);
    expect(warnings[0]?.message).toContain(message);
  }
});

test.each([
  '-name a -o -name b',
  '( -name a -o -name b ) -print',
  '-name a -o ( -name b -print )',
  "-path 'tmp/*' -o -print",
  '-type f -fprint a -o -type d -fprint b',
  '-name a -name b',
  '-ost 1 -ost 2',
  '-size -2M -mtime +60 -mtime -90',
  '-print -maxdepth 1',
  '-exec test ; -o -print',
])('%s gets no warning', (text) => {
  expect(compileText(text).warnings).toEqual([]);
});

test('one run reports several errors, in order', () => {
  expect(errorsOf(() => compileText('-typ f -size Q -o')).map(underlined)).toEqual(['-typ', 'Q', '-o']);
});

test.each([
  ['-delete -name *.tmp', '-name *.tmp'],
  ['! -path ./keep/* -delete', '-path ./keep/*'],
  ['-path keep/ -o -delete', '-path keep/'],
  ['! -name keep/* -delete', '-name keep/*'],
])('a test that cannot protect files keeps %s from being saved', (text, words) => {
  const compiled = compileText(text);
  expect(compiled.warnings.map(underlined)).toContain(words);
  expect(errorsOf(() => savePlan(compiled)).map(underlined)).toEqual([words]);
  expect(compileText(text.replace('-delete', '-print')).hazard).toBeUndefined();
});

test('-limit before the tests gets a warning', () => {
  expect(compileText('-limit 1 -name x').warnings.map(underlined)).toEqual(['-limit 1']);
});

test('a short option of lfs find is given its long name', () => {
  expect(errorsOf(() => compileText('-s +1G'))[0].message).toContain('did you mean -size?');
});

test('what this host lacks is only a warning in a check', () => {
  const { warnings } = compileText('-user eve -group lab -newer gone', { checkOnly: true });
  expect(warnings.map(underlined)).toEqual(['-user eve', '-group lab', '-newer gone']);
});

test('unknown users do not contradict each other', () => {
  const { warnings } = compileText('-user eve ! -user ann', { checkOnly: true });
  expect(warnings.map(underlined)).toEqual(['-user eve', '-user ann']);
});

const formatted = (...words: string[]) =>
  errorsOf(() => compile(sourceFromWords(words), { host }))
    .map(formatDiagnostic)
    .join('\n');

test('the underline follows quoting and wide characters', () => {
  expect(formatted('-name', '日本 *', '-type', 'x')).toBe(
    'error: "x" is not a file type; use b, c, d, f, l, p or s\n' +
      "  -name '日本 *' -type x\n" +
      '                       ~',
  );
});

test('a long expression is shown through a window', () => {
  const padding = Array.from({ length: 5000 }, () => '-true');
  const [, excerpt] = formatted(...padding, '-oops', ...padding).split('\n');
  expect(excerpt).toMatch(/^ {2}\.\.\..{48}-oops.{32}\.\.\.$/);
});

test('a message cannot drive the terminal', () => {
  expect(formatted('-type', '\x1b[2J\udcff')).not.toMatch(/(?!\n)[\p{Cc}\p{Cs}]/u);
});

test('a dash pasted into the command line is named', () => {
  expect(formatted('-true', '–name', 'x')).toContain('en dash (U+2013)');
  expect(formatted('-mtime', '−3')).toContain('minus sign (U+2212)');
});

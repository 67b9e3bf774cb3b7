// What each primary lowers to.
import { describe, expect, test } from 'vitest';
import { VOCABULARY_FINGERPRINT } from '../../compiler/encode.js';
import { DIRECTIVES, JSON_ATTRIBUTES, PRIMARY_GROUPS, REPORT_KEYS } from '../../compiler/index.js';
import { glob } from '../../grammar/operands/patterns.js';
import { GLOB_SHAPES } from '../../grammar/vocabulary.js';
import { compileText, listing, operations } from './helpers.js';
import { decode } from './machine.js';

const NEWLINE = String.raw`$'\n'`;

const ACCEPTED: [string, string][] = [
  ['-true', ''],
  ['-false', ''],
  ['-type l,d', 'range type = d, = l'],
  ['-inum 010', 'range ino = 10'],
  ['-links +1', 'range nlink >= 2'],
  ['-gid -+5', 'range gid <= 4'],
  ['-uid -0x10', 'range uid <= 15'],
  ['-uid bob', 'range uid = 500'],
  ['-uid 1000', 'range uid = 1000'],
  ['-user 1000', 'range uid = 7'],
  ['-user 1001', 'range uid = 1001'],
  ['-gid 3', 'range gid = 3'],
  ['-group staff', 'range gid = 50'],
  ['-nouser', 'noUser'],
  ['-nogroup', 'noGroup'],
  ['-projid +7', 'range projid >= 8'],
  ['-projid g:staff', 'range projid = 50'],
  ['-perm 644', 'bits mode & 07777 = 0644'],
  ['-perm -u+s,o+t', 'bits mode & 05000 = 05000'],
  ['-perm /go=w', 'anyBits mode & 022'],
  ['-size 1', 'range size >= 1 and <= 512'],
  ['-size 3w', 'range size >= 5 and <= 6'],
  ['-size -2k', 'range size <= 1024'],
  ['-size +1P', 'range size > 1125899906842624'],
  ['-size +1.5g', 'range size > 1610612736'],
  ['-size 18446744073709551615c', 'range size = 18446744073709551615'],
  ['-blocks 8', 'range blocks = 8'],
  ['-blocks 4k', 'range blocks >= 7 and <= 8'],
  ['-blocks +1G', 'range blocks > 2097152'],
  ['-blocks -513c', 'range blocks <= 1'],
  ['-blocks 100c', 'range blocks no value'],
  ['-empty', 'empty'],
  ['-attrs Immutable,^a', 'bits flags & 0x30 = 0x10'],
  ['-samefile ref', 'sameFile 9 9223372036854775809'],
  ['-block 77', 'ownsBlock 77'],
  ['-unknown path', 'unknown path'],

  ['-mtime 1', 'age mtime >= 1d and < 2d'],
  ['-mtime 24h', 'age mtime >= 1d and < 25h'],
  ['-atime +2w', 'age atime >= 21d'],
  ['-ctime -90s', 'age ctime < 90s'],
  ['-crtime 8h20m', 'age crtime >= 500m and < 501m'],
  ['-btime +1y1d', 'age crtime >= 367d'],
  ['-mmin 2', 'age mtime >= 1m and < 2m'],
  ['-amin +1', 'age atime > 1m'],
  ['-cmin -1h', 'age ctime < 1h'],
  ['-crmin -5', 'age crtime < 5m'],
  ['-amin -1 -daystart -mmin -1', 'age atime < 1m; age mtime < 1m [dayStart]'],
  ['-newer ref', 'range mtime >= @20.000000006'],
  ['-anewer ref', 'range atime >= @20.000000006'],
  ['-cnewer ref', 'range ctime >= @20.000000006'],
  ['-newerBc ref', 'range crtime > @30'],
  ['-used +2', 'range used > 2d'],
  ['-layout-kind plain,composite', 'range layoutKind >= 1 and <= 2'],
  ['-projid climate', 'range projid = 42'],
  ['-newermt 2024-03-01T00:00Z', 'range mtime > @1709251200'],
  ['-newerat @-1.5', 'range atime > @-1.5'],

  ['-name --help', 'match name literal --help'],
  ['-name \\(', 'match name literal \\('],
  ['-iname a', 'match name glob a (exact) [foldCase]'],
  ["-path 'a/*'", "match path glob 'a/*' (prefix)"],
  ["-ipath '*b'", "match path glob '*b' (suffix) [foldCase]"],
  ['-regex a', 'match path regex a (emacs)'],
  ['-regextype egrep -iregex a', 'match path regex a (egrep) [foldCase]'],
  ["-lname '*x*'", "match symlinkTarget glob '*x*' (contains)"],
  ["-ilname 'a*b'", "match symlinkTarget glob 'a*b' (ends) [foldCase]"],
  ['-xattr user.a', 'match xattrName literal user.a'],
  ["-xattr-match 'user.*' v", "xattrMatch 'user.*', v"],

  ['-fid [0x200000401:0x2:0x0],0x200000400:0xA:0x1', 'fid [0x200000400:0xa:0x0], [0x200000401:0x2:0x0]'],
  ['-pool fast', 'match pool literal fast'],
  ["-pool '*'", "match pool glob '?*' (general)"],
  ['-ost 7,0,2-5,my-fs-OST0010_UUID,OST0006', 'range ost = 0, >= 2 and <= 7, = 16'],
  ['-stripe-count +4', 'range stripeCount >= 5'],
  ['-stripe-size 64', 'range stripeSize > 64512 and <= 65536'],
  ['-stripe-size 65536', 'range stripeSize = 65536'],
  ['-layout mdt,released', 'anyBits pattern & 0x80000100'],
  ['-component-count 3', 'range componentCount = 3'],
  ['-component-start +0', 'component range componentStart >= 1'],
  ['-component-end eof', 'component range componentEnd = 18446744073709551615'],
  ['-component-flags stale,^init', 'component bits componentFlags & 0x11 = 0x1'],
  ['-extension-size +1k', 'range extensionSize > 1024'],
  ['-mirror-count 2', 'range mirrorCount = 2'],
  ['-mirror-state ^ro', 'range mirrorState = 0, >= 2 and <= 3'],
  ['-foreign -uid 1', 'range uid = 1; range foreignType >= 0 and < 4294967296'],
  ['-foreign=symlink', 'range foreignType = 55813'],
  ['-mdt fs-MDT0001', 'range mdtIndex = 1'],
  ['-mdt-count 0', 'range mdtCount = 0'],
  ['-mdt-hash crush,migrating', 'bits mdtHash & 0xffff = 0x3; bits mdtHash & 0x80000000 = 0x80000000'],
  ['-som lazy,none', 'range somState = 0, = 4'],
  ['-hsm-state archived,^dirty', 'bits hsmFlags & 0xa = 0x8'],

  ['-mindepth 0', ''],
  ['-maxdepth 9 -true -mindepth 1 -maxdepth 2', 'range depth >= 1 and <= 2'],
  ['-xdev -mount -depth -noleaf -lazy', ''],

  ['-print', `print to output 0: path [required], ${NEWLINE}`],
  ['-print0', String.raw`print to output 0: path [required], $'\x00'`],
  ['-print-absolute-path', `print to output 0: absolutePath [required], ${NEWLINE}`],
  ['-print-file-fid', `print to output 0: fileFid [required], ${NEWLINE}`],
  ['-print-self-fid', `print to output 0: selfFid [required], ${NEWLINE}`],
  ['-ls', `print to output 0: listing, ${NEWLINE}`],
  [
    "-printf '%-8.3p%#05m'",
    'print to output 0: path width 8 precision 3 [leftAlign], permissions width 5 [zeroPad alternate]',
  ],
  [
    "-printf '%t%TY%W@%.f'",
    'print to output 0: mtime, mtime Y, crtime @ [wholeSeconds], baseName precision 0',
  ],
  ["-printf '%{xattr:user.a}%Z'", 'print to output 0: xattrValue user.a, xattrValue security.selinux'],
  [String.raw`-printf 'a%%\101\376\\\t\c%p'`, String.raw`print to output 0: $'a%A\xfe\\\t'`],
  ['-print-json uid,[som,self-fid],[uid]', 'json to output 0: uid, som [optional], selfFid [optional]'],
  ["-print-csv 'type, pools'", 'csv to output 0: typeLetter, pool'],
  ['-fprint f', `print to output 1: path [required], ${NEWLINE}`],
  ['-fprint0 /dev/stdout', String.raw`print to output 0: path [required], $'\x00'`],
  ['-fprintf f %s', 'print to output 1: size'],
  ['-fls f', `print to output 1: listing, ${NEWLINE}`],
  ['-fprint-json f ino', 'json to output 1: ino'],
  ['-fprint-csv f ino', 'csv to output 1: ino'],
  ['-fparquet f ino', 'parquet to output 1: ino'],
  ['-exec echo + a{} -o ;', "exec echo, +, 'a{}', -o"],
  ['-exec ls --all {} + -quit', 'execBatch ls, --all; quit'],
  ['-exec ls +', 'execBatch ls'],
  ['-execdir ls {} +', 'execBatch ls [inDirectory]'],
  ['-ok echo {} + ;', 'exec echo, {}, + [asks]'],
  ['-okdir ls ;', 'exec ls [inDirectory asks]'],
  ['-xtype l', 'range targetType = 10'],
  ['-mirror-without 1', 'mirrorWithout 1 1'],
  ['-readable', 'access 4'],
  ['-writable', 'access 2'],
  ['-executable', 'access 1'],
  ['-fstype ext4', 'match fsType literal ext4'],
  ['-files0-from list -warn', ''],
  ['-delete', 'delete'],
  ['-quit', 'quit'],
  ['-prune -false', ''],
  ['-under a/b', 'under a/b'],
  ['-allow-missing -under-from list', 'under listed in list'],
  ['-under-marker .keep', 'underMarker .keep'],
  ['-entries +9', 'range entries >= 10'],
  ['-limit 3', 'limit 3'],
  ['-count', 'count in report 0'],
  ['-summarize user,dir:2', 'summarize in report 0: user, directory 2'],
  ['-top 5 oldest', 'top mtime 5 in report 0 [smallest]'],
  ['-fsummarize f ost', 'summarize in report 0: ost'],
  ['-ftop f 1 blocks', 'top blocks 1 in report 0'],
  ['-fncdu f', 'ncdu in report 0'],
  ['-top 3 oldest-crtime', 'top crtime 3 in report 0 [smallest]'],
  ['-top 3 subtree-count', 'subtrees in report 0'],
  ['-fprintf-each uid d %p', 'printEach in report 0: uid, path'],
  ['-oldest-until 1k', 'oldest atime until 1024 bytes, found by a scan before this one'],
];

test.each(ACCEPTED)('%s', (text, expected) => {
  expect(listing(text)).toBe(expected);
  const decoded = decode(compileText(text).plan.program).instructions.map(({ operation }) => operation);
  expect(decoded).toEqual(operations(text));
});

describe('the tables', () => {
  const rows = PRIMARY_GROUPS.flatMap(({ primaries }) => primaries);

  test('every primary has a case above', () => {
    const tested = new Set(ACCEPTED.flatMap(([text]) => text.split(' ')));
    expect(rows.filter(({ names }) => !names.some((name) => tested.has(name)))).toEqual([]);
  });

  test('no spelling is taken twice', () => {
    const spellings = [...rows, ...DIRECTIVES].flatMap(({ names }) => names);
    expect(spellings.length).toBe(new Set(spellings).size);
  });

  test('every directive, attribute and key lowers to its field', () => {
    const fieldOf = (text: string) => operations(text)[0]?.parts.map(({ field }) => field);
    for (const { names, field } of DIRECTIVES) {
      for (const name of names) expect(fieldOf(`-printf '${name}'`), name).toEqual([field]);
    }
    for (const { name, field } of REPORT_KEYS)
      expect(fieldOf(`-summarize ${name.replace('DEPTH', '1')}`)).toEqual([field]);
    expect(fieldOf('-print-json all,user,group')).toEqual(JSON_ATTRIBUTES.map(({ field }) => field));
  });
});

test.each([
  ['*', 'prefix', '', '', ''],
  ['**.c', 'suffix', '', '.c', ''],
  ['a*b*c', 'general', 'a', 'c', ''],
  ['*mid*', 'contains', '', '', 'mid'],
  ['a[*]b', 'general', 'a', 'b', ''],
  ['a[]x]', 'general', 'a', '', ''],
  ['a\\*', 'general', 'a', '', ''],
  ['x?.c', 'general', 'x', '.c', ''],
])('the glob %s is %s', (pattern, shape, ...literals) => {
  const { numbers, strings } = glob(pattern);
  expect([GLOB_SHAPES[Number(numbers[0])], ...strings]).toEqual([shape, pattern, ...literals]);
});

test('the lipe dialect differs in %p, in whole seconds and in minutes', () => {
  expect(listing("-mmin 1 -atime 1 -printf '%p%T@%TS'", { dialect: 'lipe' })).toBe(
    'age mtime >= 1m and < 2m; age atime >= 1d and < 2d; print to output 0: mountedPath, mtime @ [wholeSeconds], mtime S',
  );
});

test.each([
  ['-comp-start 0 -uid 1 -comp-flags init -a -comp-end 1M', [3]],
  ['-comp-start 0 ! -comp-flags init', [1, 1]],
  ['-comp-start 0 -o -comp-flags init', [1, 1]],
  ['-comp-start 0 ( -comp-flags init )', [1, 1]],
  ['-comp-start 0 -print -comp-flags init -print', [1, 1]],
])('component tests in %s fuse as %j', (text, sizes) => {
  for (const optimize of [true, false]) {
    const tests = operations(text, { optimize }).filter(({ op }) => op === 'component');
    expect(tests.map(({ parts }) => parts.length)).toEqual(sizes);
  }
});

describe('the plan', () => {
  const planOf = (text: string) => compileText(text).plan;

  test('begins with the magic and the fingerprint', () => {
    expect(decode(planOf('-false').program)).toEqual({
      magic: 'INQP',
      fingerprint: VOCABULARY_FINGERPRINT,
      attrs: [],
      instructions: [],
    });
  });

  test.each([
    ['', ['print']],
    ['-uid 1 -limit 2', ['range', 'limit', 'print']],
    ['-quit', ['quit', 'print']],
    ['-uid 1 -count', ['range', 'count']],
    ['-false -print -o -uid 1', []],
  ])('of "%s" runs %j', (text, ops) => {
    expect(operations(text).map(({ op }) => op)).toEqual(ops);
  });

  test('ends in emit for the library, with or without actions', () => {
    const defaultAction = { emit: ['uid', '[som]'] };
    expect(operations('-uid 1 -o -delete', { defaultAction }).map(({ op }) => op)).toEqual([
      'range',
      'delete',
      'emit',
    ]);
    expect(operations('', { defaultAction })[0]?.parts.map(({ flags }) => flags)).toEqual([[], ['optional']]);
    expect(() => operations('', { defaultAction: { emit: ['sise'] } })).toThrow('did you mean size?');
  });

  test('keeps outputs and reports that are never reached', () => {
    const { outputs, reports } = planOf('-fprint-csv a uid,path -fprint a -false -ftop b 3 size -count');
    expect(outputs).toEqual([
      { file: undefined, header: '' },
      { file: 'a', header: 'uid,path\r\n' },
      { file: 'b', header: '' },
    ]);
    expect(reports).toEqual([
      { kind: 'top', count: 3, by: 'size', output: 2 },
      { kind: 'count', output: 0 },
    ]);
  });

  test.each([
    ['-print-json', undefined, false],
    ['-print-json absolute_paths', '-print-json', false],
    ["-printf '%{absolute-path}'", '-printf', false],
    ['-samefile ref -delete', '-samefile', true],
    ['-exec a {} +', '-exec', true],
    ['-limit 1', undefined, true],
  ])('of %s needs a mount for %s', (text, needsMount, runsCentrally) => {
    expect(planOf(text)).toMatchObject({ needsMount, runsCentrally });
  });

  test('reads no names unless it must', () => {
    expect(planOf('-uid 0 -print-file-fid').requiredAttrs).toEqual(['inode', 'fid']);
    expect(planOf('( -name a -o -true ) -count').requiredAttrs).toEqual([]);
  });
});

// That each rewrite happens. logic.test.ts shows that they are sound.
import { expect, test } from 'vitest';
import { explainJson } from '../../compiler/index.js';
import { compileText, listing } from './helpers.js';

test.each([
  ['-true -uid 1 -a ! -false', '-uid 1 -print'],
  ['! ! -uid 1', '-uid 1 -print'],
  ['-size +1 -o -true', '-print'],
  ['-size +1 -false', '-false'],
  ['-exec a ; -false -print', '-exec a \\;'],
  ['-uid 1 , -gid 2', '-gid 2 -print'],
  ['-uid 1 -uid 2', '-false'],
  ['-uid +5 -o -uid -9', '-print'],
  ['-size +1M -size +1G', '-size +1G -print'],
  ['-name a -o -name a', '-name a -print'],
  ['-path p -name n -pool x -uid 1', '-uid 1 -pool x -name n -path p -print'],
  ['-path p -o ( -name n -uid 1 ) -o -gid 2', '\\( -gid 2 -o -uid 1 -name n -o -path p \\) -print'],
  ['-name n -print -uid 1 -ls', '-name n -print -uid 1 -ls'],
  ['( -name n -o -atime 1 ) -daystart -mtime 1', '\\( -atime 1 -o -name n \\) -daystart -mtime 1 -print'],
  ['( -comp-start 0 -o -false ) -comp-end 1M', '-comp-start 0 \\( -comp-end 1M \\) -print'],
  ['-regextype sed ! -regex r', '! \\( -regextype sed -regex r \\) -print'],
  ['-regex r -path p', '-path p -regex r -print'],
])('%s becomes %s', (text, optimized) => {
  expect(explainJson(compileText(text)).optimized).toBe(optimized);
});

test.each([
  ['-mtime +60 -mtime -90d', 'age mtime > 61d and < 90d'],
  ['-uid 3 -o ( -uid 1 -o -user bob ) -o -uid 2', 'range uid >= 1 and <= 3, = 500'],
  ['-uid -10 ! -uid 5', 'range uid <= 4, >= 6 and <= 9'],
  ['-size +10 -size -5', 'range size no value'],
  [
    "-name a -o -iname b -o -name 'c*'",
    "match name literal a, glob b (exact) [foldCase], glob 'c*' (prefix)",
  ],
  ['! -name a ! -name b', 'match name literal a, literal b'],
  ['-fid 1:2:0 -o -fid 1:1:0', 'fid [0x1:0x1:0x0], [0x1:0x2:0x0]'],
  ['-ost 1 -ost 2', 'range ost = 1; range ost = 2'],
  ['-mdt-count +1 ! -mdt-count 4', 'range mdtCount >= 2; range mdtCount = 4'],
])('%s runs as %s', (text, expected) => {
  expect(listing(text)).toBe(expected);
});

test('each rewrite is listed under its pass', () => {
  expect(explainJson(compileText('-name n -true -size +1 -size +2 -print -gid 1')).rewrites).toEqual([
    {
      pass: 'fold',
      before: '-name n -true -size +1 -size +2 -print -gid 1',
      after: '-name n -size +1 -size +2 -print -gid 1',
    },
    { pass: 'merge', before: '-size +1 -size +2', after: '-size +2' },
    { pass: 'trim', before: '-gid 1', after: '' },
    { pass: 'reorder', before: '-name n -size +2', after: '-size +2 -name n' },
  ]);
});

test('without the optimizer the expression stays as typed', () => {
  const compiled = compileText('-name n -uid 1 -uid 2', { optimize: false });
  expect(compiled.plan.labels).toEqual(['-name n', '-uid 1', '-uid 2', '-print']);
  expect(compiled.rewrites).toEqual([]);
});

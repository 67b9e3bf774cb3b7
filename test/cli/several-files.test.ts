// --file more than once, and beside the words of the command line.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  compile,
  formatDiagnostic,
  joinSources,
  loadPlan,
  savePlan,
  sourceFromText,
} from '../../compiler/index.js';
import { errorsOf, host } from '../language/helpers.js';
import { makeExt, records, scratch } from '../support/index.js';
import { cli } from '../support/run.js';
import { expectRefusal } from './refusal.js';

const image = makeExt({
  'keep/a.tmp': {},
  'keep/b.log': {},
  'a.tmp': {},
  'b.log': {},
  'c.log': { uid: 7 },
}).path;
const cwd = scratch();
writeFileSync(join(cwd, 'site'), "# never these\n! -path 'keep/*' # no newline follows");
writeFileSync(join(cwd, 'junk'), "-name '*.tmp' -o\r\n-name '*.log' \\");

const compileAll = (...texts: string[]) =>
  compile(joinSources(texts.map((text, index) => sourceFromText(text, `f${index + 1}`))), { host });

test('a file must pass every part, each of which stands in parentheses', async () => {
  const result = await cli(['find', '--file=site', '--file', 'junk', image, '-uid', '0'], { cwd });
  expect([records(result), result.stderr]).toEqual([['a.tmp', 'b.log'], '']);
});

test('a saved plan holds all the parts', async () => {
  await cli(['explain', '--output=plan', '--file=site', '--file=-', '-uid', '7'], { cwd, input: '-type f' });
  expect(records(await cli(['scan', '--plan=plan', image], { cwd }))).toEqual(['c.log']);
  expectRefusal(
    await cli(['explain', '--output=junk', '--file=site', '--file=junk'], { cwd }),
    'holds the expression',
  );
});

test('its words keep their meaning when another release compiles them again', () => {
  const compiled = compileAll('-uid 1 -o -uid 2', '', '-gid 3');
  const again = loadPlan(savePlan({ ...compiled, plan: { ...compiled.plan, program: new Uint8Array(8) } }));
  expect(again.program).toEqual(compiled.plan.program);
});

test.each([
  [['-uid 1\n-uid 2', '# a comment\n  -size 1Q'], 'f2:2:9: error: "Q" is not a size unit'],
  [['-uid 1\n-name', '-uid 2'], 'f1:2:1: error: "-name" is missing an operand'],
  [['-uid 1 -o', '-uid 2'], 'f1:1:8: error: expected a test or action after -o'],
  [['-uid 1', '\n-o -uid 2'], 'f2:2:1: error: expected a test or action before -o'],
  [["-name 'a", "-name b'"], 'f1:1:7: error: this quote is never closed'],
  [['-uid 1 \\) -o \\( -uid 2', '-uid 3'], 'f1:1:8: error: this parenthesis was never opened'],
  [['\\( -uid 1', '-uid 2 \\)'], 'f1:1:1: error: this parenthesis is never closed'],
  [['-exec rm', '-exec ls \\;'], 'f1:1:1: error: the command of -exec never ends'],
  [['-exec rm +', '-exec ls \\;'], 'f1:1:10: error: beside another expression, write {}'],
])('%j names the file and the line', (texts, message) => {
  expect(formatDiagnostic(errorsOf(() => compileAll(...texts))[0])).toContain(message);
});

test('warnings come in the order of the files, and an empty one has its own', () => {
  const { warnings } = compileAll('\n\n-name a/b', '# nothing', '-name c/d');
  expect(warnings.map(({ file, line }) => [file, line])).toEqual([
    ['f1', 3],
    ['f2', undefined],
    ['f3', 1],
  ]);
});

test('an exclusion that comes after -delete is refused', () => {
  expect(compileAll('-mtime +30 -delete', "! -path 'keep/*'").hazard).toMatchObject({ file: 'f2', line: 1 });
});

test('--check takes the files together with words, which have no file name', async () => {
  const { stdout, status } = await cli(['explain', '--check', '--file=site', '-size', '1Q'], { cwd });
  expect([stdout.toString(), status]).toEqual([expect.stringMatching(/^error: .*\n {2}-size 1Q\n/), 2]);
});

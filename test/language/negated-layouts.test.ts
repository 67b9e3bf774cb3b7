import { expect, test } from 'vitest';
import { compileText, underlined } from './helpers.js';

test.each([
  ['! -ost 3', '! -ost 3'],
  ['-uid 5 -not -pool flash -print0', '-not -pool flash'],
  ['! \\( -pool a -o -layout mdt \\)', '! \\( -pool a -o -layout mdt \\)'],
  ['! -type l ! -stripe-count 1', '! -stripe-count 1'],
  ['-type f -name a -o ! -comp-flags init', '! -comp-flags init'],
])('%s would list directories, and says so without failing a strict check', (text, place) => {
  const { warnings } = compileText(text);
  expect(warnings).toMatchObject([{ advisory: true, message: expect.stringContaining('add -type f') }]);
  expect(underlined(warnings[0])).toBe(place);
});

test.each([
  '-type f ! -ost 3',
  '! -ost 3 -type f',
  '! -type d ! -pool a',
  '-type d ! -pool a',
  '-ost 1 ! -ost 2',
  '! -stripe-count 0',
  "! -pool ''",
  '! ! -ost 3',
  '! -mdt 0',
])('%s needs no advice', (text) => {
  expect(compileText(text).warnings).toEqual([]);
});

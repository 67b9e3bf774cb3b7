// Dates as people type them, against date(1) where it takes them.
import { execFileSync } from 'node:child_process';
import { afterAll, expect, test, vi } from 'vitest';
import { movingDates, parseDate } from '../../compiler/index.js';
import { compileText, errorsOf } from './helpers.js';

afterAll(() => vi.unstubAllEnvs());

const dates = (texts: string[]) =>
  execFileSync('date', ['-f', '-', '+%s%N'], { input: texts.join('\n'), encoding: 'utf8' })
    .trim()
    .split('\n')
    .map(BigInt);

test.each(['UTC', 'Europe/Berlin'])('fixed dates agree with date(1) in %s', (zone) => {
  vi.stubEnv('TZ', zone);
  const texts = [
    ...['1 Jan 2026', '1jan2026', '01-Jan-2026', 'Jan. 1, 2026', '1 sept 2026 3pm', 'July 4 2026 12:30 am'],
    ...['2026-01-31 + 1 month', '2026-04-10 - 2 weeks', '2026-01-01 -1 year +3 days', '1 Jan 2026 12pm'],
    ...['2026-01-01 12:00 3 days ago', '2026-01-01T00:00Z - 36 hours', '2026-01-01 1 fortnight ago'],
  ];
  expect(texts.map((text) => parseDate(text, 0n))).toEqual(dates(texts));
});

test('dates that move agree with date(1)', () => {
  vi.stubEnv('TZ', 'UTC');
  const texts = [
    ...['now - 2 weeks', 'now-2weeks', 'today -1 month', 'now + 90 min', '-1 day -2 hours', '1 day 2 hours'],
    ...['1 year ago 2 months ago', 'yesterday 14:00', '14:00 yesterday', 'tomorrow 9am', 'Jan 1', '3 March'],
    ...['last', 'this', 'next', ''].flatMap((which) =>
      'mon tuesday wed thursday fri saturday sun'.split(' ').map((day) => `${which} ${day}`),
    ),
  ];
  // date reads the clock anew for each line.
  const [before, ...theirs] = dates(['now', ...texts, 'now']);
  const after = theirs.pop();
  for (const [index, text] of texts.entries()) {
    expect(theirs[index], text).toBeGreaterThanOrEqual(parseDate(text, before));
    expect(theirs[index], text).toBeLessThanOrEqual(parseDate(text, after));
  }
});

test.each([
  ['1st January 2026', '2026-01-01'],
  ['Jan 2nd, 2026, 10:00', '2026-01-02 10:00'],
  ['a week ago', '7 days ago'],
  ['yesterday noon', 'yesterday 12:00'],
  ['midnight', '00:00'],
])('%s, which date(1) does not take so, is %s', (text, meaning) => {
  const now = 1_710_072_000_000_000_000n;
  expect(parseDate(text, now)).toBe(parseDate(meaning, now) ?? 'a date');
});

test.each([
  ...['01/02/2026', '13/02/2026', '1.2.2026', '01-02-26', '1/2', '01/02/2026 10:00'].map((text) => [
    text,
    'day or the month',
  ]),
  ...['1 year 2 months ago', 'now - 1 day 2 hours', '2026-01-01 12:00 +3 days'].map((text) => [
    text,
    'its own "ago"',
  ]),
  ...[
    '',
    'now - 2',
    'weeks ago',
    '31 Feb 2026',
    '13pm',
    '1 Jan 26',
    'last jan',
    'nowhere',
    '999999999 years',
  ].map((text) => [text, 'expected a date']),
])('%j is refused', (text, message) => {
  expect(errorsOf(() => compileText(`-newermt '${text}'`))[0].message).toContain(message);
});

test('a saved plan warns of every date that moves', () => {
  const moving = ['now - 2 weeks', 'last friday', 'Jan 1'];
  const text = [...moving, '1 Jan 2026 + 1 day'].map((date) => `-newermt '${date}'`).join(' ');
  expect(movingDates(compileText(text))).toEqual(moving);
});

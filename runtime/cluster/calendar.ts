// A node that prints dates must do so in the time zone and the language of the calling host.
import { createHash } from 'node:crypto';
import { loadAddon } from '../addon/load.js';
import { InoqError } from '../base/errors.js';
import { localeNamed, valuesOf } from './locale.js';

export interface CalendarWish {
  /** A value for TZ, and a digest of its offsets: for a zone that it lacks, libc silently takes UTC. */
  readonly zone: string;
  readonly offsets: string;
  readonly language: string;
  readonly words: string;
}

const WEEK_SECONDS = 7 * 86_400;
const KEYWORDS = ['abday', 'day', 'abmon', 'mon', 'am_pm', 'd_t_fmt', 'd_fmt', 't_fmt', 't_fmt_ampm'];

function digestOfOffsets(): string {
  const addon = loadAddon();
  const offsets = Array.from({ length: 2 ** 31 / WEEK_SECONDS }, (_, week) =>
    addon.utcOffset(week * WEEK_SECONDS),
  );
  return createHash('sha256').update(offsets.join()).digest('base64');
}

const wordsOf = (language: string): string => valuesOf({ LC_TIME: language, LC_CTYPE: language }, KEYWORDS);

export function callersCalendar(): CalendarWish {
  const zone = process.env['TZ'] ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const language = localeNamed('LC_TIME');
  return { zone, offsets: digestOfOffsets(), language, words: wordsOf(language) };
}

/** Gives this process that calendar. Throws if the times would differ, and returns a warning if only the words would. */
export function adoptCalendar({ zone, offsets, language, words }: CalendarWish): string | undefined {
  const own = process.env['TZ'] ?? ':/etc/localtime';
  const agrees = (name: string): boolean => {
    process.env['TZ'] = name;
    return digestOfOffsets() === offsets;
  };
  if (![zone, own].some(agrees))
    throw new InoqError(
      'usage',
      `the time zone ${zone} is not as on the calling host; update tzdata, or set TZ=UTC`,
    );
  Object.assign(process.env, { LC_TIME: language, LC_ALL: '' });
  if (wordsOf(language) === words) return undefined;
  return `the locale ${language} is not installed as on the calling host, so dates may be worded differently`;
}

// Dates as people and date(1) write them. Forms that differ between countries, such as 01/02/2024, are refused.
import { cite } from '../diagnostics.js';
import { SECOND } from './ages.js';
import { ORDINALS, takeShift, type Shift } from './date-shifts.js';
import { javaScriptZone, timeAt, wallTime, type Zone } from './zone.js';

const MILLISECOND = 1_000_000n;
const MONTHS = 'january february march april may june july august september october november december';
const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday';

const MINUTES = String.raw`:(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?`;
const TIME = String.raw`(?<hour>\d\d?)(?=:| ?[ap]m)(?:${MINUTES})?(?: ?(?<half>[ap])m)?`;
const ZONE = String.raw`(?: ?(?<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?))?`;
const WEEKDAY = '(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?';
const CLOCK = `(?:(?:[t +]|, )${TIME})?${ZONE}`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
const MONTH = String.raw`(?<month>[a-z]{3,})\.?`;
const CALENDAR_FORMS = [
  String.raw`(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)${CLOCK}`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)${CLOCK}`,
  String.raw`${WEEKDAY}${DAY}[ -]?${MONTH}(?:(?:,? |-)?(?<year>\d{4}))?${CLOCK}`,
  String.raw`(?:(?<ordinal>last|this|next) )?(?<weekday>[a-z]{3,})${CLOCK}`,
  String.raw`${WEEKDAY}${MONTH} ${DAY}(?:,? (?<year>\d{4}))?${CLOCK}`,
  String.raw`${WEEKDAY}${MONTH} ${DAY} ${TIME}${ZONE} (?<year>\d{4})`,
  `${TIME}${ZONE}`,
];

type Groups = Partial<Record<string, string>>;

/** A reading of a clock, before it is known which instant that is. */
interface Reading {
  /** As zone.ts describes it. */
  readonly wall: Date;
  /** In place of the local zone. */
  readonly minutesAhead?: number | undefined;
  readonly extraNanoseconds: bigint;
}

const nanoseconds = (fraction = ''): bigint => BigInt(fraction.padEnd(9, '0').slice(0, 9));

function epochTime(text: string): bigint | undefined {
  // Eight bare digits are a calendar date.
  const [, minus, seconds, fraction] = /^(?:@(-)?|(?=\d{9}))(\d{1,18})(?:\.(\d+))?$/.exec(text) ?? [];
  if (seconds === undefined) return undefined;
  return (BigInt(seconds) * SECOND + nanoseconds(fraction)) * (minus ? -1n : 1n);
}

function zoneMinutes(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  if (Number(hours) > 24 || Number(minutes) > 59) return NaN;
  return (Number(hours) * 60 + Number(minutes)) * (sign === '-' ? -1 : 1);
}

const indexOfName = (names: string, start: string): number =>
  names.split(' ').findIndex((name) => name.startsWith(start));

const monthIndex = (month: string): number =>
  /^\d/.test(month) ? Number(month) - 1 : indexOfName(MONTHS, month);

function hourOf({ hour = '0', half }: Groups): number {
  if (half === undefined) return Number(hour);
  return Number(hour) >= 1 && Number(hour) <= 12 ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : NaN;
}

/** A bare `monday` is today or the coming one; `last` and `next` are never today. */
function daysUntil({ weekday = '', ordinal = 'this' }: Groups, today: Date): number {
  const wanted = indexOfName(WEEKDAYS, weekday);
  const ahead = (wanted - today.getUTCDay() + 7) % 7;
  const weeks = ordinal === 'next' && ahead > 0 ? 0 : (ORDINALS[ordinal] ?? 0);
  return wanted < 0 ? NaN : ahead + 7 * weeks;
}

function readCalendar(text: string, today: Date): Reading | undefined {
  const found: Groups | undefined = CALENDAR_FORMS.map(
    (form) => new RegExp(`^${form}$`).exec(text)?.groups,
  ).find(Boolean);
  if (!found) return undefined;
  const fields = [
    Number(found.year ?? today.getUTCFullYear()),
    found.month === undefined ? today.getUTCMonth() : monthIndex(found.month),
    Number(found.day ?? today.getUTCDate()),
    hourOf(found),
    Number(found.minute ?? 0),
    Number(found.second ?? 0),
  ] as const;
  // Date carries 30 February over into March, so a date is real if it comes back unchanged.
  const wall = new Date(Date.UTC(...fields));
  const back = [
    wall.getUTCFullYear(),
    wall.getUTCMonth(),
    wall.getUTCDate(),
    wall.getUTCHours(),
    wall.getUTCMinutes(),
  ];
  if (back.some((value, index) => value !== fields[index])) return undefined;
  if (found.weekday !== undefined) wall.setUTCDate(wall.getUTCDate() + daysUntil(found, today));
  const minutesAhead = found.zone === undefined ? undefined : zoneMinutes(found.zone);
  return { wall, minutesAhead, extraNanoseconds: nanoseconds(found.fraction) };
}

function instantOf(
  { wall, minutesAhead, extraNanoseconds }: Reading,
  shift: Shift,
  zone: Zone,
): bigint | undefined {
  const moved = new Date(wall).setUTCMonth(wall.getUTCMonth() + shift.months, wall.getUTCDate() + shift.days);
  if (Number.isNaN(moved)) return undefined;
  const time = minutesAhead === undefined ? timeAt(moved, zone) : moved - minutesAhead * 60_000;
  return Number.isNaN(time) ? undefined : BigInt(time) * MILLISECOND + extraNanoseconds + shift.nanoseconds;
}

const tidy = (text: string): string =>
  text
    .trim()
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/\bnoon\b/, '12:00')
    .replace(/\bmidnight\b/, '00:00');

const LONGEST_DATE = 100;

/** Nanoseconds since the epoch. Without a zone, the time is local. */
export function parseDate(text: string, now: bigint, zone = javaScriptZone): bigint | undefined {
  if (text.length > LONGEST_DATE) return undefined;
  const { rest, shift, isRelative, isAmbiguous } = takeShift(tidy(text));
  if (isAmbiguous) return undefined;
  const epoch = isRelative ? undefined : epochTime(rest);
  if (epoch !== undefined) return epoch;
  const isFromNow = isRelative && rest === '';
  // The clock alone cannot tell the two halves of an hour that occurs twice.
  if (isFromNow && shift.months === 0 && shift.days === 0) return now + shift.nanoseconds;
  const today = wallTime(Number(now / MILLISECOND), zone);
  const reading = isFromNow
    ? { wall: today, extraNanoseconds: now % MILLISECOND }
    : readCalendar(rest, today);
  return reading && instantOf(reading, shift, zone);
}

/** What to say of a text that `parseDate` refuses. */
export function explainBadDate(text: string): string {
  const { rest, isAmbiguous } = takeShift(tidy(text.slice(0, LONGEST_DATE)));
  if (/^\d\d?([-/.])\d\d?(?:\1\d{2,4})?(?: |$)/.test(rest)) {
    return `${cite(text)} is ambiguous: countries differ on whether the day or the month comes first; write it as 2026-01-31 or '31 Jan 2026'`;
  }
  if (isAmbiguous) {
    return `${cite(text)} is ambiguous; give each amount its own "ago", as in '1 year ago 2 months ago' or '12:00 3 days ago'`;
  }
  return `expected a date such as 2024-03-01, '2024-03-01 14:30', @1709300000 or '2 days ago', found ${cite(text)}`;
}

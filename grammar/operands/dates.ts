// Dates as people and date(1) write them. Forms that differ between countries, such as 01/02/2024, are refused.
import { javaScriptZone, timeAt, wallTime, type Zone } from './zone.js';
import { SECOND, TIME_UNITS } from './ages.js';

const MILLISECOND = 1_000_000n;
const MONTHS = 'january february march april may june july august september october november december';

const TIME = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?`;
const ZONE = String.raw`(?: ?(?<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?))?`;
const WEEKDAY = '(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?';
const CLOCK = `(?:[t +]${TIME})?${ZONE}`;
const CALENDAR_FORMS = [
  String.raw`(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)${CLOCK}`,
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)${CLOCK}`,
  String.raw`${WEEKDAY}(?<day>\d\d?)[ -](?<month>[a-z]{3,})[ -](?<year>\d{4})${CLOCK}`,
  String.raw`${WEEKDAY}(?<month>[a-z]{3,}) (?<day>\d\d?),? (?<year>\d{4})${CLOCK}`,
  String.raw`${WEEKDAY}(?<month>[a-z]{3,}) (?<day>\d\d?) ${TIME}${ZONE} (?<year>\d{4})`,
  `${TIME}${ZONE}`,
];

const nanoseconds = (fraction = ''): bigint => BigInt(fraction.padEnd(9, '0').slice(0, 9));

function epochTime(text: string): bigint | undefined {
  // Eight bare digits are a calendar date.
  const [, minus, seconds, fraction] = /^(?:@(-)?|(?=\d{9}))(\d{1,18})(?:\.(\d+))?$/.exec(text) ?? [];
  if (seconds === undefined) return undefined;
  return (BigInt(seconds) * SECOND + nanoseconds(fraction)) * (minus ? -1n : 1n);
}

const RELATIVE_NAMES = new Map([
  ['now', '0 days'],
  ['today', '0 days'],
  ['yesterday', '-1 day'],
  ['tomorrow', '1 day'],
]);

function relativeTime(text: string, now: bigint, zone: Zone): bigint | undefined {
  const form = /^([+-]?\d{1,9}) ?(sec|second|min|minute|hour|day|week|month|year)s?( ago)?$/;
  const counted = RELATIVE_NAMES.get(text) ?? text.replace(/^last /, '-1 ').replace(/^next /, '1 ');
  const [, digits, unit, ago] = form.exec(counted) ?? [];
  if (unit === undefined) return undefined;
  const amount = Number(digits) * (ago ? -1 : 1);
  if (unit.startsWith('sec')) return now + BigInt(amount) * SECOND;
  if (unit.startsWith('min')) return now + BigInt(amount) * TIME_UNITS.m;
  if (unit === 'hour') return now + BigInt(amount) * TIME_UNITS.h;
  const date = wallTime(Number(now / MILLISECOND), zone);
  if (unit === 'day' || unit === 'week')
    date.setUTCDate(date.getUTCDate() + amount * (unit === 'week' ? 7 : 1));
  else date.setUTCMonth(date.getUTCMonth() + amount * (unit === 'year' ? 12 : 1));
  const time = timeAt(date.getTime(), zone);
  return Number.isNaN(time) ? undefined : BigInt(time) * MILLISECOND + (now % MILLISECOND);
}

function zoneMinutes(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  if (Number(hours) > 24 || Number(minutes) > 59) return NaN;
  return (Number(hours) * 60 + Number(minutes)) * (sign === '-' ? -1 : 1);
}

function monthIndex(month: string): number {
  return /^\d/.test(month)
    ? Number(month) - 1
    : MONTHS.split(' ').findIndex((name) => name.startsWith(month));
}

function calendarTime(text: string, now: bigint, zone: Zone): bigint | undefined {
  const found = CALENDAR_FORMS.map((form) => new RegExp(`^${form}$`).exec(text)?.groups).find(Boolean);
  if (!found) return undefined;
  const today = wallTime(Number(now / MILLISECOND), zone);
  const fields = [
    Number(found.year ?? today.getUTCFullYear()),
    found.month === undefined ? today.getUTCMonth() : monthIndex(found.month),
    Number(found.day ?? today.getUTCDate()),
    Number(found.hour ?? 0),
    Number(found.minute ?? 0),
    Number(found.second ?? 0),
  ] as const;
  // Date carries 30 February over into March, so a date is real if it comes back unchanged.
  const utc = new Date(Date.UTC(...fields));
  const back = [
    utc.getUTCFullYear(),
    utc.getUTCMonth(),
    utc.getUTCDate(),
    utc.getUTCHours(),
    utc.getUTCMinutes(),
  ];
  if (back.some((value, index) => value !== fields[index])) return undefined;
  const time =
    found.zone === undefined ? timeAt(utc.getTime(), zone) : utc.getTime() - zoneMinutes(found.zone) * 60_000;
  return Number.isNaN(time) ? undefined : BigInt(time) * MILLISECOND + nanoseconds(found.fraction);
}

/** Nanoseconds since the epoch. Without a zone, the time is local. */
export function parseDate(text: string, now: bigint, zone = javaScriptZone): bigint | undefined {
  if (text.length > 100) return undefined;
  const tidy = text.trim().toLowerCase().replace(/\s+/g, ' ');
  return epochTime(tidy) ?? relativeTime(tidy, now, zone) ?? calendarTime(tidy, now, zone);
}

// The relative parts of a date: `2 weeks ago`, `- 3 days`, `yesterday`, `last monday`.
import { TIME_UNITS } from './ages.js';

/** Months and days move the local calendar, so that the time of day survives a change of clocks. */
export interface Shift {
  months: number;
  days: number;
  nanoseconds: bigint;
}

export interface Shifted {
  /** The words that are left, such as a calendar date or a time of day. */
  readonly rest: string;
  readonly shift: Shift;
  /** Whether there was any relative part, even `now`. */
  readonly isRelative: boolean;
  /** Whether date(1) and a reader would take it differently. */
  readonly isAmbiguous: boolean;
}

const UNITS: Readonly<Record<string, Partial<Shift>>> = {
  sec: { nanoseconds: TIME_UNITS.s },
  second: { nanoseconds: TIME_UNITS.s },
  min: { nanoseconds: TIME_UNITS.m },
  minute: { nanoseconds: TIME_UNITS.m },
  hour: { nanoseconds: TIME_UNITS.h },
  day: { days: 1 },
  week: { days: 7 },
  fortnight: { days: 14 },
  month: { months: 1 },
  year: { months: 12 },
};

export const ORDINALS: Readonly<Record<string, number>> = { last: -1, this: 0, next: 1 };
const COUNTS: Readonly<Record<string, number>> = { ...ORDINALS, a: 1, an: 1 };
const NAMED_DAYS: Readonly<Record<string, number>> = { now: 0, today: 0, yesterday: -1, tomorrow: 1 };

const anyOf = (table: object): string => Object.keys(table).join('|');

// A sign that follows a digit at once belongs to a date or a zone.
const COUNT = String.raw`(?<!\d)(?<sign>[+-]) ?(?<signed>\d{1,9}) ?|(?<=^| )(?<bare>\d{1,9} ?|(?:${anyOf(COUNTS)}) )`;
const PART = String.raw`(?:${COUNT})(?<unit>${anyOf(UNITS)})s?(?<ago> ago)?(?![a-z])|\b(?<day>${anyOf(NAMED_DAYS)})\b`;

/** `text` is in lower case, with single spaces. */
export function takeShift(text: string): Shifted {
  const shift: Shift = { months: 0, days: 0, nanoseconds: 0n };
  const parts = [...text.matchAll(new RegExp(PART, 'g'))];
  let goesBack = false;
  let lacksDirection = false;
  let followsClock = false;
  for (const { groups = {}, index } of parts) {
    const { sign, signed, bare = '', unit, ago, day = '' } = groups;
    if (unit === undefined) {
      shift.days += NAMED_DAYS[day] ?? 0;
      continue;
    }
    const count = (COUNTS[bare.trim()] ?? Number(signed ?? bare)) * (sign === '-' ? -1 : 1) * (ago ? -1 : 1);
    const { months = 0, days = 0, nanoseconds = 0n } = UNITS[unit] ?? {};
    shift.months += count * months;
    shift.days += count * days;
    shift.nanoseconds += BigInt(count) * nanoseconds;
    // To date(1), `1 year 2 months ago` is ten months from now, and the 3 of `12:00 +3 days` is a zone.
    goesBack ||= count < 0;
    lacksDirection ||= !sign && !ago && !Object.hasOwn(ORDINALS, bare.trim());
    followsClock ||=
      sign !== undefined && /(?<![-+:\d])\d\d?:\d\d(?::[\d.,]+)? ?$/.test(text.slice(0, index));
  }
  const rest = parts.length > 0 ? text.replace(new RegExp(PART, 'g'), ' ').replace(/ +/g, ' ').trim() : text;
  return {
    rest,
    shift,
    isRelative: parts.length > 0,
    isAmbiguous: (goesBack && lacksDirection) || followsClock,
  };
}

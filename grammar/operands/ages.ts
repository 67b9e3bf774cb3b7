// The operands of -mtime, -mmin and their kin, as intervals of age in nanoseconds.
import { cite } from '../diagnostics.js';
import { UNBOUNDED, type Interval } from './ranges.js';
import { choose } from './choices.js';
import { compare, integer, splitSign, type Sign } from './numbers.js';
import { OperandError } from './operand-error.js';

export const SECOND = 1_000_000_000n;
const MINUTE = 60n * SECOND;
const DAY = 1440n * MINUTE;
export const TIME_UNITS = { s: SECOND, m: MINUTE, h: 60n * MINUTE, d: DAY, w: 7n * DAY, y: 365n * DAY };

/** What a number without a suffix counts. `endingDays`, for -used, are bounded as minutes are. */
export type BareUnit = 'days' | 'endingDays' | 'minutes' | 'wholeMinutes';

/** In floating point, as GNU find does it. */
function scale(text: string, unit: bigint): bigint {
  const seconds = Number(text) * Number(unit / SECOND);
  if (!(seconds < 2 ** 63)) throw new OperandError(`${cite(text)} is too large for an age`);
  return BigInt(Math.floor(seconds)) * SECOND + BigInt(Math.round((seconds % 1) * 1e9));
}

// GNU find's bounds are lopsided: an age of exactly n + 1 days is neither n nor +n, -n reaches one second
// into day n, and minute n ends at n where day n begins there.
function gnuAge(sign: Sign, text: string, bare: BareUnit): Interval {
  const unit = bare === 'minutes' ? MINUTE : DAY;
  const age = scale(text, unit);
  const end = bare === 'days' ? age + DAY : age;
  if (sign === '+') return [end + 1n, UNBOUNDED];
  if (sign === '-') return [-UNBOUNDED, (bare === 'days' ? age + SECOND : age) - 1n];
  return [end - unit, end - 1n];
}

/** `8h20m`: the smallest unit is the one that ages are rounded down to. */
function suffixedAge(sign: Sign, text: string): Interval {
  let total = 0n;
  let window = UNBOUNDED;
  for (const [, digits = '', suffix = ''] of text.matchAll(/(\d+)(\D*)/g)) {
    if (suffix === '') throw new OperandError(`the last number in ${cite(text)} has no unit`);
    const unit = choose(suffix, 'a time unit', TIME_UNITS);
    total += integer(digits) * unit;
    if (unit < window) window = unit;
  }
  return compare(sign, [total, total + window - 1n]);
}

export function age(text: string, bare: BareUnit): Interval {
  const [sign, rest] = splitSign(text);
  const decimal = rest.length < 64 && /^(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i.test(rest);
  if (decimal && bare !== 'wholeMinutes') return gnuAge(sign, rest, bare);
  if (/^\d[\da-z]*$/i.test(rest)) return suffixedAge(sign, decimal ? `${rest}m` : rest);
  if (/^\d*\.\d/.test(rest))
    throw new OperandError('an age in units takes whole numbers: write 1.5h as 90m or 1h30m');
  throw new OperandError(`expected an age such as 7, +30d or -12h, found ${cite(text)}`);
}

/** `+1y` reads as "over a year", but needs two. The smaller units add at most the day that GNU find adds too. */
export function roundingSurprise(text: string): string | undefined {
  if (!/^\+(?:\d+[wy])+$/i.test(text)) return undefined;
  const [meant] = suffixedAge('', text.slice(1));
  const [needed] = suffixedAge('+', text.slice(1));
  const unit = needed - meant === TIME_UNITS.w ? 'weeks' : 'years';
  return `ages are rounded down to whole ${unit}, so ${text} needs ${needed / DAY} days; for more than ${meant / DAY} days, write +${meant / DAY}d`;
}

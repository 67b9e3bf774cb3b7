// Counts and sizes, with find's +N and -N.
import { cite } from '../diagnostics.js';
import { UNBOUNDED, type Interval } from './ranges.js';
import { listItems, type Choices } from './choices.js';
import { OperandError } from './operand-error.js';

export type Sign = '+' | '-' | '';

export const MAX_U64 = 2n ** 64n - 1n;

export function splitSign(text: string): [Sign, string] {
  const first = text[0];
  return first === '+' || first === '-' ? [first, text.slice(1)] : ['', text];
}

/** `equal` holds the values that count as N; +N is all above them, and -N all below. */
export function compare(sign: Sign, equal: Interval): Interval {
  if (sign === '') return equal;
  return sign === '+' ? [equal[1] + 1n, UNBOUNDED] : [-UNBOUNDED, equal[0] - 1n];
}

export const isInteger = (text: string): boolean => /^(?:\d+|0x[\da-f]+)$/i.test(text);

/** Decimal, even with a leading zero, or hexadecimal. */
export function integer(text: string, most = MAX_U64): bigint {
  if (!isInteger(text)) throw new OperandError(`expected a whole number, found ${cite(text)}`);
  // BigInt takes more than linear time over a very long string.
  const value = text.length > 64 ? UNBOUNDED : BigInt(text);
  if (value > most) throw new OperandError(`${cite(text)} is too large; the most is ${most}`);
  return value;
}

export function positive(text: string, most?: bigint): bigint {
  const value = integer(text, most);
  if (value === 0n) throw new OperandError('expected a number of 1 or more');
  return value;
}

export function count(text: string): Interval {
  // find reads what follows the sign with strtoumax, which takes a + of its own.
  const [sign, digits] = splitSign(text.replace(/^([-+])\+/, '$1'));
  if (!isInteger(digits))
    throw new OperandError(`expected a whole number as N, +N or -N, found ${cite(text)}`);
  const value = integer(digits);
  return compare(sign, [value, value]);
}

const BINARY_UNITS = { k: 10n, m: 20n, g: 30n, t: 40n, p: 50n, e: 60n };
const SMALL_UNITS: Choices<bigint> = { c: 1n, w: 2n, b: 512n };

function sizeUnit(suffix: string): bigint {
  const shift = Object.entries(BINARY_UNITS).find(([letter]) => letter === suffix.toLowerCase())?.[1];
  const unit = shift ? 1n << shift : suffix.length === 1 ? SMALL_UNITS[suffix] : undefined;
  if (unit === undefined)
    throw new OperandError(`${cite(suffix)} is not a size unit; use c, w, b, k, M, G, T or P`);
  return unit;
}

export interface Size {
  readonly sign: Sign;
  readonly bytes: bigint;
  readonly unit: bigint;
  readonly suffixed: boolean;
}

export function size(text: string, defaultUnit: bigint): Size {
  const [sign, rest] = splitSign(text);
  const [, whole, fraction = '', suffix] = /^(0x[\da-f]+|\d+)(?:\.(\d{1,18}))?([a-z]*)$/i.exec(rest) ?? [];
  if (whole === undefined || (fraction && !suffix)) {
    throw new OperandError(`expected a size such as 100c, +10M or -2G, found ${cite(text)}`);
  }
  const unit = suffix ? sizeUnit(suffix) : defaultUnit;
  const bytes = integer(whole) * unit + (BigInt(fraction) * unit) / 10n ** BigInt(fraction.length);
  return { sign, bytes, unit, suffixed: Boolean(suffix) };
}

/** The byte counts that pass once they are rounded up to the unit. */
export const roundedUp = ({ sign, bytes, unit }: Size): Interval => compare(sign, [bytes - unit + 1n, bytes]);

/** `0,2-5`, or names such as `lustre-OST0004` and `OST0004_UUID`. */
export function targetIndices(text: string, role: 'OST' | 'MDT'): Interval[] {
  const named = new RegExp(`^(?:[\\w-]{1,64}-)?${role}([\\da-f]{4})(?:_UUID)?$`, 'i');
  return listItems(text).map((item) => {
    const digits = named.exec(item)?.[1];
    const bounds = digits === undefined ? item.split('-') : [`0x${digits}`];
    if (bounds.length > 2 || !bounds.every(isInteger)) {
      throw new OperandError(
        `expected ${role} indices or names such as 0,2-5 or fs-${role}0004, found ${cite(item)}`,
      );
    }
    const [low = 0n, high = low] = bounds.map((bound) => integer(bound, 0xffffffffn));
    if (low > high) throw new OperandError(`the range ${cite(item)} runs backwards`);
    return [low, high];
  });
}

/** As the `fid` operation holds it. The version is no part of a file's identity. */
export function fid(text: string): bigint {
  const bare = text.startsWith('[') && text.endsWith(']') ? text.slice(1, -1) : text;
  const [, sequence, object] =
    /^(?:0x)?([\da-f]{1,16}):(?:0x)?([\da-f]{1,8}):(?:0x)?[\da-f]{1,8}$/i.exec(bare) ?? [];
  if (!sequence || !object)
    throw new OperandError(`expected a FID such as [0x200000401:0x1:0x0], found ${cite(text)}`);
  return (BigInt(`0x${sequence}`) << 32n) | BigInt(`0x${object}`);
}

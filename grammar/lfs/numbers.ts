// Numbers as lfs find reads them, which is with strtoul(3): 0x10 is hexadecimal, and 010 is octal.
import { cite } from '../diagnostics.js';
import { compare, integer, splitSign, targetIndices, type Size } from '../operands/numbers.js';
import { OperandError } from '../operands/operand-error.js';
import type { Interval } from '../operands/ranges.js';

export const NUMBER = String.raw`0[xX][\da-fA-F]+|\d+`;

export function number(text: string, most?: bigint): bigint {
  if (!/^0\d{1,30}$/.test(text)) return integer(text, most);
  if (/[89]/.test(text))
    throw new OperandError(
      `lfs find reads a number with a leading zero as octal, which ${cite(text)} is not`,
    );
  return integer(String(BigInt(`0o${text}`)), most);
}

export function count(text: string): Interval {
  const [sign, digits] = splitSign(text);
  const value = number(digits);
  return compare(sign, [value, value]);
}

const UNIT_SHIFTS: Readonly<Record<string, bigint>> = {
  c: 0n,
  b: 9n,
  k: 10n,
  m: 20n,
  g: 30n,
  t: 40n,
  p: 50n,
  e: 60n,
};
const SIZE = new RegExp(String.raw`^(${NUMBER})?(?:\.(\d{0,18}))?(?:([cbkmgtpe])(?:ib?|b)?)?$`, 'i');

/** 1M, 1MB and 1MiB are all 2^20. */
export function size(text: string, defaultUnit: bigint): Size {
  const [sign, rest] = splitSign(text);
  const [, whole, fraction = '', suffix] = SIZE.exec(rest) ?? [];
  if (whole === undefined && fraction === '')
    throw new OperandError(`expected a size such as 100c, +10M or -2G, found ${cite(text)}`);
  const unit = suffix ? 1n << (UNIT_SHIFTS[suffix.toLowerCase()] ?? 0n) : defaultUnit;
  const bytes = number(whole ?? '0') * unit + (BigInt(fraction) * unit) / 10n ** BigInt(fraction.length);
  return { sign, bytes, unit, suffixed: Boolean(suffix) };
}

/** For a stripe or a component, which is never under 4096 bytes: a smaller size counts KiB, whatever its unit. */
export function layoutSize(text: string): Size {
  const parsed = size(text, 1n);
  return parsed.bytes < 4096n ? { ...parsed, bytes: parsed.bytes * 1024n } : parsed;
}

/** A range is decimal, though a single index need not be. */
export const targets = (list: string, role: 'OST' | 'MDT'): Interval[] =>
  list
    .replace(/,$/, '')
    .split(',')
    .flatMap((item) => targetIndices(/^\d+$/.test(item) ? String(number(item)) : item, role));

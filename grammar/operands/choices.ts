// Operands that name one or several of a fixed set of things.
import { alternatives, cite } from '../diagnostics.js';
import { nearest } from '../spelling.js';
import { OperandError } from './operand-error.js';

export type Choices<Value> = Readonly<Record<string, Value>>;

/** `what` has its article: "a file type". */
export function unknownChoice(text: string, what: string, names: readonly string[]): OperandError {
  const guess = text.length > 2 ? nearest(text, names) : undefined;
  const advice = guess === undefined ? `use ${alternatives(names)}` : `did you mean ${guess}?`;
  return new OperandError(`${cite(text)} is not ${what}; ${advice}`);
}

export function choose<Value>(text: string, what: string, choices: Choices<Value>): Value {
  const value = Object.hasOwn(choices, text) ? choices[text] : undefined;
  if (value === undefined) throw unknownChoice(text, what, Object.keys(choices));
  return value;
}

/** The distinct items of a comma-separated list. */
export function listItems(text: string): string[] {
  const items = [...new Set(text.split(',').map((item) => item.trim()))];
  if (items.length > 1 && items.includes('')) throw new OperandError('the list has an empty item');
  return items;
}

export const chooseEach = <Value>(text: string, what: string, choices: Choices<Value>): Value[] =>
  listItems(text).map((item) => choose(item, what, choices));

/** The numbers of a `bits` test for `a,^b`: a is set and b is clear. */
export function flagBits(text: string, what: string, flags: Choices<number>): [mask: bigint, set: bigint] {
  let set = 0n;
  let clear = 0n;
  for (const item of listItems(text)) {
    if (item.startsWith('^')) clear |= BigInt(choose(item.slice(1), what, flags));
    else set |= BigInt(choose(item, what, flags));
  }
  if (set & clear) throw new OperandError(`${what} cannot be both set and clear`);
  return [set | clear, set];
}

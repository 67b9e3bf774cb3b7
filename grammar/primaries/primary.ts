// The shape of a row in the table of primaries, and the helpers that rows share.
import { operation, type Expr } from '../ast.js';
import type { Destinations } from './destinations.js';
import type { Dialect } from '../dialects.js';
import type { Lookups } from '../host.js';
import { count } from '../operands/numbers.js';
import { union, type Interval } from '../operands/ranges.js';
import type { Field, Operation } from '../vocabulary.js';

/** What options change for the primaries after them, or for the whole expression. */
export interface Settings {
  dayStart: boolean;
  /** Indexes REGEX_SYNTAXES. */
  regexSyntax: number;
  minDepth: bigint;
  maxDepth: bigint | undefined;
  /** -depth, which makes -prune do nothing. */
  depthFirst?: boolean;
  allowsMissing?: boolean;
  /** -xdev, and the operand of -files0-from. */
  staysOnDevice?: boolean;
  startsList?: string;
  /** Whether -ok or -okdir reads answers from standard input. */
  asks?: boolean;
}

export interface Context {
  /** The primary as typed. */
  readonly name: string;
  readonly dialect: Dialect;
  /** Whether paths begin with a starting point, as in find. */
  readonly fromDirectories: boolean;
  readonly lookups: Lookups;
  readonly settings: Settings;
  readonly destinations: Destinations;
  warn(message: string): void;
  /** A warning that a strict check lets pass. */
  advise(message: string): void;
  warnOfLostTest(message: string): void;
  /** Lowers another primary, for one that is short for several. */
  expand(name: string, ...operands: string[]): Expr;
}

export interface Primary {
  /** Its spellings, the usual one first. */
  readonly names: readonly string[];
  /** Stands for all the spellings in the manual, where they are too many to list. */
  readonly heading?: string;
  /** A placeholder for each operand. One in brackets is optional, and COMMAND runs up to `;` or `{} +`. */
  readonly operands: readonly string[];
  readonly help: string;
  /** An option returns nothing. It is handed an array because a command can have any number of words. */
  readonly lower: (operands: Operands, context: Context) => Operation | Expr | undefined;
}

/** The parser has checked their number, so a row may take as many as it declares. */
export type Operands = readonly [string, string, string, ...string[]];

/** `usage` is the spellings and then the placeholders: `-iname PATTERN`. */
export function primary(usage: string, help: string, lower: Primary['lower']): Primary {
  const words = usage.split(' ');
  const isName = (word: string): boolean => word.startsWith('-');
  return { names: words.filter(isName), operands: words.filter((word) => !isName(word)), help, lower };
}

export const range = (field: Field, intervals: readonly Interval[]): Operation =>
  operation('range', field, { numbers: union(intervals).flat() });

export const oneOf = (field: Field, values: readonly (number | bigint)[]): Operation =>
  range(
    field,
    values.map((value) => [BigInt(value), BigInt(value)]),
  );

export const bits = (field: Field, numbers: readonly [mask: bigint, set: bigint]): Operation =>
  operation('bits', field, { numbers });

export const match = (field: Field, pattern: Operation): Operation =>
  operation('match', field, { parts: [pattern] });

/** Lowers N, +N and -N. */
export const counted =
  (field: Field): Primary['lower'] =>
  ([text]) =>
    range(field, [count(text)]);

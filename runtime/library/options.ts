// The options of the library's functions, and their checks: callers in JavaScript have no compiler to tell them.
import { DIALECTS } from '../../compiler/index.js';
import { inspect } from 'node:util';
import { parseNow } from '../host/clock.js';
import { InoqError } from '../base/errors.js';
import { MAX_THREADS } from '../text/quantities.js';
import { suggestion } from '../text/suggestion.js';
import type { Attr } from './records.js';

/** Text with shell-like quoting, as in an expression file; or the words of a command line. */
export type Expression = string | readonly string[];

/** A Date, epoch seconds, or text as for --now. */
export type Clock = Date | number | string;

/** A compiled expression. User names and reference files are looked up already; ages stay relative. */
export interface Plan {
  /** Each as the commands print it. */
  readonly warnings: readonly string[];
  /** The file that `inoq explain --output` writes. */
  save(): Uint8Array;
}

export interface CompileOptions {
  /** The clock for relative dates, such as `-newermt yesterday`. */
  readonly now?: Clock | undefined;
  readonly dialect?: 'inoq' | 'lipe' | 'lfs' | undefined;
  /** For a scan that starts from directories, where paths begin with the starting point. */
  readonly fromDirectories?: boolean | undefined;
  /** True by default. */
  readonly optimize?: boolean | undefined;
}

export interface ScanOptions<Asked extends Attr = Attr> {
  /** Selects the files, natively: an expression, a plan, or the bytes of a saved plan. By default, all. */
  readonly where?: Expression | Plan | Uint8Array | undefined;
  /** What each record holds. By default, `['path']`. */
  readonly attrs?: readonly Asked[] | undefined;
  /** Stops the scan; the loop then throws an `aborted` error. */
  readonly signal?: AbortSignal | undefined;
  /** Sibling targets to consult without listing them. */
  readonly with?: readonly string[] | undefined;
  /** External journals, for devices that need recovery. */
  readonly journals?: readonly string[] | undefined;
  readonly clientMount?: string | undefined;
  readonly threads?: number | undefined;
  readonly now?: Clock | undefined;
  readonly eachLink?: boolean | undefined;
  /** Records, and what actions print, come in the byte order of their paths, once the scan has ended. */
  readonly sorted?: boolean | undefined;
  readonly allInodes?: boolean | undefined;
  readonly allowUnknown?: boolean | undefined;
  readonly dryRun?: boolean | undefined;
  readonly direct?: boolean | undefined;
  /** Bytes a second. */
  readonly rateLimit?: number | undefined;
  /** The most bytes of memory that the whole process may use during the scan. */
  readonly memory?: number | undefined;
  /** Takes what actions in `where` print, in place of standard output. The scan waits for a promise. */
  readonly onOutput?: ((data: Buffer) => void | Promise<void>) | undefined;
  /** Takes each message that the commands would print. By default, warnings become process warnings. */
  readonly onMessage?: ((message: string) => void) | undefined;
}

type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

const isString = (value: unknown): value is string => typeof value === 'string';
const isStrings = (value: unknown): boolean => Array.isArray(value) && Array.from(value).every(isString);
const isPath = (value: unknown): boolean => isString(value) && !value.includes('\0');
const isPaths = (value: unknown): boolean => Array.isArray(value) && Array.from(value).every(isPath);
const isPlan = (value: unknown): boolean =>
  value instanceof Uint8Array || typeof (value as Partial<Plan> | null)?.save === 'function';
const isClock = (value: unknown): boolean =>
  isString(value) || Number.isFinite(value instanceof Date ? value.getTime() : value);

/** A value must pass one of the tests. */
const rule = (expected: string, ...tests: ((value: unknown) => boolean)[]): Rule => [
  expected,
  (value) => tests.some((test) => test(value)),
];

const wholeNumber = (expected: string, most: number): Rule =>
  rule(
    expected,
    (value) => typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= most,
  );

export const TEXT = rule('a string without NUL', isPath);
export const BOOLEAN = rule('true or false', (value) => typeof value === 'boolean');
export const FUNCTION = rule('a function', (value) => typeof value === 'function');
export const EXPRESSION = rule('a string or an array of words', isString, isStrings);
export const DEVICES = rule('a path or an array of paths', isPath, isPaths);
const CLOCK = rule('a Date, epoch seconds or ISO 8601', isClock);
const OBJECT = rule(
  'an object',
  (value) => typeof value === 'object' && value !== null && !Array.isArray(value) && !isPlan(value),
);

export const COMPILE_RULES: Record<keyof CompileOptions, Rule> = {
  now: CLOCK,
  dialect: rule('"inoq", "lipe" or "lfs"', (value) => DIALECTS.some((dialect) => dialect === value)),
  optimize: BOOLEAN,
  fromDirectories: BOOLEAN,
};

export const SCAN_RULES: Record<keyof ScanOptions, Rule> = {
  where: rule('a string, an array of words or a plan', isString, isStrings, isPlan),
  attrs: rule('an array of attribute names', isStrings),
  signal: rule('an AbortSignal', (value) => value instanceof AbortSignal),
  with: rule('an array of paths', isPaths),
  journals: rule('an array of paths', isPaths),
  clientMount: rule('a path', isPath),
  threads: wholeNumber(`a whole number from 1 to ${MAX_THREADS}`, MAX_THREADS),
  now: CLOCK,
  eachLink: BOOLEAN,
  sorted: BOOLEAN,
  allInodes: BOOLEAN,
  allowUnknown: BOOLEAN,
  dryRun: BOOLEAN,
  direct: BOOLEAN,
  memory: wholeNumber('a whole number of bytes', Number.MAX_SAFE_INTEGER),
  rateLimit: wholeNumber('a whole number of bytes a second', Number.MAX_SAFE_INTEGER),
  onOutput: FUNCTION,
  onMessage: FUNCTION,
};

export function check(name: string, value: unknown, [expected, accepts]: Rule): void {
  if (accepts(value)) return;
  const shown = inspect(value, { depth: 0, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity });
  throw new InoqError('usage', `${name} must be ${expected}, not ${shown}`);
}

/** A misspelt option is an error: a lost `dryRun` or `where` could cost files. */
export function checkOptions(options: unknown, rules: Readonly<Record<string, Rule>>): void {
  check('the options', options, OBJECT);
  for (const [name, value] of Object.entries(options as object)) {
    const known = Object.hasOwn(rules, name) ? rules[name] : undefined;
    if (!known) {
      const names = Object.keys(rules);
      const hint = suggestion(name, names) ?? `the options are ${names.join(', ')}`;
      throw new InoqError('usage', `unknown option "${name}"; ${hint}`);
    }
    if (value !== undefined) check(name, value, known);
  }
}

export function nanosecondsOf(now: Clock | undefined): bigint | undefined {
  if (now === undefined) return undefined;
  if (now instanceof Date) return parseNow((now.getTime() / 1000).toFixed(3));
  return parseNow(typeof now === 'number' ? now.toFixed(6) : now);
}

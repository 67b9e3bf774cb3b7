// Tests on timestamps. lfs find counts whole seconds, and has a rounding of its own.
import { operation, type Expr } from '../ast.js';
import { cite } from '../diagnostics.js';
import { SECOND, TIME_UNITS } from '../operands/ages.js';
import { choose } from '../operands/choices.js';
import { compare, splitSign, type Sign } from '../operands/numbers.js';
import { OperandError } from '../operands/operand-error.js';
import { UNBOUNDED, union, type Interval } from '../operands/ranges.js';
import { range } from '../primaries/primary.js';
import { referenceTime, timeField } from '../primaries/times.js';
import { leaf, signed, type Command, type Given, type Meaning } from './command.js';
import { NUMBER, number } from './numbers.js';

const FIELDS = { atime: 'atime', mtime: 'mtime', ctime: 'ctime', btime: 'crtime' } as const;
const DAY = TIME_UNITS.d;
const YEAR_MARGIN = 8n * DAY;

type AgeOption = keyof typeof FIELDS;

interface Age {
  readonly given: Given;
  readonly sign: Sign;
  readonly length: bigint;
  /** Those that were written, in order. */
  readonly units: readonly bigint[];
}

/** `8h20m`. A last number without a unit counts days. */
function readAge(given: Given): Age {
  const [sign, rest] = splitSign(given.value);
  const terms = [...rest.matchAll(new RegExp(`(${NUMBER})([a-z]|$)`, 'gy'))];
  if (rest === '' || terms.map(([term]) => term).join('') !== rest)
    throw new OperandError(`expected an age such as 7, +30d or -8h20m, found ${cite(given.value)}`);
  const units: bigint[] = [];
  let length = 0n;
  for (const [, digits = '', suffix] of terms) {
    const unit = suffix ? choose(suffix, 'a time unit', TIME_UNITS) : DAY;
    if (suffix) units.push(unit);
    length += number(digits) * unit;
  }
  return { given, sign, length, units };
}

/** All the ages of a command share one: a day, eight days for years, or the smallest unit that any of them has. */
function marginOf(ages: readonly Age[]): bigint {
  let margin = DAY;
  for (const unit of ages.flatMap(({ units }) => units)) {
    if (unit === TIME_UNITS.y && margin === DAY) margin = YEAR_MARGIN;
    if (unit < margin) margin = unit;
  }
  return margin;
}

/** A +N and a -M that follow each other make a range. Any other age replaces what was before it. */
function agesInForce(ages: readonly Age[], command: Command): Age[] {
  let held: Age[] = [];
  for (const age of ages) {
    const [first, second] = held;
    if (first && !second && first.sign !== '' && age.sign !== '' && first.sign !== age.sign) {
      held.push(age);
      continue;
    }
    for (const { given } of held) command.warnOfReplacing(given, age.given);
    held = [age];
  }
  return held;
}

function ageTest(name: AgeOption, ages: readonly Age[], margin: bigint, command: Command): Expr[] {
  const [first, second] = agesInForce(ages, command);
  if (!first) return [];
  const test = ({ given }: Age, allowed: Interval): ReturnType<typeof leaf> =>
    leaf(given, operation('age', FIELDS[name], { numbers: union([allowed]).flat() }));
  if (!second)
    return [
      signed(first.given, test(first, compare(first.sign, [first.length, first.length + margin - 1n]))),
    ];
  const [young, old] = first.length < second.length ? [first, second] : [second, first];
  const span = { start: first.given.span.start, end: second.given.span.end };
  if (first.given.negated || second.given.negated) {
    const side = second.given.negated ? 'outside' : 'inside';
    command.problems.warn(`as in lfs find, these two make one range, and the times ${side} it match`, span);
  } else if (young.sign === '-' && young.length < old.length) {
    command.problems.warn('as in lfs find, the times between these two match, whatever their signs', span);
  }
  const origin = [first, second].flatMap(({ given }) => [given.word.text, given.value]);
  return [signed(second.given, { ...test(young, [young.length, old.length - 1n]), origin, span })];
}

const newer: Meaning = (given, context) => {
  const [x = 'm', y = 'm'] = given.word.text.slice('--newer'.length);
  const isEpoch = y === 't' && /^\d+$/.test(given.value);
  if (isEpoch && given.value.length === 8)
    context.warn('as in lfs find, a bare number is seconds since 1970; write a date as 2026-01-31');
  const time = referenceTime(y, isEpoch ? `@${given.value}` : given.value, context);
  const wholeSeconds = time - (((time % SECOND) + SECOND) % SECOND);
  return signed(given, leaf(given, range(timeField(x), [[wholeSeconds + SECOND, UNBOUNDED]])));
};

export function timeTests(command: Command): Expr[] {
  const names = Object.keys(FIELDS) as AgeOption[];
  const ages = command.all(...names).flatMap((given) => command.read(given, () => readAge(given)) ?? []);
  const margin = marginOf(ages);
  const agesOf = (name: AgeOption): Age[] => ages.filter(({ given }) => given.name === name);
  return [
    ...names.flatMap((name) => ageTest(name, agesOf(name), margin, command)),
    ...command.all('newer').map((given) => command.lower(given, newer)),
  ];
}

/** Only the OSTs can confirm that a file is old, so for such a test lfs asks them about every file that it lists. */
export const asksForOldFiles = (command: Command): boolean =>
  command.all('atime', 'mtime', 'ctime').some(({ value, negated }) => value.startsWith('-') === negated) ||
  command.all('newer').some(({ word, negated }) => negated && !/^--newer[bB]/.test(word.text));

// Tests on timestamps.
import { operation } from '../ast.js';
import { cite } from '../diagnostics.js';
import { age, roundingSurprise, type BareUnit } from '../operands/ages.js';
import { choose, type Choices } from '../operands/choices.js';
import { explainBadDate } from '../operands/dates.js';
import { OperandError } from '../operands/operand-error.js';
import { UNBOUNDED, union } from '../operands/ranges.js';
import type { Operation } from '../vocabulary.js';
import { referenceFile } from './inode.js';
import { primary, range, type Context, type Primary } from './primary.js';

type TimeField = 'atime' | 'mtime' | 'ctime' | 'crtime';

const TIME_LETTERS: Choices<TimeField> = { a: 'atime', m: 'mtime', c: 'ctime', B: 'crtime', b: 'crtime' };

const aged =
  (field: TimeField, unit: BareUnit): Primary['lower'] =>
  ([text], context) => {
    const ages = age(text, context.dialect === 'lipe' && unit === 'minutes' ? 'wholeMinutes' : unit);
    const surprise = roundingSurprise(text);
    if (surprise !== undefined) context.advise(surprise);
    return operation('age', field, {
      flags: context.settings.dayStart ? ['dayStart'] : [],
      numbers: union([ages]).flat(),
    });
  };

export const timeField = (letter: string): TimeField => choose(letter, 'a timestamp', TIME_LETTERS);

export function referenceTime(letter: string, text: string, context: Context): bigint {
  const time = letter === 't' ? context.lookups.date(text) : referenceFile(text, context)[timeField(letter)];
  if (time !== undefined) return time;
  throw new OperandError(
    letter === 't' ? explainBadDate(text) : `the file system of ${cite(text)} keeps no birth time`,
  );
}

/** `letters` are the X and Y of -newerXY. */
const newer = (letters: string, reference: string, context: Context): Operation =>
  range(timeField(letters.charAt(0)), [
    [referenceTime(letters.charAt(1), reference, context) + 1n, UNBOUNDED],
  ]);

const newerThanFile =
  (letter: string): Primary['lower'] =>
  ([path], context) =>
    newer(`${letter}m`, path, context);

export const TIME_TESTS: readonly Primary[] = [
  primary(
    '-mtime AGE',
    'last modified AGE ago: in days, or with a unit of s, m, h, d, w or y',
    aged('mtime', 'days'),
  ),
  primary('-atime AGE', 'last accessed AGE ago', aged('atime', 'days')),
  primary('-ctime AGE', 'last changed in status AGE ago', aged('ctime', 'days')),
  primary('-crtime -btime -Btime AGE', 'created AGE ago', aged('crtime', 'days')),
  primary('-mmin AGE', 'as -mtime, in minutes', aged('mtime', 'minutes')),
  primary('-amin AGE', 'as -atime, in minutes', aged('atime', 'minutes')),
  primary('-cmin AGE', 'as -ctime, in minutes', aged('ctime', 'minutes')),
  primary('-crmin AGE', 'as -crtime, in minutes', aged('crtime', 'minutes')),
  primary(
    '-used DAYS',
    'last accessed DAYS after the last change in status, or with a unit as for -mtime',
    ([text]) => range('used', [age(text, 'endingDays')]),
  ),
  primary('-newer FILE', 'modified later than FILE was', newerThanFile('m')),
  primary('-anewer FILE', 'accessed later than FILE was modified', newerThanFile('a')),
  primary('-cnewer FILE', 'changed in status later than FILE was modified', newerThanFile('c')),
  {
    names: Object.keys(TIME_LETTERS).flatMap((x) =>
      [...Object.keys(TIME_LETTERS), 't'].map((y) => `-newer${x}${y}`),
    ),
    heading: '-newerXY',
    operands: ['REFERENCE'],
    help: 'time X (a, m, c, or B for birth) is later than time Y of the file REFERENCE; if Y is t, REFERENCE is a date',
    lower: ([reference], context) => newer(context.name.slice(-2), reference, context),
  },
];

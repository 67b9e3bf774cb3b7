// One operation as a line of the numbered program.
import { FILE_TYPES } from '../grammar/primaries/inode.js';
import { SECOND, TIME_UNITS } from '../grammar/operands/ages.js';
import { intervalsOf, UNBOUNDED, type Interval } from '../grammar/operands/ranges.js';
import { FIELDS, GLOB_SHAPES, REGEX_SYNTAXES, type Operation } from '../grammar/vocabulary.js';
import { quoteWord } from '../grammar/words.js';

const MOST_LISTED = 8;

function list<Item>(items: readonly Item[], show: (item: Item) => string): string {
  const shown = items.slice(0, MOST_LISTED).map(show).join(', ');
  return items.length > MOST_LISTED ? `${shown} and ${items.length - MOST_LISTED} more` : shown;
}

function duration(nanoseconds: bigint): string {
  for (const suffix of ['d', 'h', 'm', 's'] as const) {
    if (nanoseconds % TIME_UNITS[suffix] === 0n) return `${nanoseconds / TIME_UNITS[suffix]}${suffix}`;
  }
  return `${nanoseconds}ns`;
}

function showNumber({ op, field }: Operation, value: bigint): string {
  if (op === 'age' || field === 'used') return duration(value);
  if (FIELDS[field].kind === 'time') {
    const magnitude = value < 0n ? -value : value;
    const fraction = String(magnitude % SECOND).padStart(9, '0');
    return `@${value < 0n ? '-' : ''}${magnitude / SECOND}${`.${fraction}`.replace(/\.?0*$/, '')}`;
  }
  const letter = field === 'type' && Object.keys(FILE_TYPES).find((key) => FILE_TYPES[key] === Number(value));
  return letter || String(value);
}

/** A bound is shown as strict where that makes it the rounder number. */
function showInterval(operation: Operation, [low, high]: Interval): string {
  const show = (value: bigint): string => showNumber(operation, value);
  if (low === high) return `= ${show(low)}`;
  const grain = FIELDS[operation.field].kind === 'time' ? 1000n : 512n;
  const above = low !== 1n && (low - 1n) % grain === 0n ? `> ${show(low - 1n)}` : `>= ${show(low)}`;
  const below = (high + 1n) % grain === 0n ? `< ${show(high + 1n)}` : `<= ${show(high)}`;
  const bounds = [...(low === -UNBOUNDED ? [] : [above]), ...(high === UNBOUNDED ? [] : [below])];
  return bounds.join(' and ') || 'any value';
}

const showFid = (fid: bigint): string =>
  `[0x${(fid >> 32n).toString(16)}:0x${(fid & 0xffffffffn).toString(16)}:0x0]`;

function operandsOf(operation: Operation): string {
  const { op, field, numbers, strings, parts } = operation;
  const [first = 0n, second = 0n] = numbers;
  const bits = (value: bigint): string =>
    field === 'mode' ? `0${value.toString(8)}` : `0x${value.toString(16)}`;
  const pattern = quoteWord(strings[0] ?? '');
  switch (op) {
    case 'range':
    case 'age':
      return list(intervalsOf(numbers), (interval) => showInterval(operation, interval)) || 'no value';
    case 'bits':
      return `& ${bits(first)} = ${bits(second)}`;
    case 'anyBits':
      return `& ${bits(first)}`;
    case 'fid':
      return list(numbers, showFid);
    case 'glob':
      return `${pattern} (${GLOB_SHAPES[Number(first)] ?? ''})`;
    case 'regex':
      return `${pattern} (${REGEX_SYNTAXES[Number(first)] ?? ''}${strings[2] ? `, with ${quoteWord(strings[2])} before the path` : ''})`;
    case 'show':
      return [strings[0] && pattern, first >= 0n && `width ${first}`, second >= 0n && `precision ${second}`]
        .filter(Boolean)
        .join(' ');
    case 'places':
      return first === 0n ? pattern : `listed in ${pattern}`;
    case 'pruned':
      return `if a directory above it gets from ${first} to ${second}`;
    case 'attribute':
      return '';
    case 'print':
    case 'json':
    case 'csv':
    case 'parquet':
      return `to output ${first}: ${list(parts, listOperation)}`;
    case 'count':
    case 'subtrees':
    case 'ncdu':
      return `in report ${first}`;
    case 'top':
      return `${second} in report ${first}`;
    case 'oldest':
      return `until ${second} bytes, found by a scan before this one`;
    case 'printEach':
    case 'summarize':
      return `in report ${first}: ${list(parts, listOperation)}`;
    default:
      return [numbers.join(' '), list(strings, quoteWord), list(parts, listOperation)]
        .filter(Boolean)
        .join(' ');
  }
}

export function listOperation(operation: Operation): string {
  const { op, field, flags } = operation;
  const name = ['show', 'attribute', 'key', 'text', 'places'].includes(op) ? '' : op;
  return [name, field !== 'none' && field, operandsOf(operation), flags.length > 0 && `[${flags.join(' ')}]`]
    .filter(Boolean)
    .join(' ');
}

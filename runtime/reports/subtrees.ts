// Renders -top subtree-size and its kin. Each directory gets the total that `du -s` gives for it.
import type { Report } from '../../compiler/index.js';
import { counted, formatCount } from '../text/quantities.js';
import { addWords, BLOCK_SIZE, mapped, stretches, textOf, wordsOf } from './entries.js';
import { descending, SUM_DIGITS, sumsOf } from './groups.js';
import type { Series, Sums } from './figures.js';
import { renderRecords } from './records.js';
import type { Pieces, Remarks, Style } from './rendering.js';
import type { Entry, Runs } from './runs.js';
import { type Column, renderTable, shareCell, sizeCell, type Table } from './table.js';

type Subtrees = Extract<Report, { kind: 'subtrees' }>;

interface Subtree extends Sums {
  readonly system: string;
  readonly path: string;
}

interface Top extends Sums {
  readonly isSystem: boolean;
}

const namesSystems = (tops: readonly Top[]): boolean => tops.filter(({ isSystem }) => isSystem).length > 1;

/** As in native/report/subtrees.cc. */
const [SHARED, DIRECTORY] = ['a', 'd'];
const STARTING_POINT = 's';
const INODE_SIZE = 4;
/** Up to this many of the best are remembered, to keep the others out of the temporary file. */
const MOST_REMEMBERED = 10_000;

function sharedLength(left: readonly string[], right: readonly string[]): number {
  let length = 0;
  while (length < left.length && left[length] === right[length]) length++;
  return length;
}

/**
 * A file with several names is added where each is, and taken off again where the ways up from two of them meet,
 * so that it counts once in every directory above any of them.
 */
function* spreadSharedFiles(partial: Runs): Pieces {
  const fileOf = ({ key }: Entry): string =>
    key.startsWith(SHARED) ? key.slice(0, key.indexOf('\0') + 1 + INODE_SIZE) : key;
  for (const names of stretches(partial, fileOf)) {
    if (!names[0].key.startsWith(SHARED)) return;
    const start = fileOf(names[0]).length;
    let previous: string[] = [];
    for (const { key, body } of names) {
      const parts = key.slice(start).split('\0');
      partial.add({ key: DIRECTORY + key.slice(start), body });
      const meeting = parts.slice(0, sharedLength(previous, parts)).join('\0');
      if (meeting !== '') {
        partial.add({ key: DIRECTORY + meeting, body: body.replace(/\d+/g, '-$&') });
      }
      previous = parts;
    }
    yield '';
  }
}

/** Each directory after those below it, as the names from its file system down. The array is reused. */
function* totalsBelow(partial: Runs): Generator<{ parts: readonly string[]; words: bigint[] }> {
  const parts: string[] = [];
  const sums: bigint[][] = [];
  function* leaveTo(depth: number): Generator<{ parts: readonly string[]; words: bigint[] }> {
    while (parts.length > depth) {
      const words = sums.pop() ?? [];
      yield { parts, words };
      parts.pop();
      const above = sums.pop();
      if (above) sums.push(words.map((word, at) => word + (above[at] ?? 0n)));
    }
  }
  for (const { key, body } of partial) {
    if (!key.startsWith(DIRECTORY)) continue;
    const next = key.slice(DIRECTORY.length).split('\0');
    yield* leaveTo(sharedLength(parts, next));
    for (const name of next.slice(parts.length)) {
      parts.push(name);
      sums.push([]);
    }
    sums.push(addWords(sums.pop() ?? [], body));
  }
  yield* leaveTo(0);
}

/** The path, a NUL, and the file system if the path does not tell it. */
function spell([top = '', ...names]: readonly string[]): string {
  const [name, below] = [top.slice(1), names.join('/')];
  if (!top.startsWith(STARTING_POINT)) return `${below || '.'}\0${name}`;
  return `${name}${below === '' || name.endsWith('/') ? '' : '/'}${below}\0`;
}

/** Fills `ranked`, and returns the sums of each file system or starting point. */
function* rank({ by, count }: Subtrees, partial: Runs, ranked: Runs): Generator<string, Top[]> {
  const systems: Top[] = [];
  let best: string[] = [];
  let cutoff: string | undefined;
  for (const { parts, words } of totalsBelow(partial)) {
    const sums = sumsOf(words);
    if (parts.length === 1) systems.push({ ...sums, isSystem: !parts[0]?.startsWith(STARTING_POINT) });
    const key = descending(sums[by]) + spell(parts);
    yield '';
    if (cutoff !== undefined && key > cutoff) continue;
    ranked.add({ key, body: words.join(' ') });
    if (count > MOST_REMEMBERED || best.push(key) < 2 * count) continue;
    best = best.sort().slice(0, count);
    cutoff = best.at(-1);
  }
  return systems;
}

function* largest(ranked: Runs, count: number): Generator<Subtree> {
  let left = count;
  for (const { key, body } of ranked) {
    if (left-- === 0) return;
    const [path = '', system = ''] = key.slice(SUM_DIGITS).split('\0').map(textOf);
    yield { path, system, ...sumsOf(wordsOf(body)) };
  }
}

function tableOf({ by }: Subtrees, subtrees: () => Iterable<Subtree>, systems: readonly Top[]): Table {
  const whole = systems.reduce((sum, system) => sum + system[by], 0n);
  const hasUnknown = systems.some(({ unknownSize }) => unknownSize > 0n);
  const several = namesSystems(systems);
  const figure = (title: string, optional = false): Column => ({ title, kind: 'figure', optional });
  return {
    columns: [
      figure('FILES'),
      ...(hasUnknown ? [figure('NO SIZE')] : []),
      figure('SIZE', by !== 'size'),
      figure('ON DISK', by !== 'blocks'),
      figure('SHARE', true),
      ...(several ? [{ title: 'FILE SYSTEM', kind: 'name' } as const] : []),
      { title: 'PATH', kind: 'name' },
    ],
    rows: () =>
      mapped(subtrees(), (subtree) => {
        const isKnown = subtree.unknownSize < subtree.count;
        return {
          cells: [
            formatCount(subtree.count),
            ...(hasUnknown ? [formatCount(subtree.unknownSize)] : []),
            sizeCell(isKnown ? subtree.size : null),
            sizeCell(isKnown ? subtree.blocks * BLOCK_SIZE : null),
            isKnown || by === 'count' ? shareCell(subtree[by], whole) : '?',
            ...(several ? [subtree.system] : []),
            subtree.path,
          ],
          weight: Number(subtree[by]),
        };
      }),
    total: undefined,
    notes: hasUnknown ? ['NO SIZE: files of unknown size. Their data is in neither SIZE nor ON DISK.'] : [],
  };
}

function* measure(subtrees: Iterable<Subtree>, hasSystems: boolean, series: Series): Pieces {
  // Starting points that overlap list a directory twice.
  const seen = new Set<string>();
  for (const { path, system, ...sums } of subtrees) {
    const key = `${path}\0${system}`;
    if (!seen.has(key))
      series.group([['path', path], ...(hasSystems ? [['file_system', system] as const] : [])], sums);
    seen.add(key);
    yield '';
  }
}

export function* renderSubtrees(report: Subtrees, partial: Runs, style: Style, remarks: Remarks): Pieces {
  const ranked = partial.sibling();
  try {
    yield* spreadSharedFiles(partial);
    const systems = yield* rank(report, partial, ranked);
    const unsized = systems.reduce((sum, { unknownSize }) => sum + unknownSize, 0n);
    if (unsized > 0n && report.by !== 'count') {
      remarks.messages.push(
        `warning: the subtrees are ranked without the data of ${counted(Number(unsized), 'file')} of unknown size; ${style.advice.addOsts}`,
      );
    }
    const subtrees = (): Iterable<Subtree> => largest(ranked, report.count);
    if (style.series) return yield* measure(subtrees(), namesSystems(systems), style.series);
    if (style.format === 'table') return yield* renderTable(tableOf(report, subtrees, systems), style);
    const names = [
      'path',
      'count',
      'size',
      'blocks',
      'unknown_size',
      ...(namesSystems(systems) ? ['file_system'] : []),
    ];
    const rows = (): Iterable<(string | bigint)[]> =>
      mapped(subtrees(), ({ path, count, size, blocks, unknownSize, system }) =>
        [path, count, size, blocks, unknownSize, system].slice(0, names.length),
      );
    yield* renderRecords(names, rows, style);
  } finally {
    ranked.close();
  }
}

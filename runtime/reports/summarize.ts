// Renders -summarize.
import { formatCount } from '../text/quantities.js';
import { BLOCK_SIZE, mapped, totalsOf } from './entries.js';
import { type Group, groupsOf, rankGroups, sumsOf } from './groups.js';
import type { Series, Sums, Value } from './figures.js';
import { renderRecords } from './records.js';
import { accountNames, type Pieces, type Remarks, type Style } from './rendering.js';
import type { Runs } from './runs.js';
import { type Column, renderTable, shareCell, sizeCell, type Table } from './table.js';

const NO_OST = -1n;
const TYPE_NAMES: Readonly<Record<string, string>> = {
  f: 'file',
  d: 'directory',
  l: 'symlink',
  p: 'pipe',
  s: 'socket',
  c: 'char device',
  b: 'block device',
};

interface Key {
  readonly name: string;
  readonly read: (group: Group) => Value;
}

function keyAt(name: string, position: number, remarks: Remarks): Key {
  const nameOf = name === 'user' || name === 'group' ? accountNames(`${name}Name`, remarks) : undefined;
  const read = ({ values }: Group): Value => {
    const value = values[position] ?? null;
    return nameOf && typeof value === 'bigint' ? nameOf(value) : value;
  };
  return { name, read };
}

function keyCell({ name, read }: Key, group: Group): string {
  const value = read(group);
  if (value === null) return '(unknown)';
  if (value === '') return '(none)';
  return (name === 'type' ? TYPE_NAMES[String(value)] : undefined) ?? String(value);
}

function tableOf(keys: readonly Key[], ranked: Runs, all: Sums): Table {
  const measure = all.size > 0n ? 'size' : 'count';
  const hasUnknown = all.unknownSize > 0n;
  const figure = (title: string, optional = false): Column => ({ title, kind: 'figure', optional });
  const figures = (sums: Sums): string[] => {
    const isKnown = sums.count === 0n || sums.unknownSize < sums.count;
    return [
      formatCount(sums.count),
      ...(hasUnknown ? [formatCount(sums.unknownSize)] : []),
      sizeCell(isKnown ? sums.size : null),
      sizeCell(isKnown ? sums.blocks * BLOCK_SIZE : null),
      isKnown || measure === 'count' ? shareCell(sums[measure], all[measure]) : '?',
    ];
  };
  const notes: string[] = [];
  if (hasUnknown) notes.push('NO SIZE: files of unknown size. Their data is in neither SIZE nor ON DISK.');
  for (const { name } of keys.filter((key) => key.name === 'pool' || key.name === 'ost'))
    notes.push(
      `A file counts in full under each ${name === 'ost' ? 'OST' : name} that it has, and once in the total.`,
    );
  return {
    columns: [
      ...keys.map(({ name }): Column => ({ title: name.toUpperCase(), kind: 'name' })),
      figure('FILES'),
      ...(hasUnknown ? [figure('NO SIZE')] : []),
      figure('SIZE'),
      figure('ON DISK'),
      figure(measure === 'size' ? '% SIZE' : '% FILES', true),
    ],
    rows: () =>
      mapped(groupsOf(ranked), (group) => ({
        cells: [...keys.map((key) => keyCell(key, group)), ...figures(group)],
        weight: Number(group[measure]),
      })),
    total: [...keys.map((_, at) => (at === 0 ? 'total' : '')), ...figures(all)],
    notes,
  };
}

function* recordsOf(keys: readonly Key[], ranked: Runs): Generator<Value[]> {
  for (const group of groupsOf(ranked)) {
    if (group.count === 0n) continue;
    // A column of numbers stays one.
    const values = keys.map(({ name, read }) =>
      name === 'ost' && read(group) === '' ? NO_OST : read(group),
    );
    yield [...values, group.count, group.size, group.blocks, group.unknownSize];
  }
}

/** Two IDs can have one name, so a name has its ID beside it. */
function* measure(names: readonly string[], keys: readonly Key[], ranked: Runs, series: Series): Pieces {
  const ids = Object.entries({ user: 'uid', group: 'gid' })
    .filter(([name, id]) => names.includes(name) && !names.includes(id))
    .map(([name, id]): Key => ({ name: id, read: ({ values }) => values[names.indexOf(name)] ?? null }));
  for (const group of groupsOf(ranked)) {
    if (group.count === 0n) continue;
    series.group(
      [...keys, ...ids].map(({ name, read }) => [name, read(group)]),
      group,
    );
    yield '';
  }
}

export function* renderSummary(
  names: readonly string[],
  partial: Runs,
  style: Style,
  remarks: Remarks,
): Pieces {
  const keys = names
    .map((name, position) => keyAt(name, position, remarks))
    .filter(({ name }, position) => names.indexOf(name) === position);
  const ranked = partial.sibling();
  try {
    yield* rankGroups(partial, ranked);
    if (style.series) return yield* measure(names, keys, ranked, style.series);
    const columns = [...keys.map(({ name }) => name), 'count', 'size', 'blocks', 'unknown_size'];
    yield* style.format === 'table'
      ? renderTable(tableOf(keys, ranked, sumsOf(totalsOf(partial))), style)
      : renderRecords(columns, () => recordsOf(keys, ranked), style);
  } finally {
    ranked.close();
  }
}

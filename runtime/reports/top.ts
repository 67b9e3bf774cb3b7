// Renders -top.
import { rankedField, type Report } from '../../compiler/index.js';
import { counted, formatCount } from '../text/quantities.js';
import { BLOCK_SIZE, mapped, textOf, totalsOf, wordsOf } from './entries.js';
import type { Value } from './figures.js';
import { renderRecords } from './records.js';
import { accountNames, type Pieces, type Remarks, type Style } from './rendering.js';
import type { Runs } from './runs.js';
import { type Column, renderTable, shareCell, sizeCell, type Table } from './table.js';

type Top = Extract<Report, { kind: 'top' }>;

interface File {
  readonly path: string;
  readonly size: bigint | null;
  readonly blocks: bigint | null;
  readonly mtime: bigint | null;
  /** What it is ranked by, if that is a time, in seconds, or its entries. */
  readonly ranked: bigint;
  readonly uid: bigint;
  readonly isFidPath: boolean;
}

const RANK_SIZE = 16;
const FIELDS = ['path', 'size', 'blocks', 'mtime', 'uid'] as const;
const USER: Column = { title: 'USER', kind: 'name', optional: true };
const PATH: Column = { title: 'PATH', kind: 'name' };

const SECOND = 10n ** 9n;

/** The signed number at the start of a key. */
export const timeOfRank = (key: string): bigint =>
  BigInt(`0x${Buffer.from(key.slice(0, RANK_SIZE), 'latin1').toString('hex')}`) - 2n ** 127n;

function secondsOf(key: string, by: Top['by']): bigint {
  const time = by.startsWith('oldest') ? timeOfRank(key) : -timeOfRank(key);
  return (time < 0n ? time - SECOND + 1n : time) / SECOND;
}

function* best(partial: Runs, { by, count }: Top): Generator<File> {
  let left = count;
  for (const { key, body } of partial) {
    if (key === '') continue;
    if (left-- === 0) return;
    const [size = null, blocks = null, mtime = null, uid, isFidPath] = wordsOf(body);
    const path = textOf(key.slice(RANK_SIZE, key.indexOf('\0', RANK_SIZE)));
    yield {
      path,
      size,
      blocks,
      mtime,
      ranked: by === 'entries' ? -timeOfRank(key) : secondsOf(key, by),
      uid: uid ?? 0n,
      isFidPath: isFidPath === 1n,
    };
  }
}

function localTime(seconds: bigint): string {
  const time = new Date(Number(seconds) * 1000);
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  // Only a damaged time is out of a Date's range.
  return Number.isNaN(shifted.getTime())
    ? `@${seconds}`
    : shifted.toISOString().slice(0, -5).replace('T', ' ');
}

function rankTable(by: Top['by'], files: () => Iterable<File>, remarks: Remarks): Table {
  const userOf = accountNames('userName', remarks);
  return {
    columns: [
      { title: by.toUpperCase().replace('-', ' '), kind: 'figure' },
      { title: 'SIZE', kind: 'figure' },
      USER,
      PATH,
    ],
    rows: () =>
      mapped(files(), ({ ranked, size, uid, path }) => ({
        cells: [
          by === 'entries' ? formatCount(ranked) : localTime(ranked),
          sizeCell(size),
          userOf(uid),
          path,
        ],
      })),
    total: undefined,
    notes: [],
  };
}

interface Amount {
  readonly files: number;
  readonly sum: bigint;
}

function spaceTable(
  by: 'size' | 'blocks',
  files: () => Iterable<File>,
  listed: Amount,
  whole: bigint,
  remarks: Remarks,
): Table {
  const userOf = accountNames('userName', remarks);
  const figures = (amount: bigint): string[] => [
    sizeCell(by === 'size' ? amount : amount * BLOCK_SIZE),
    shareCell(amount, whole),
  ];
  return {
    columns: [
      { title: by === 'size' ? 'SIZE' : 'ON DISK', kind: 'figure' },
      { title: 'SHARE', kind: 'figure' },
      USER,
      PATH,
    ],
    rows: () =>
      mapped(files(), (file) => ({
        cells: [...figures(file[by] ?? 0n), userOf(file.uid), file.path],
        weight: Number(file[by]),
      })),
    total: [...figures(listed.sum), '', `total of ${counted(listed.files, 'file')}`],
    notes: [],
  };
}

export function* renderTop(report: Top, partial: Runs, style: Style, remarks: Remarks): Pieces {
  const { by } = report;
  const files = (): Iterable<File> => best(partial, report);
  const [, sum = 0n, estimated = 0n] = totalsOf(partial);
  if (estimated > 0n) {
    remarks.messages.push(
      `warning: ${counted(Number(estimated), 'file')} of unknown size ranked by the blocks on the MDT alone; ${style.advice.addOsts}`,
    );
  }
  const listed = { files: 0, sum: 0n };
  for (const file of files()) {
    listed.files++;
    listed.sum += (by === 'blocks' ? file.blocks : file.size) ?? 0n;
    if (file.isFidPath) remarks.fidPaths++;
    yield '';
  }
  const names = [...new Set([...FIELDS, rankedField(by)])];
  const row = (file: File): Value[] =>
    [...FIELDS.map((field) => file[field]), file.ranked].slice(0, names.length);
  if (style.format !== 'table') yield* renderRecords(names, () => mapped(files(), row), style);
  else if (by === 'size' || by === 'blocks')
    yield* renderTable(spaceTable(by, files, listed, sum, remarks), style);
  else yield* renderTable(rankTable(by, files, remarks), style);
}

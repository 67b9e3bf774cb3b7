// Reports for people. On a terminal a table is fitted to the screen; elsewhere no name is shortened.
import { columnsOf } from '../../compiler/index.js';
import { printableCell } from '../text/escape.js';
import { shorten, wrap } from '../text/fitting.js';
import { formatBytes } from '../text/quantities.js';
import type { Pieces, Style } from './rendering.js';

export interface Column {
  readonly title: string;
  /** Names are aligned left and may be shortened; figures are aligned right. */
  readonly kind: 'name' | 'figure';
  /** It is left out if the names need its room. */
  readonly optional?: boolean;
}

export interface Row {
  readonly cells: readonly string[];
  /** The length of its bar, in any unit. */
  readonly weight?: number;
}

export interface Table {
  readonly columns: readonly Column[];
  readonly rows: () => Iterable<Row>;
  readonly total: readonly string[] | undefined;
  readonly notes: readonly string[];
}

const MOST_COLUMNS = 80;
/** The rows of a longer table are made twice: once to measure them, and once to show them. */
const MOST_ROWS_KEPT = 1000;
const GAP = '  ';
const BAR = { least: 6, most: 24 };
/** Optional columns go before a name is cut below the first width. No name is cut below the second. */
const NAME = { comfortable: 32, least: 8 };
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];
const PAINT = { bold: 1, dim: 2, cyan: 36 };

export const sizeCell = (bytes: bigint | null): string => (bytes === null ? '?' : formatBytes(Number(bytes)));

export function shareCell(part: bigint, whole: bigint): string {
  const percent = whole === 0n ? 0 : (100 * Number(part)) / Number(whole);
  return part > 0n && percent < 0.05 ? '<0.1%' : `${percent.toFixed(1)}%`;
}

function drawBar(length: number, unicode: boolean): string {
  if (!unicode) return '#'.repeat(Math.round(length));
  const eighths = Math.max(Math.round(length * 8), length > 0 ? 1 : 0);
  return '█'.repeat(eighths >> 3) + (EIGHTHS[eighths & 7] ?? '');
}

interface Slot extends Column {
  readonly index: number;
  width: number;
}

const span = (slots: readonly Slot[], longestName = Infinity): number =>
  slots.reduce(
    (sum, { kind, width }) => sum + GAP.length + (kind === 'name' ? Math.min(width, longestName) : width),
    -GAP.length,
  );

/** The columns on each line of a row. There is one line, unless there are too many columns for the screen. */
function fit(all: readonly Slot[], room: number): Slot[][] {
  const slots = span(all, NAME.comfortable) <= room ? all : all.filter(({ optional }) => !optional);
  const lines: Slot[][] = [];
  for (const slot of slots) {
    const line = lines.at(-1);
    if (line && span([...line, slot], NAME.least) <= room) line.push(slot);
    else lines.push([slot]);
  }
  for (const line of lines) {
    let longest = room;
    while (longest > NAME.least && span(line, longest) > room) longest--;
    for (const slot of line) if (slot.kind === 'name') slot.width = Math.min(slot.width, longest);
  }
  return lines;
}

export function* renderTable({ columns, rows, total, notes }: Table, style: Style): Pieces {
  const titles = columns.map(({ title }) => title);
  const slots = columns.map((column, index): Slot => ({ ...column, index, width: 0 }));
  const cellOf = (cells: readonly string[], { index }: Slot): string =>
    printableCell(cells[index] ?? '', style.unicode);
  const measure = (cells: readonly string[]): void => {
    for (const slot of slots) slot.width = Math.max(slot.width, columnsOf(cellOf(cells, slot)));
  };
  let heaviest = 0;
  measure(titles);
  measure(total ?? []);
  let kept: Row[] | undefined = [];
  for (const row of rows()) {
    measure(row.cells);
    heaviest = Math.max(heaviest, row.weight ?? 0);
    if (kept && kept.push(row) > MOST_ROWS_KEPT) kept = undefined;
    yield '';
  }

  const room = Math.min(style.columns ?? MOST_COLUMNS, MOST_COLUMNS);
  const lines = style.columns === undefined ? [slots] : fit(slots, room);
  const barRoom = Math.min(room - span(lines.at(-1) ?? []) - GAP.length, BAR.most);
  const barScale = heaviest > 0 && barRoom >= BAR.least ? barRoom / heaviest : 0;

  const paint = (text: string, colour: number): string =>
    style.colour && text !== '' ? `\x1b[${colour}m${text}\x1b[0m` : text;
  const pad = (cells: readonly string[], slot: Slot): string => {
    const text = shorten(cellOf(cells, slot), slot.width, style.unicode ? '…' : '...');
    const padding = ' '.repeat(Math.max(slot.width - columnsOf(text), 0));
    return slot.kind === 'name' ? text + padding : padding + text;
  };
  const layOut = (cells: readonly string[]): string =>
    lines.map((line) => line.map((slot) => pad(cells, slot)).join(GAP)).join('\n');
  const heading = (cells: readonly string[]): string => `${paint(layOut(cells).trimEnd(), PAINT.bold)}\n`;

  yield heading(titles);
  for (const { cells, weight = 0 } of kept ?? rows()) {
    const bar = paint(drawBar(weight * barScale, style.unicode), PAINT.cyan);
    yield `${(layOut(cells) + GAP + bar).trimEnd()}\n`;
  }
  if (total) yield heading(total);
  for (const note of [...notes, ...style.notes])
    for (const line of wrap(note, room)) yield `${paint(line, PAINT.dim)}\n`;
}

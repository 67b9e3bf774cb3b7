// Reports for programs: JSON lines and CSV, with exact numbers, in valid UTF-8.
import { printableCell } from '../text/escape.js';
import { asUtf8, base64, isInexact, objectJson, printableJson } from '../text/json.js';
import type { Value } from './figures.js';
import type { Pieces, Style } from './rendering.js';

type Rows = () => Iterable<readonly Value[]>;

function* jsonLines(names: readonly string[], rows: Rows, onTerminal: boolean): Pieces {
  for (const row of rows()) {
    const line = `${objectJson(names.map((name, column) => [name, row[column] ?? null]))}\n`;
    yield onTerminal ? printableJson(line) : line;
  }
}

function csvCell(value: Value): string {
  if (typeof value !== 'string') return String(value ?? '?');
  // A spreadsheet would run such a cell as a formula. The apostrophe is guarded too, so that dropping one always
  // gives the original, and so is the mark of an unknown value.
  const text = /^[=+\-@\t\r']|^\?$/.test(value) ? `'${asUtf8(value)}` : asUtf8(value);
  return /[,"\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function* csvLines(names: readonly string[], rows: Rows, onTerminal: boolean): Pieces {
  const binary = new Set<number>();
  for (const row of rows()) {
    for (const [column, value] of row.entries()) if (isInexact(value)) binary.add(column);
    yield '';
  }
  const siblings = [...names.entries()].filter(([column]) => binary.has(column));
  const shown = (value: Value): Value =>
    onTerminal && typeof value === 'string' ? printableCell(value) : value;
  const line = (cells: readonly Value[]): string => `${cells.map(shown).map(csvCell).join(',')}\r\n`;

  yield line([...names, ...siblings.map(([, name]) => `${name}_base64`)]);
  for (const row of rows()) {
    const exact = siblings
      .map(([column]) => row[column])
      .map((value) => (isInexact(value) ? base64(value) : ''));
    yield line([...row, ...exact]);
  }
}

export const renderRecords = (
  names: readonly string[],
  rows: Rows,
  style: Pick<Style, 'format' | 'columns'>,
): Pieces => (style.format === 'json' ? jsonLines : csvLines)(names, rows, style.columns !== undefined);

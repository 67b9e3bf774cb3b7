// Reports for programs: JSON lines and CSV, with exact numbers, in valid UTF-8.
import { toBytes } from '../../compiler/index.js';
import type { Pieces, Style } from './rendering.js';
import { escapeText } from './text.js';

/** Null is unknown. */
export type Value = bigint | string | null;

type Rows = () => Iterable<readonly Value[]>;

const STRAY_BYTES = /[\udc80-\udcff]/gu;

const isBinary = (value: Value | undefined): value is string =>
  typeof value === 'string' && value.search(STRAY_BYTES) >= 0;
const repaired = (text: string): string => text.replace(STRAY_BYTES, '\ufffd');
const base64 = (text: string): string => toBytes(text).toString('base64');

/** JSON allows the control characters past ASCII's, but a terminal would obey them. */
const jsonText = (text: string): string =>
  JSON.stringify(repaired(text)).replace(
    /[\x7f-\x9f]/g,
    (control) => `\\u00${control.charCodeAt(0).toString(16)}`,
  );

function* jsonLines(names: readonly string[], rows: Rows): Pieces {
  for (const row of rows()) {
    const members = names.map((name, column) => {
      const value = row[column] ?? null;
      const member = `"${name}":${typeof value === 'string' ? jsonText(value) : String(value)}`;
      return isBinary(value) ? `${member},"${name}_base64":"${base64(value)}"` : member;
    });
    yield `{${members.join(',')}}\n`;
  }
}

function csvCell(value: Value): string {
  if (typeof value !== 'string') return String(value ?? '?');
  // A spreadsheet would run such a cell as a formula. The apostrophe is guarded too, so that dropping one always
  // gives the original, and so is the mark of an unknown value.
  const text = /^[=+\-@\t\r']|^\?$/.test(value) ? `'${repaired(value)}` : repaired(value);
  return /[,"\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function* csvLines(names: readonly string[], rows: Rows, onTerminal: boolean): Pieces {
  const binary = new Set<number>();
  for (const row of rows()) {
    for (const [column, value] of row.entries()) if (isBinary(value)) binary.add(column);
    yield '';
  }
  const siblings = [...names.entries()].filter(([column]) => binary.has(column));
  const shown = (value: Value): Value =>
    onTerminal && typeof value === 'string' ? escapeText(value) : value;
  const line = (cells: readonly Value[]): string => `${cells.map(shown).map(csvCell).join(',')}\r\n`;

  yield line([...names, ...siblings.map(([, name]) => `${name}_base64`)]);
  for (const row of rows()) {
    const exact = siblings
      .map(([column]) => row[column])
      .map((value) => (isBinary(value) ? base64(value) : ''));
    yield line([...row, ...exact]);
  }
}

export const renderRecords = (names: readonly string[], rows: Rows, style: Style): Pieces =>
  style.format === 'json' ? jsonLines(names, rows) : csvLines(names, rows, style.columns !== undefined);

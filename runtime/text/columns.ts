import { columnsOf } from '../../compiler/index.js';

/** Lines of cells, two spaces apart. The columns numbered in `alignRight` are padded on the left. */
export function formatColumns(
  rows: readonly (readonly string[])[],
  alignRight: readonly number[] = [],
): string {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.entries())
      widths[column] = Math.max(widths[column] ?? 0, columnsOf(cell));
  }
  const pad = (cell: string, column: number, row: readonly string[]): string => {
    const padding = ' '.repeat((widths[column] ?? 0) - columnsOf(cell));
    if (alignRight.includes(column)) return padding + cell;
    return column === row.length - 1 ? cell : cell + padding;
  };
  return rows.map((row) => `${row.map(pad).join('  ').trimEnd()}\n`).join('');
}

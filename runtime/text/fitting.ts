// Fits text that is escaped already into the columns of a terminal.
import { columnsOf } from '../../compiler/index.js';

/** An escape, or a character with its accents. */
const unitsOf = (text: string): string[] => text.match(/\\(?:\d{3}|.)|.\p{M}*/gu) ?? [];

function leading(units: readonly string[], width: number): string[] {
  let used = 0;
  const end = units.findIndex((unit) => (used += columnsOf(unit)) > width);
  return units.slice(0, end < 0 ? undefined : end);
}

/** Drops the middle, since the end of a path says the most. */
export function shorten(text: string, width: number, mark: string): string {
  if (columnsOf(text) <= width) return text;
  const units = unitsOf(text);
  const room = width - columnsOf(mark);
  const head = leading(units, Math.floor(room / 3)).join('');
  const tail = leading(units.reverse(), room - columnsOf(head)).reverse();
  return head + mark + tail.join('');
}

/** Breaks plain prose between words. */
export const wrap = (text: string, width: number): string[] =>
  text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, 'g')) ?? [];

// Names as a terminal shows them.
import { toBytes } from '../../compiler/index.js';

/** Controls, invisible and reordering characters, stray bytes, and what changes the width of its neighbour. */
const UNSAFE = /[\p{C}\p{Zl}\p{Zp}\p{Variation_Selector}\\]/gu;
const NOT_PLAIN_ASCII = /[^ -[\]-~]/gu;
const NAMED: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\' };

const WIDE =
  /[\p{Emoji_Presentation}\u1100-\u115f\u2329\u232a\u2630-\u2637\u268a-\u268f\u2e80-\ua4cf\ua960-\ua97f\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{16fe0}-\u{1b2ff}\u{1d300}-\u{1d376}\u{1f200}-\u{1f2ff}\u{20000}-\u{3ffff}]/u;
const COMBINING = /[\p{Mn}\p{Me}\u1160-\u11ff]/u;

const octal = (character: string): string =>
  Array.from(toBytes(character), (byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');

export const escapeText = (text: string, unicode = true): string =>
  text.replace(unicode ? UNSAFE : NOT_PLAIN_ASCII, (character) => NAMED[character] ?? octal(character));

/** In columns, of text that is escaped. */
export function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let width = 0;
  for (const character of text) width += COMBINING.test(character) ? 0 : WIDE.test(character) ? 2 : 1;
  return width;
}

/** An escape, or a character with its accents. */
const unitsOf = (text: string): string[] => text.match(/\\(?:\d{3}|.)|.\p{M}*/gu) ?? [];

function leading(units: readonly string[], width: number): string[] {
  let used = 0;
  const end = units.findIndex((unit) => (used += widthOf(unit)) > width);
  return units.slice(0, end < 0 ? undefined : end);
}

/** Drops the middle, since the end of a path says the most. */
export function shorten(text: string, width: number, mark: string): string {
  if (widthOf(text) <= width) return text;
  const units = unitsOf(text);
  const room = width - widthOf(mark);
  const head = leading(units, Math.floor(room / 3)).join('');
  const tail = leading(units.reverse(), room - widthOf(head)).reverse();
  return head + mark + tail.join('');
}

/** Breaks plain prose between words. */
export const wrap = (text: string, width: number): string[] =>
  text.match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S+`, 'g')) ?? [];

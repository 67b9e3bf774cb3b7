// Which characters are safe to show, and how wide they are. Everything that shows a name goes by this file.
import { eastAsianWidth } from 'get-east-asian-width';

/**
 * What a terminal would obey, hide or reorder text by: Unicode's classes Cc, Cf, Cs (raw bytes), Zl, Zp and
 * Default_Ignorable_Code_Point. They are spelt out so that `npm run generate` gives the native side the same.
 */
// prettier-ignore
export const UNPRINTABLE: readonly (readonly [first: number, last: number])[] = [
  [0x0, 0x1f], [0x7f, 0x9f], [0xad, 0xad], [0x34f, 0x34f], [0x600, 0x605], [0x61c, 0x61c], [0x6dd, 0x6dd],
  [0x70f, 0x70f], [0x890, 0x891], [0x8e2, 0x8e2], [0x115f, 0x1160], [0x17b4, 0x17b5], [0x180b, 0x180f],
  [0x200b, 0x200f], [0x2028, 0x202e], [0x2060, 0x206f], [0x3164, 0x3164], [0xd800, 0xdfff], [0xfe00, 0xfe0f],
  [0xfeff, 0xfeff], [0xffa0, 0xffa0], [0xfff0, 0xfffb], [0x110bd, 0x110bd], [0x110cd, 0x110cd],
  [0x13430, 0x1343f], [0x1bca0, 0x1bca3], [0x1d173, 0x1d17a], [0xe0000, 0xe0fff],
];

const isPlainAscii = (text: string): boolean => !/[^ -~]/.test(text);

let unprintable: RegExp | undefined;

export function replaceUnprintable(text: string, replacement: (character: string) => string): string {
  if (isPlainAscii(text)) return text;
  unprintable ??= new RegExp(
    `[${UNPRINTABLE.map((range) => range.map((code) => `\\u{${code.toString(16)}}`).join('-')).join('')}]`,
    'gu',
  );
  return text.replace(unprintable, replacement);
}

/** Whether it has a lone surrogate, such as one that stands for a raw byte. */
export const hasRawBytes = (text: string): boolean => /[\ud800-\udfff]/u.test(text);

/** The width on a terminal of text that is printable. */
export function columnsOf(text: string): number {
  if (isPlainAscii(text)) return text.length;
  let columns = 0;
  // Accents, and the vowels and finals of Hangul, join the character before them.
  for (const character of text.replace(/[\p{Mn}\p{Me}\u1160-\u11ff]/gu, ''))
    columns += eastAsianWidth(character.codePointAt(0) ?? 0);
  return columns;
}

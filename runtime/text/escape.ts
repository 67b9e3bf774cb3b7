// Names come from a device, and must not be able to drive the terminal. Each function here is the same rule,
// and differs only in how it spells white space.
import { replaceUnprintable, toBytes } from '../../compiler/index.js';

const octal = (character: string): string =>
  Array.from(toBytes(character), (byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');

const escaper =
  (spellings: Readonly<Record<string, string>>) =>
  (text: string): string =>
    replaceUnprintable(text, (character) => spellings[character] ?? octal(character));

/** For messages and other text that has lines of its own. */
export const printable = escaper({ '\n': '\n', '\t': '\t' });

export const printableLine = escaper({ '\n': '\\n', '\t': '\\t' });

const escapeCell = escaper({ '\n': '\\n', '\r': '\\r', '\t': '\\t' });

/** For reports. It also escapes the backslash, and what has no known width or is not in the locale. */
export const printableCell = (text: string, unicode = true): string =>
  /[^ -[\]-~]/.test(text)
    ? escapeCell(text.replaceAll('\\', '\\\\')).replace(unicode ? /[\p{Cn}\p{Co}]/gu : /[^ -~]/gu, octal)
    : text;

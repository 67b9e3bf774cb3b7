// Characters that word processors and web pages put in place of the ones that an expression needs.

const APOSTROPHE = "'";
const QUOTE = '"';

/** Each with its name, its replacement, and its byte in Windows-1252. */
const LOOKALIKES: Readonly<Record<string, readonly [name: string, plain: string, windowsByte?: number]>> = {
  '\u00a0': ['no-break space', ' ', 0xa0],
  '\u00ab': ['left guillemet', QUOTE],
  '\u00ad': ['soft hyphen', ''],
  '\u00b4': ['acute accent', APOSTROPHE],
  '\u00bb': ['right guillemet', QUOTE],
  '\u2002': ['en space', ' '],
  '\u2003': ['em space', ' '],
  '\u2007': ['figure space', ' '],
  '\u2009': ['thin space', ' '],
  '\u200b': ['zero-width space', ''],
  '\u200e': ['left-to-right mark', ''],
  '\u200f': ['right-to-left mark', ''],
  '\u2010': ['typographic hyphen', '-'],
  '\u2011': ['non-breaking hyphen', '-'],
  '\u2012': ['figure dash', '-'],
  '\u2013': ['en dash', '-', 0x96],
  '\u2014': ['em dash', '-', 0x97],
  '\u2018': ['left single quotation mark', APOSTROPHE, 0x91],
  '\u2019': ['right single quotation mark', APOSTROPHE, 0x92],
  '\u201a': ['low single quotation mark', APOSTROPHE],
  '\u201c': ['left double quotation mark', QUOTE, 0x93],
  '\u201d': ['right double quotation mark', QUOTE, 0x94],
  '\u201e': ['low double quotation mark', QUOTE],
  '\u2028': ['line separator', ' '],
  '\u202f': ['narrow no-break space', ' '],
  '\u2060': ['word joiner', ''],
  '\u2212': ['minus sign', '-'],
  '\u3000': ['ideographic space', ' '],
  '\ufeff': ['byte-order mark', ''],
};

const hex = (code: number, digits: number): string => code.toString(16).toUpperCase().padStart(digits, '0');

function describe(character: string): string | undefined {
  const code = character.charCodeAt(0);
  const found = LOOKALIKES[character] ?? Object.values(LOOKALIKES).find((row) => row[2] === code - 0xdc00);
  if (!found) return undefined;
  const [name, plain] = found;
  const what =
    character in LOOKALIKES ? `U+${hex(code, 4)}` : `byte 0x${hex(code & 0xff, 2)} in Windows-1252`;
  const remedy = plain === '' ? 'delete it' : `type a plain ${plain === ' ' ? 'space' : plain} in its place`;
  return `found a typographic character, the ${name} (${what}); ${remedy}`;
}

/** The first such character in `text`. */
export function findLookalike(text: string): { index: number; message: string } | undefined {
  if (!/[^\0-\x7f]/.test(text)) return undefined;
  for (const match of text.matchAll(/[\u00a0-\u00bb\u2002-\u2212\u3000\ufeff\udc91-\udca0]/gu)) {
    const message = describe(match[0]);
    if (message !== undefined) return { index: match.index, message };
  }
  return undefined;
}

// Shell-like quoting, in both directions. Nothing is ever expanded.
import { fromBytes, toBytes } from './bytes.js';
import { replaceUnprintable } from './messages/characters.js';
import { expressionError, type Source, type Span } from './diagnostics.js';
import { findLookalike } from './messages/typography.js';

export interface Word extends Span {
  readonly text: string;
}

export const LETTER_ESCAPES: Readonly<Record<string, string>> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
};

export const byteCharacter = (byte: number): string => fromBytes(Uint8Array.of(byte));

function escapeCharacter(character: string): string {
  if (character === '\n') return '\\n';
  if (character === '\t') return '\\t';
  return toBytes(character).toString('hex').replace(/../g, '\\x$&');
}

/** Printable, and read back as the same word by `wordsOf` and by bash. */
export function quoteWord(word: string): string {
  if (/^(?:[\w%+,./:=@^-]+|!|\{\})$/.test(word)) return word;
  if (/^[();]$/.test(word)) return `\\${word}`;
  const escaped = replaceUnprintable(word.replace(/['\\]/g, '\\$&'), escapeCharacter);
  return word.includes("'") || replaceUnprintable(word, () => '') !== word ? `$'${escaped}'` : `'${word}'`;
}

function unescapeDollarQuoted(body: string): string {
  const text = body.replace(
    /\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3})|(.))/gs,
    (whole, hex: string | undefined, octal: string | undefined, letter: string | undefined) => {
      if (letter === undefined) return byteCharacter(hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8));
      return LETTER_ESCAPES[letter] ?? (`'"`.includes(letter) ? letter : whole);
    },
  );
  // Escaped bytes may spell valid UTF-8.
  return fromBytes(toBytes(text));
}

const BLANKS = /[ \t\n\v\f]+|#[^\n]*|\\[ \t]*\n|\\$/y;
const BARE = /[^ \t\n\v\f'"\\$]+|\$(?!')/y;
const CONTINUATION = /\\(?:\n|$)/y;
// Blanks after the backslash are invisible in an editor, and never meant as a word.
const END_OF_WORD = /[ \t\n\v\f]|\\[ \t]+\n|$/y;

/** Where a match of the sticky `pattern` at `at` ends, or -1. */
function matchEnd(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : -1;
}

function closingQuote(source: Source, open: number, escapes: boolean): number {
  const { text } = source;
  for (let at = open + 1; at < text.length; at++) {
    if (text[at] === text[open]) return at;
    if (escapes && text[at] === '\\') at++;
  }
  const lookalike = findLookalike(text.slice(open, open + 4096).split('\n', 1)[0] ?? '');
  const message = `this quote is never closed${lookalike ? `: ${lookalike.message}` : ''}`;
  throw expressionError(source, message, { start: open, end: text.length });
}

/** The run of bare text, the quotation or the escape at `at`, and where it ends. */
function readPiece(source: Source, at: number): [text: string, end: number] {
  const { text } = source;
  const bareEnd = matchEnd(BARE, text, at);
  if (bareEnd >= 0) {
    const bare = text.slice(at, bareEnd);
    const lookalike = findLookalike(bare);
    if (!lookalike) return [bare, bareEnd];
    const start = at + lookalike.index;
    const message = `${lookalike.message}, or quote it if it is part of a name`;
    throw expressionError(source, message, { start, end: start + 1 });
  }
  if (text[at] === '\\') {
    const end = matchEnd(CONTINUATION, text, at);
    return end >= 0 ? ['', end] : [text.charAt(at + 1), at + 2];
  }
  const open = text[at] === '$' ? at + 1 : at;
  const close = closingQuote(source, open, text[at] !== "'");
  const body = text.slice(open + 1, close);
  if (text[at] === "'") return [body, close + 1];
  if (text[at] === '$') return [unescapeDollarQuoted(body), close + 1];
  return [body.replace(/\\(?:\n|(["\\$`]))/g, '$1'), close + 1];
}

/** Lazy, so that an expression past a limit is refused before most of it is read. */
export function* wordsOf(source: Source): Generator<Word, undefined> {
  for (let at = 0; at < source.text.length;) {
    const blanksEnd = matchEnd(BLANKS, source.text, at);
    if (blanksEnd >= 0) {
      at = blanksEnd;
      continue;
    }
    const start = at;
    let text = '';
    do {
      const [piece, end] = readPiece(source, at);
      text += piece;
      at = end;
    } while (matchEnd(END_OF_WORD, source.text, at) < 0);
    const word = { text, start, end: at };
    if (text.includes('\0')) throw expressionError(source, 'a word cannot hold a NUL byte', word);
    yield word;
  }
}

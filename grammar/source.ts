// The three ways in which an expression arrives.
import { fromBytes } from './bytes.js';
import { hasRawBytes } from './messages/characters.js';
import { expressionError, type Source } from './diagnostics.js';
import { MAX_EXPRESSION_BYTES } from './limits.js';
import { quoteWord } from './words.js';

export function checkSize(bytes: number, name?: string): void {
  if (bytes <= MAX_EXPRESSION_BYTES) return;
  const limit = String(MAX_EXPRESSION_BYTES / 2 ** 20);
  throw expressionError({ name, text: '' }, `the expression is larger than the limit of ${limit} MiB`);
}

// Buffer.byteLength counts three for each character that stands for one raw byte.
const byteLength = (text: string): number => Buffer.byteLength(text.replace(/[\udc80-\udcff]/gu, '.'));

export function sourceFromWords(words: readonly string[]): Source {
  checkSize(words.reduce((sum, word) => sum + byteLength(word) + 1, -1));
  return { name: undefined, text: words.map(quoteWord).join(' ') };
}

/** Shell-like quoting, `#` comments and any line breaks. */
export function sourceFromText(text: string, name?: string): Source {
  checkSize(byteLength(text), name);
  const unmarked = text.replace(/^\ufeff+/, '');
  // DOS tools end a file with Ctrl-Z.
  const body = unmarked.endsWith('\x1a') ? unmarked.slice(0, -1) : unmarked;
  return {
    name,
    text: body.replace(/\r+\n|\r+/g, (run) => (run.endsWith('\n') ? '\n' : '\n'.repeat(run.length))),
  };
}

/** Without a byte-order mark, the zero half of the first character, which is ASCII, gives UTF-16 away. */
function utf16Order(bytes: Buffer): 'little' | 'big' | undefined {
  if (bytes.length < 2) return undefined;
  const first = bytes.readUInt16LE();
  if (first === 0xfeff || (first > 0 && first < 0x80)) return 'little';
  return first === 0xfffe || (first > 0 && (first & 0x80ff) === 0) ? 'big' : undefined;
}

/** UTF-8, in which other bytes stand for themselves, or UTF-16. */
export function sourceFromFile(contents: Uint8Array, name: string): Source {
  checkSize(contents.length, name);
  const refuse = (message: string): Error =>
    expressionError({ name, text: '' }, `${message}; save it as UTF-8`);
  const bytes = Buffer.from(contents);
  const order = utf16Order(bytes);
  if (order && bytes.length % 2 === 1)
    throw refuse('the file looks like UTF-16, but ends in half a character');
  const text = order ? (order === 'big' ? bytes.swap16() : bytes).toString('utf16le') : fromBytes(bytes);
  if (text.includes('\0')) throw refuse('the file holds NUL bytes, so it is binary or UTF-32');
  if (order && hasRawBytes(text)) throw refuse('the file looks like UTF-16, but has a broken surrogate pair');
  return sourceFromText(text, name);
}

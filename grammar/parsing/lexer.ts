// Groups words into operators and primaries. A primary takes its operands whatever they look like.
import { cite, type Source, type Span } from '../diagnostics.js';
import { PRIMARIES } from '../primaries/index.js';
import type { Primary } from '../primaries/primary.js';
import { type Operator, OPERATORS } from '../tokens.js';
import { wordsOf, type Word } from '../words.js';

export type Lexeme =
  | { readonly kind: 'operator'; readonly word: Word; readonly operator: Operator }
  | {
      readonly kind: 'primary';
      readonly word: Word;
      readonly span: Span;
      readonly operands: readonly Word[];
    }
  | { readonly kind: 'incomplete'; readonly span: Span; readonly message: string }
  | { readonly kind: 'stray'; readonly word: Word; readonly span: Span; readonly previous: Word | undefined };

const complete = (word: Word, operands: readonly Word[]): Lexeme => ({
  kind: 'primary',
  word,
  span: { start: word.start, end: (operands.at(-1) ?? word).end },
  operands,
});

class WordReader {
  private readonly words: Generator<Word, undefined>;
  next: Word | undefined;

  constructor(source: Source) {
    this.words = wordsOf(source);
    this.next = this.words.next().value;
  }

  take(): Word | undefined {
    const word = this.next;
    this.next = this.words.next().value;
    return word;
  }

  /** The next word, unless it would begin a primary or is an operator. */
  takePlain(): Word | undefined {
    return !this.next || this.next.text.startsWith('-') || OPERATORS.has(this.next.text)
      ? undefined
      : this.take();
  }
}

/** Up to and including `;` or `{} +`. lipe_find3 needs no `{}` before a `+` that ends the expression. */
function readCommand(word: Word, reader: WordReader): Lexeme {
  const takesBatches = !word.text.startsWith('-ok');
  const operands: Word[] = [];
  for (let next = reader.take(); next; next = reader.take()) {
    const ends =
      next.text === ';' ||
      (takesBatches && next.text === '+' && (!reader.next || operands.at(-1)?.text.includes('{}')));
    operands.push(next);
    if (ends) return complete(word, operands);
  }
  const span = { start: word.start, end: (operands.at(-1) ?? word).end };
  return {
    kind: 'incomplete',
    span,
    message: `the command of ${word.text} never ends; close it with \\;${takesBatches ? ' or {} +' : ''}`,
  };
}

function readPrimary(word: Word, primary: Primary, reader: WordReader): Lexeme {
  if (primary.operands[0] === 'COMMAND') return readCommand(word, reader);
  const operands: Word[] = [];
  for (const placeholder of primary.operands) {
    const optional = placeholder.startsWith('[');
    const operand = optional ? reader.takePlain() : reader.take();
    if (operand) operands.push(operand);
    else if (!optional) {
      const usage = [word.text, ...primary.operands].join(' ');
      return {
        kind: 'incomplete',
        span: word,
        message: `${cite(word.text)} is missing an operand; expected ${usage}`,
      };
    }
  }
  return complete(word, operands);
}

/** lfs find writes an optional operand as `-foreign=symlink`. */
function readAttached(word: Word): Lexeme | undefined {
  const equals = word.text.indexOf('=');
  const name = word.text.slice(0, Math.max(equals, 0));
  const primary = PRIMARIES.get(name);
  if (!primary?.operands[0]?.startsWith('[')) return undefined;
  const operands = [{ ...word, text: word.text.slice(equals + 1) }];
  return complete({ ...word, text: name }, operands);
}

export function* lexemesOf(source: Source): Generator<Lexeme> {
  const reader = new WordReader(source);
  let previous: Word | undefined;
  for (let word = reader.take(); word; word = reader.take()) {
    const operator = OPERATORS.get(word.text);
    const primary = PRIMARIES.get(word.text);
    if (operator) yield { kind: 'operator', word, operator };
    else if (primary) yield readPrimary(word, primary, reader);
    else {
      const attached = readAttached(word);
      yield attached ?? { kind: 'stray', word, span: word, previous };
      // What were meant as its operands would each give another error.
      while (!attached && (reader.takePlain() ?? (/^-\d/.test(reader.next?.text ?? '') && reader.take())));
    }
    previous = word;
  }
}

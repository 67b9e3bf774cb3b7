// What each primary means. They are lowered from left to right, in whatever order the rules ask for them, since an
// option changes the primaries after it. They wait for that, so that those after a syntax error add no errors.
import { constant, type Expr } from '../ast.js';
import { fileAt, type Problems, type Source, type Span } from '../diagnostics.js';
import { hasRawBytes } from '../messages/characters.js';
import { explainStray } from '../messages/stray-words.js';
import type { Word } from '../words.js';
import type { Lexeme } from './lexer.js';
import type { Lowering } from './lowering.js';

type Operand = Exclude<Lexeme, { kind: 'operator' }>;

/** Keeping all the words of a huge expression until the rules run would make it a third slower to compile. */
const MOST_WAITING = 200;

export class Meanings {
  /** Those that come after `nodes`. */
  private readonly waiting: Operand[] = [];
  private readonly nodes: Expr[] = [];

  constructor(
    private readonly source: Source,
    private readonly lowering: Lowering,
    private readonly problems: Problems,
  ) {}

  /** Returns the way to ask for its meaning. */
  add(lexeme: Operand): () => Expr {
    if (this.waiting.length === MOST_WAITING) this.lowerBefore(Infinity);
    const index = this.nodes.length + this.waiting.push(lexeme) - 1;
    const { end } = lexeme.span;
    return () => {
      this.lowerBefore(end);
      return this.nodes[index] ?? constant(true);
    };
  }

  lowerBefore(offset: number): void {
    for (let next; (next = this.waiting[0]) && next.span.start < offset; this.waiting.shift())
      this.nodes.push(this.lower(next));
  }

  /** After an error that leaves the rest readable, a stand-in. */
  private lower(lexeme: Operand): Expr {
    if (lexeme.kind === 'incomplete') this.problems.fail(lexeme.message, lexeme.span);
    if (lexeme.kind === 'stray') return this.refuse(lexeme.word, lexeme.previous, lexeme.span);
    for (const operand of lexeme.operands) this.warnOfPastedText(operand);
    return this.lowering.typed(lexeme.word, lexeme.operands, lexeme.span);
  }

  private refuse(word: Word, previous: Word | undefined, span: Span): Expr {
    const message = explainStray(word.text, previous?.text);
    // With a parenthesis stuck to it, the rest cannot pair up.
    if (/^\(|\)$/.test(word.text)) this.problems.fail(message, span);
    this.problems.error(message, span);
    return constant(true, span);
  }

  /** Operands that are legal, but probably damaged on their way here. */
  private warnOfPastedText(operand: Word): void {
    const { source, problems } = this;
    if (fileAt(source, operand.start) === undefined) {
      if (/^[\u2018\u201c].*[\u2019\u201d]$/s.test(operand.text)) {
        problems.warn(
          'the shell does not remove typographic quotes, so these are part of the operand',
          operand,
        );
      }
    } else if (hasRawBytes(source.text.slice(operand.start, operand.end))) {
      problems.warn(
        "these bytes are not UTF-8, and are matched as they are; save the file as UTF-8, or write $'\\xNN' to mean them",
        operand,
      );
    }
  }
}

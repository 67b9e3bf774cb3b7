// From a source to the tree of what was typed.
import { constant, type Expr } from './ast.js';
import { hasRawBytes } from './messages/characters.js';
import type { Problems, Source } from './diagnostics.js';
import { lexemesOf, type Lexeme } from './parsing/lexer.js';
import { MAX_NESTING, MAX_PRIMARIES } from './limits.js';
import type { Lowering } from './parsing/lowering.js';
import { Level } from './parsing/operators.js';
import { explainStray } from './messages/stray-words.js';
import type { Word } from './words.js';

/** A cheap pass of its own, so that an expression past a limit costs no look-ups. */
function checkLimits(source: Source, problems: Problems): void {
  let primaries = 0;
  let depth = 0;
  for (const lexeme of lexemesOf(source)) {
    if (lexeme.kind === 'incomplete') return;
    if (lexeme.kind !== 'operator') primaries++;
    else if (lexeme.operator === 'open') depth++;
    else if (lexeme.operator === 'close' && --depth < 0) return;
    if (primaries > MAX_PRIMARIES) {
      problems.fail(`the expression has more than the limit of ${MAX_PRIMARIES} primaries`, lexeme.word);
    }
    if (depth > MAX_NESTING) {
      problems.fail(`parentheses nest deeper than the limit of ${MAX_NESTING}`, lexeme.word);
    }
  }
}

/** Operands that are legal, but probably damaged on their way here. */
function warnOfPastedText(operand: Word, source: Source, problems: Problems): void {
  if (source.name === undefined) {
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

class Parser {
  private readonly enclosing: Level[] = [];
  private level = new Level();

  constructor(
    private readonly source: Source,
    private readonly lowering: Lowering,
    private readonly problems: Problems,
  ) {}

  /** Undefined for an empty expression. */
  parse(): Expr | undefined {
    for (const lexeme of lexemesOf(this.source)) this.read(lexeme);
    if (this.level.opening) this.problems.fail('this parenthesis is never closed', this.level.opening);
    if (this.level.isEmpty && this.source.name !== undefined) {
      this.problems.warn('the file holds no expression, so every file matches');
    }
    const expression = this.level.isEmpty ? undefined : this.level.parse(this.problems);
    this.problems.throwIfFailed();
    return expression;
  }

  private read(lexeme: Lexeme): void {
    if (lexeme.kind === 'incomplete') this.problems.fail(lexeme.message, lexeme.span);
    const { word } = lexeme;
    if (lexeme.kind === 'stray') {
      const message = explainStray(word.text, lexeme.previous?.text);
      // With a parenthesis stuck to it, the rest cannot pair up.
      if (/^\(|\)$/.test(word.text)) this.problems.fail(message, word);
      this.problems.error(message, word);
      this.level.addOperand(constant(true, word), word);
    } else if (lexeme.kind === 'primary') {
      const span = { start: word.start, end: (lexeme.operands.at(-1) ?? word).end };
      for (const operand of lexeme.operands) warnOfPastedText(operand, this.source, this.problems);
      this.level.addOperand(this.lowering.typed(word, lexeme.operands, span), span);
    } else if (lexeme.operator === 'open') {
      this.enclosing.push(this.level);
      this.level = new Level(word);
    } else if (lexeme.operator === 'close') {
      this.close(word);
    } else {
      this.level.addOperator(lexeme.operator, word, this.problems);
    }
  }

  private close(closing: Word): void {
    const inner = this.level;
    const outer = this.enclosing.pop();
    if (!outer || !inner.opening) this.problems.fail('this parenthesis was never opened', closing);
    const span = { start: inner.opening.start, end: closing.end };
    if (inner.isEmpty) this.problems.fail('expected a test or action between the parentheses', span);
    outer.addOperand({ ...inner.parse(this.problems), span, grouped: true }, span);
    this.level = outer;
  }
}

export function parse(source: Source, lowering: Lowering, problems: Problems): Expr | undefined {
  checkLimits(source, problems);
  return new Parser(source, lowering, problems).parse();
}

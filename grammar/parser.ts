// From a source to the tree of what was typed. The language is defined in four steps:
//
//   words.ts     the text is words, quoted as in a shell
//   tokens.ts    a word is an operator, or begins a primary
//   primaries/   each primary takes so many words as operands, which operands/ reads
//   rules.ts     operators and parentheses join the primaries into the tree of ast.ts
//
// parsing/ carries the input from one step to the next, and messages/ words what went wrong.
import type { Expr } from './ast.js';
import type { Problems, Source } from './diagnostics.js';
import { MAX_NESTING, MAX_PRIMARIES } from './limits.js';
import { conjunction } from './parsing/chains.js';
import { lexemesOf } from './parsing/lexer.js';
import type { Lowering } from './parsing/lowering.js';
import { Meanings } from './parsing/meanings.js';
import { explainSyntaxError } from './parsing/syntax-errors.js';
import { TokenBuffer } from './parsing/token-buffer.js';
import { applyRules } from './rules.js';
import type { Token } from './tokens.js';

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

function treeOf(tokens: readonly Token[], meanings: Meanings, problems: Problems): Expr {
  // Without operators there is nothing for the rules to decide, and loading them would slow the start.
  if (tokens.every((token) => token.kind === 'primary'))
    return conjunction(tokens.map(({ meaning }) => meaning()));
  const outcome = applyRules(tokens, problems);
  if (!('stuckAt' in outcome)) return outcome;
  meanings.lowerBefore(outcome.stuckAt?.start ?? Infinity);
  return problems.fail(...explainSyntaxError(tokens, outcome.stuckAt));
}

/** Undefined for an empty expression. */
export function parse(source: Source, lowering: Lowering, problems: Problems): Expr | undefined {
  checkLimits(source, problems);
  const meanings = new Meanings(source, lowering, problems);
  const buffer = new TokenBuffer((tokens) => treeOf(tokens, meanings, problems));
  for (const lexeme of lexemesOf(source)) {
    const next: Token =
      lexeme.kind === 'operator'
        ? { kind: lexeme.operator, text: lexeme.word.text, start: lexeme.word.start, end: lexeme.word.end }
        : { kind: 'primary', start: lexeme.span.start, end: lexeme.span.end, meaning: meanings.add(lexeme) };
    if (!buffer.add(next)) break;
  }
  const expression = buffer.finish();
  if (!expression && source.name !== undefined)
    problems.warn('the file holds no expression, so every file matches');
  for (const { start, isEmpty } of source.parts ?? [])
    if (isEmpty)
      problems.warn('the file holds no expression, so it leaves no file out', { start, end: start });
  problems.throwIfFailed();
  return expression;
}

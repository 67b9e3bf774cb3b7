// The tokens of the language. words.ts splits the text into words, and parsing/lexer.ts groups those into tokens.
import type { Expr } from './ast.js';
import type { Span } from './diagnostics.js';

export type Operator = 'open' | 'close' | 'not' | 'and' | 'or' | 'comma';

export const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ['(', 'open'],
  [')', 'close'],
  ['!', 'not'],
  ['-not', 'not'],
  ['-a', 'and'],
  ['-and', 'and'],
  ['-o', 'or'],
  ['-or', 'or'],
  [',', 'comma'],
]);

/** A test, an action or an option, with its operands: `-name '*.h5'`. primaries/ lists them all. */
export interface PrimaryToken extends Span {
  readonly kind: 'primary';
  readonly meaning: () => Expr;
}

export interface OperatorToken extends Span {
  readonly kind: Operator;
  readonly text: string;
}

export type Token = PrimaryToken | OperatorToken;

// Collects tokens for the rules. The rules recurse, and the stack holds only a few hundred levels of them, so a
// group with many levels inside is parsed as soon as it closes, and goes on as one token.
import type { Expr } from '../ast.js';
import { MAX_NESTING } from '../limits.js';
import type { Token } from '../tokens.js';

const MOST_LEVELS_AT_ONCE = 32;
/** Past this, every group is parsed as it closes, so that parentheses alone cannot fill the memory. */
const MANY_TOKENS = 500_000;
/** In an expression without error: every level closes, an operator follows, and every level opens with `! ! (`. */
const MOST_OPERATORS_IN_A_ROW = 4 * MAX_NESTING + 3;

interface OpenGroup {
  /** Of its parenthesis, among the tokens. */
  readonly index: number;
  readonly start: number;
  /** Its own, and those of the groups in it that are still tokens. */
  levels: number;
}

export class TokenBuffer {
  private readonly tokens: Token[] = [];
  private readonly openGroups: OpenGroup[] = [];
  private operatorsInARow = 0;

  constructor(private readonly parse: (tokens: Token[]) => Expr) {}

  /** False once the tokens are sure to hold an error, which `finish` then reports. */
  add(next: Token): boolean {
    const { tokens } = this;
    const { kind } = next;
    // Three negations are one.
    if (kind === 'not' && tokens.at(-1)?.kind === 'not' && tokens.at(-2)?.kind === 'not') {
      tokens.pop();
      this.operatorsInARow--;
      return true;
    }
    if (kind === 'open') this.openGroups.push({ index: tokens.length, start: next.start, levels: 1 });
    tokens.push(next);
    this.operatorsInARow = kind === 'primary' ? 0 : this.operatorsInARow + 1;
    return this.operatorsInARow <= MOST_OPERATORS_IN_A_ROW && (kind !== 'close' || this.close(next));
  }

  /** Undefined for an empty expression. */
  finish(): Expr | undefined {
    // Of many groups that are never closed, the innermost are enough to show the error.
    const from = this.openGroups.at(-MOST_LEVELS_AT_ONCE)?.index ?? 0;
    return this.tokens.length > 0 ? this.parse(this.tokens.slice(from)) : undefined;
  }

  private close(closing: Token): boolean {
    const group = this.openGroups.pop();
    if (!group) return false;
    const outer = this.openGroups.at(-1);
    if (group.levels >= MOST_LEVELS_AT_ONCE || this.tokens.length > MANY_TOKENS) {
      const node = this.parse(this.tokens.splice(group.index));
      this.tokens.push({ kind: 'primary', start: group.start, end: closing.end, meaning: () => node });
    } else if (outer) {
      outer.levels = Math.max(outer.levels, group.levels + 1);
    }
    return true;
  }
}

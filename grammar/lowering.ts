// Runs the rows of the table: a primary and its operands become a node.
import { constant, type Expr } from './ast.js';
import { Destinations } from './destinations.js';
import type { Problems, Span } from './diagnostics.js';
import type { Lookups } from './host.js';
import { OperandError } from './operands/operand-error.js';
import { PRIMARIES } from './primaries/index.js';
import type { Context, Operands, Settings } from './primaries/primary.js';
import { findLookalike } from './typography.js';
import { OPS } from './vocabulary.js';
import type { Word } from './words.js';

export interface LoweringOptions {
  readonly dialect: 'inoq' | 'lipe';
  readonly lookups: Lookups;
  readonly checkOnly: boolean;
}

export class Lowering {
  readonly settings: Settings = { dayStart: false, regexSyntax: 0, minDepth: 0n, maxDepth: undefined };
  readonly destinations = new Destinations();

  constructor(
    private readonly options: LoweringOptions,
    private readonly problems: Problems,
  ) {}

  /** A bad operand is reported, and a stand-in returned so that parsing can go on. */
  typed(name: Word, operands: readonly Word[], span: Span): Expr {
    try {
      return this.lower(
        name.text,
        operands.map(({ text }) => text),
        span,
      );
    } catch (error) {
      if (!(error instanceof OperandError)) throw error;
      const word = operands.at(error.operand) ?? name;
      const advice = findLookalike(word.text)?.message ?? (/.\)$/.test(word.text) && 'put a space before )');
      this.problems.error(advice ? `${error.message} (${advice})` : error.message, word);
      return constant(true, span);
    }
  }

  lower(name: string, operands: readonly string[], span?: Span): Expr {
    const { dialect, lookups, checkOnly } = this.options;
    const context: Context = {
      name,
      dialect,
      lookups,
      settings: this.settings,
      destinations: this.destinations,
      warn: (message) => {
        this.problems.warn(message, span);
      },
      missing: (message) => {
        if (!checkOnly) throw new OperandError(message);
        this.problems.warn(message, span);
      },
      expand: (other, ...its) => this.lower(other, its, span),
    };
    const lowered = PRIMARIES.get(name)?.lower(operands as Operands, context);
    if (!lowered) return { ...constant(true, span), option: true };
    if ('kind' in lowered) return { ...lowered, span };
    const acts = OPS[lowered.op].role === 'action';
    return { kind: 'leaf', operation: lowered, origin: [name, ...operands], span, acts };
  }
}

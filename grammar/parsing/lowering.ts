// Runs the rows of the table: a primary and its operands become a node.
import { constant, operation, type Expr } from '../ast.js';
import { Destinations } from '../primaries/destinations.js';
import type { Problems, Span } from '../diagnostics.js';
import type { Dialect } from '../dialects.js';
import type { Lookups } from '../host.js';
import { NotOnThisHost, OperandError } from '../operands/operand-error.js';
import { PRIMARIES } from '../primaries/index.js';
import type { Context, Operands, Primary, Settings } from '../primaries/primary.js';
import { findLookalike } from '../messages/typography.js';
import { DEFAULT_REGEX_SYNTAX, OPS } from '../vocabulary.js';
import type { Word } from '../words.js';

export interface LoweringOptions {
  readonly dialect: Dialect;
  readonly lookups: Lookups;
  readonly checkOnly: boolean;
  readonly fromDirectories?: boolean | undefined;
  /** The expression was accepted before, perhaps by an earlier release. */
  readonly isRepeat?: boolean | undefined;
}

export class Lowering {
  readonly settings: Settings = {
    dayStart: false,
    regexSyntax: DEFAULT_REGEX_SYNTAX,
    minDepth: 0n,
    maxDepth: undefined,
  };
  readonly destinations: Destinations;

  constructor(
    private readonly options: LoweringOptions,
    private readonly problems: Problems,
  ) {
    this.destinations = new Destinations(!options.isRepeat);
  }

  /** A bad operand is reported, and a stand-in returned so that parsing can go on. */
  typed(name: Word, operands: readonly Word[], span: Span, meaning?: Primary['lower']): Expr {
    const texts = operands.map(({ text }) => text);
    try {
      return this.lower(name.text, texts, span, meaning);
    } catch (error) {
      if (!(error instanceof OperandError)) throw error;
      if (error instanceof NotOnThisHost && this.options.checkOnly) {
        this.problems.warn(error.message, span);
        // A test that the optimizer can conclude nothing from.
        const opaque = operation('unknown');
        return { kind: 'leaf', operation: opaque, origin: [name.text, ...texts], span, acts: false };
      }
      const word = operands.at(error.operand) ?? name;
      const advice = findLookalike(word.text)?.message ?? (/.\)$/.test(word.text) && 'put a space before )');
      this.problems.error(advice ? `${error.message} (${advice})` : error.message, word);
      return constant(true, span);
    }
  }

  /** `meaning` takes the place of the table's row, for a dialect that has its own. */
  lower(name: string, operands: readonly string[], span?: Span, meaning = PRIMARIES.get(name)?.lower): Expr {
    const { dialect, lookups } = this.options;
    const context: Context = {
      name,
      dialect,
      fromDirectories: this.options.fromDirectories === true,
      lookups,
      settings: this.settings,
      destinations: this.destinations,
      warn: (message) => {
        this.problems.warn(message, span);
      },
      advise: (message) => {
        this.problems.advise(message, span);
      },
      warnOfLostTest: (message) => {
        this.problems.warnOfLostTest(message, span);
      },
      expand: (other, ...its) => this.lower(other, its, span),
    };
    const lowered = meaning?.(operands as Operands, context);
    if (!lowered) return { ...constant(true, span), option: true };
    if ('kind' in lowered) return { ...lowered, span };
    const acts = OPS[lowered.op].role === 'action';
    return { kind: 'leaf', operation: lowered, origin: [name, ...operands], span, acts };
  }
}

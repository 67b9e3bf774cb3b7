// The grammar of the operators. It parses one level of parentheses at a time, innermost first, and sees a finished
// group as one operand: recursion through Chevrotain would exhaust the stack well short of the nesting limit.
import { createToken, createTokenInstance, EmbeddedActionsParser, type IToken } from 'chevrotain';
import { chain, not, type Expr } from '../ast.js';
import { conjunction, warnOfLooseOr } from './chains.js';
import type { Problems, Span } from '../diagnostics.js';
import type { Word } from '../words.js';

type Connective = 'not' | 'and' | 'or' | 'comma';

type Item =
  | { readonly kind: 'operand'; readonly span: Span; readonly node: Expr }
  | { readonly kind: Connective; readonly span: Word };

type Parse = (items: readonly Item[], problems: Problems) => Expr;

const itemOf = (token: IToken): Item => token.payload as Item;

/** Built on first use: loading Chevrotain is a fifth of the start-up, and a plain list of tests needs none of it. */
function buildParser(): Parse {
  const tokens = {
    operand: createToken({ name: 'Operand' }),
    not: createToken({ name: 'Not' }),
    and: createToken({ name: 'And' }),
    or: createToken({ name: 'Or' }),
    comma: createToken({ name: 'Comma' }),
  };

  class OperatorParser extends EmbeddedActionsParser {
    constructor() {
      super(Object.values(tokens), { skipValidations: true, maxLookahead: 1 });
      this.performSelfAnalysis();
    }

    /** list = alternation { "," alternation } */
    readonly list = this.RULE('list', (problems: Problems): Expr => {
      const operands: Expr[] = [];
      this.AT_LEAST_ONE_SEP({
        SEP: tokens.comma,
        DEF: () => operands.push(this.SUBRULE(this.alternation, { ARGS: [problems] })),
      });
      return this.ACTION(() => chain('comma', operands));
    });

    /** alternation = sequence { "-o" sequence } */
    private readonly alternation = this.RULE('alternation', (problems: Problems): Expr => {
      const operands: Expr[] = [];
      this.AT_LEAST_ONE_SEP({ SEP: tokens.or, DEF: () => operands.push(this.SUBRULE(this.sequence)) });
      return this.ACTION(() => {
        warnOfLooseOr(operands, problems);
        return chain('or', operands);
      });
    });

    /** sequence = negation { [ "-a" ] negation } */
    private readonly sequence = this.RULE('sequence', (): Expr => {
      const operands = [this.SUBRULE(this.negation)];
      this.MANY(() => {
        this.OPTION(() => this.CONSUME(tokens.and));
        operands.push(this.SUBRULE2(this.negation));
      });
      return this.ACTION(() => conjunction(operands));
    });

    /** negation = { "!" } ( primary | "(" list ")" ) */
    private readonly negation = this.RULE('negation', (): Expr => {
      const signs: IToken[] = [];
      this.MANY(() => signs.push(this.CONSUME(tokens.not)));
      const token = this.CONSUME(tokens.operand);
      return this.ACTION(() => {
        const { node, span } = itemOf(token) as Extract<Item, { kind: 'operand' }>;
        return signs.reduceRight(
          (operand, sign) => not(operand, { start: sign.startOffset, end: span.end }),
          node,
        );
      });
    });
  }

  const parser = new OperatorParser();
  return (items, problems) => {
    parser.input = items.map((item) => {
      const token = createTokenInstance(
        tokens[item.kind],
        '',
        item.span.start,
        item.span.end,
        NaN,
        NaN,
        NaN,
        NaN,
      );
      token.payload = item;
      return token;
    });
    const expression = parser.list(problems);
    // A level refuses an operator that follows no operand, so what is left to go wrong is an operator at the end.
    const last = items.at(-1);
    if (parser.errors.length > 0 && last && last.kind !== 'operand') {
      problems.fail(`expected a test or action after ${last.span.text}`, last.span);
    }
    return expression;
  };
}

let parseOperators: Parse | undefined;

/** What stands between one pair of parentheses, or outside them all. */
export class Level {
  private readonly items: Item[] = [];

  constructor(readonly opening?: Word) {}

  get isEmpty(): boolean {
    return this.items.length === 0;
  }

  addOperand(node: Expr, span: Span): void {
    this.items.push({ kind: 'operand', span, node });
  }

  addOperator(kind: Connective, word: Word, problems: Problems): void {
    const last = this.items.at(-1)?.kind;
    // Not left to the parser, so that a flood of operators is refused at once.
    if (kind !== 'not' && last !== 'operand')
      problems.fail(`expected a test or action before ${word.text}`, word);
    // Three negations are one.
    if (last === 'not' && this.items.at(-2)?.kind === 'not') this.items.pop();
    else this.items.push({ kind, span: word });
  }

  parse(problems: Problems): Expr {
    const operands = this.items.filter((item) => item.kind === 'operand');
    if (operands.length === this.items.length) return conjunction(operands.map(({ node }) => node));
    return (parseOperators ??= buildParser())(this.items, problems);
  }
}

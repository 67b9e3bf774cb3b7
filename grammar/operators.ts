// The grammar of the operators. It parses one level of parentheses at a time, innermost first, and sees a finished
// group as one operand: recursion through Chevrotain would exhaust the stack well short of the nesting limit.
import {
  createToken,
  createTokenInstance,
  EmbeddedActionsParser,
  EOF,
  type IToken,
  type TokenType,
} from 'chevrotain';
import { chain, not, type Expr } from './ast.js';
import { conjunction, warnOfLooseOr } from './chains.js';
import type { Problems, Span } from './diagnostics.js';
import type { Word } from './words.js';

const TOKENS = {
  operand: createToken({ name: 'Operand' }),
  not: createToken({ name: 'Not' }),
  and: createToken({ name: 'And' }),
  or: createToken({ name: 'Or' }),
  comma: createToken({ name: 'Comma' }),
};

const spanOf = (token: IToken): Span => ({
  start: token.startOffset,
  end: token.endOffset ?? token.startOffset,
});

const tokenAt = (type: TokenType, text: string, { start, end }: Span): IToken =>
  createTokenInstance(type, text, start, end, NaN, NaN, NaN, NaN);

class OperatorParser extends EmbeddedActionsParser {
  /** Each -o list of the last parse. */
  alternations: Expr[][] = [];

  constructor() {
    super(Object.values(TOKENS), { skipValidations: true, maxLookahead: 1 });
    this.performSelfAnalysis();
  }

  /** list = alternation { "," alternation } */
  readonly list = this.RULE('list', (): Expr => {
    const operands: Expr[] = [];
    this.AT_LEAST_ONE_SEP({ SEP: TOKENS.comma, DEF: () => operands.push(this.SUBRULE(this.alternation)) });
    return this.ACTION(() => chain('comma', operands));
  });

  /** alternation = sequence { "-o" sequence } */
  private readonly alternation = this.RULE('alternation', (): Expr => {
    const operands: Expr[] = [];
    this.AT_LEAST_ONE_SEP({ SEP: TOKENS.or, DEF: () => operands.push(this.SUBRULE(this.sequence)) });
    return this.ACTION(() => {
      this.alternations.push(operands);
      return chain('or', operands);
    });
  });

  /** sequence = negation { [ "-a" ] negation } */
  private readonly sequence = this.RULE('sequence', (): Expr => {
    const operands = [this.SUBRULE(this.negation)];
    this.MANY(() => {
      this.OPTION(() => this.CONSUME(TOKENS.and));
      operands.push(this.SUBRULE2(this.negation));
    });
    return this.ACTION(() => conjunction(operands));
  });

  /** negation = { "!" } ( primary | "(" list ")" ) */
  private readonly negation = this.RULE('negation', (): Expr => {
    const signs: IToken[] = [];
    this.MANY(() => signs.push(this.CONSUME(TOKENS.not)));
    const token = this.CONSUME(TOKENS.operand);
    return this.ACTION(() =>
      signs.reduceRight<Expr>(
        (operand, sign) => not(operand, { start: sign.startOffset, end: spanOf(token).end }),
        token.payload as Expr,
      ),
    );
  });
}

let parser: OperatorParser | undefined;

/** The tokens between one pair of parentheses, or outside them all. */
export class Level {
  private readonly tokens: IToken[] = [];

  constructor(readonly opening?: Word) {}

  get isEmpty(): boolean {
    return this.tokens.length === 0;
  }

  addOperand(operand: Expr, span: Span): void {
    const token = tokenAt(TOKENS.operand, '', span);
    token.payload = operand;
    this.tokens.push(token);
  }

  addOperator(operator: Exclude<keyof typeof TOKENS, 'operand'>, word: Word, problems: Problems): void {
    const last = this.tokens.at(-1);
    if (operator !== 'not' && last?.tokenType !== TOKENS.operand) {
      // Not left to the parser, so that a flood of operators is refused at once.
      problems.fail(`expected a test or action before ${word.text}`, word);
    }
    // Three negations are one.
    const third = last?.tokenType === TOKENS.not && this.tokens.at(-2)?.tokenType === TOKENS.not;
    if (third) this.tokens.pop();
    else this.tokens.push(tokenAt(TOKENS[operator], word.text, word));
  }

  parse(problems: Problems): Expr {
    parser ??= new OperatorParser();
    parser.input = this.tokens;
    parser.alternations = [];
    const expression = parser.list();
    const fault = parser.errors[0]?.token;
    const culprit = fault?.tokenType === EOF ? this.tokens.at(-1) : fault;
    if (culprit) problems.fail(`expected a test or action after ${culprit.image}`, spanOf(culprit));
    for (const branches of parser.alternations) warnOfLooseOr(branches, problems);
    return expression;
  }
}

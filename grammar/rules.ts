// The grammar of an expression, from the operator that binds least to the one that binds most.
import { createToken, createTokenInstance, EmbeddedActionsParser, type IToken } from 'chevrotain';
import { chain, not, type Expr } from './ast.js';
import type { Problems, Span } from './diagnostics.js';
import { conjunction, warnOfLooseOr } from './parsing/chains.js';
import type { PrimaryToken, Token } from './tokens.js';

const Primary = createToken({ name: 'Primary' });
const Open = createToken({ name: 'Open' });
const Close = createToken({ name: 'Close' });
const Not = createToken({ name: 'Not' });
const And = createToken({ name: 'And' });
const Or = createToken({ name: 'Or' });
const Comma = createToken({ name: 'Comma' });

const TOKEN_TYPES = { primary: Primary, open: Open, close: Close, not: Not, and: And, or: Or, comma: Comma };

const spanOf = (first: IToken, last: IToken): Span => ({
  start: first.startOffset,
  end: (last.payload as Token).end,
});

export class Rules extends EmbeddedActionsParser {
  /** Gets the warnings about the current input. */
  problems: Problems | undefined;

  /** Chevrotain's check of the rules would slow every start, so a test asks for it instead. */
  constructor({ validate = false } = {}) {
    super(Object.values(TOKEN_TYPES), { maxLookahead: 1, skipValidations: !validate });
    this.performSelfAnalysis();
  }

  /** list = alternation { "," alternation } */
  readonly list = this.RULE('list', (): Expr => {
    const operands: Expr[] = [];
    this.AT_LEAST_ONE_SEP({ SEP: Comma, DEF: () => operands.push(this.SUBRULE(this.alternation)) });
    return this.ACTION(() => chain('comma', operands));
  });

  /** alternation = sequence { "-o" sequence } */
  private readonly alternation = this.RULE('alternation', (): Expr => {
    const operands: Expr[] = [];
    this.AT_LEAST_ONE_SEP({ SEP: Or, DEF: () => operands.push(this.SUBRULE(this.sequence)) });
    return this.ACTION(() => {
      if (this.problems) warnOfLooseOr(operands, this.problems);
      return chain('or', operands);
    });
  });

  /** sequence = negation { [ "-a" ] negation } */
  private readonly sequence = this.RULE('sequence', (): Expr => {
    const operands = [this.SUBRULE(this.negation)];
    this.MANY(() => {
      this.OPTION(() => this.CONSUME(And));
      operands.push(this.SUBRULE2(this.negation));
    });
    return this.ACTION(() => conjunction(operands));
  });

  /** negation = { "!" } ( primary | group ) */
  private readonly negation = this.RULE('negation', (): Expr => {
    const signs: IToken[] = [];
    this.MANY(() => signs.push(this.CONSUME(Not)));
    const operand = this.OR([
      { ALT: () => this.SUBRULE(this.primary) },
      { ALT: () => this.SUBRULE(this.group) },
    ]);
    return this.ACTION(() =>
      signs.reduceRight((inner, sign) => not(inner, spanOf(sign, this.LA(0))), operand),
    );
  });

  /** group = "(" list ")" */
  private readonly group = this.RULE('group', (): Expr => {
    const open = this.CONSUME(Open);
    const inner = this.SUBRULE(this.list);
    const close = this.CONSUME(Close);
    return this.ACTION(() => ({ ...inner, span: spanOf(open, close), grouped: true }));
  });

  /** primary = a name in primaries/, and as many words as its row there asks for */
  private readonly primary = this.RULE('primary', (): Expr => {
    const primary = this.CONSUME(Primary);
    return this.ACTION(() => (primary.payload as PrimaryToken).meaning());
  });
}

function instanceOf(token: Token): IToken {
  const instance = createTokenInstance(TOKEN_TYPES[token.kind], '', token.start, token.end - 1, 0, 0, 0, 0);
  instance.payload = token;
  return instance;
}

let rules: Rules | undefined;

/** The tree, or else the token that no rule can take; undefined stands for the end. */
export function applyRules(
  tokens: readonly Token[],
  problems: Problems,
): Expr | { stuckAt: Token | undefined } {
  rules ??= new Rules();
  try {
    rules.input = tokens.map(instanceOf);
    rules.problems = problems;
    const tree = rules.list();
    const [error] = rules.errors;
    return error ? { stuckAt: error.token.payload as Token | undefined } : tree;
  } finally {
    rules.input = [];
    rules.problems = undefined;
  }
}

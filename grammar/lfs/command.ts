// The options of one command line, in the order in which they were given.
import { constant, not, type Expr, type Leaf } from '../ast.js';
import { cite, type Problems, type Source, type Span } from '../diagnostics.js';
import { MAX_PRIMARIES } from '../limits.js';
import type { Lowering } from '../parsing/lowering.js';
import type { Context } from '../primaries/primary.js';
import { OPS, type Operation } from '../vocabulary.js';
import { wordsOf, type Word } from '../words.js';
import { awaitsValue, optionsIn, type OptionName } from './options.js';

export interface Given {
  readonly name: OptionName;
  /** As `Option.spelling`. */
  readonly word: Word;
  readonly operand: Word | undefined;
  /** Empty without an operand. */
  readonly value: string;
  readonly negated: boolean;
  readonly span: Span;
}

/** What an option means. It may throw an OperandError. */
export type Meaning = (given: Given, context: Context) => Expr;

const NO_TESTS: readonly OptionName[] = [
  'help',
  'lazy',
  'ls',
  'maxdepth',
  'mindepth',
  'print',
  'print0',
  'printf',
  'skip',
  'threads',
];

const wordsFor = ({ word, operand }: Given): string[] => {
  if (!operand) return [word.text];
  return word.text === '--foreign' ? [`${word.text}=${operand.text}`] : [word.text, operand.text];
};

/** The option without its `!`. In a plan it is written with two dashes, which tells it from inoq's own tests. */
export const leaf = (given: Given, operation: Operation): Leaf => ({
  kind: 'leaf',
  operation,
  origin: wordsFor(given),
  span: given.span,
  acts: OPS[operation.op].role === 'action',
});

/** For an operation that has the option's `!` worked into it. */
export const leafWithSign = (given: Given, operation: Operation): Leaf => ({
  ...leaf(given, operation),
  origin: [...(given.negated ? ['!'] : []), ...wordsFor(given)],
});

export const signed = ({ negated }: Given, test: Expr): Expr => (negated ? not(test) : test);

function readOptions(source: Source, problems: Problems): Given[] {
  const all: Given[] = [];
  const words = wordsOf(source);
  let bang: Word | undefined;
  const ignoreBang = (reason: string): void => {
    if (bang) problems.warn(`as in lfs find, this ! does nothing: ${reason}`, bang);
    bang = undefined;
  };
  for (const word of words) {
    if (word.text === '!') {
      ignoreBang('two count as one');
      bang = word;
      continue;
    }
    const options = optionsIn(word.text);
    if (typeof options === 'string') problems.fail(options, word);
    for (const option of options) {
      const { name, spelling, attached, placeholder = '' } = option;
      let operand = attached === undefined ? undefined : { ...word, text: attached };
      if (awaitsValue(option)) {
        operand = words.next().value;
        if (!operand)
          problems.fail(`${cite(word.text)} needs a value; expected ${spelling} ${placeholder}`, word);
      }
      if (name === 'help') problems.fail('--help is no test, and belongs on the command line', word);
      if (NO_TESTS.includes(name)) ignoreBang(`${spelling} is no test`);
      const span = { start: (bang ?? word).start, end: (operand ?? word).end };
      const value = operand?.text ?? '';
      all.push({
        name,
        word: { ...word, text: spelling },
        operand,
        value,
        negated: bang !== undefined,
        span,
      });
      bang = undefined;
      if (all.length > MAX_PRIMARIES)
        problems.fail(`there are more than the limit of ${MAX_PRIMARIES} options`, word);
    }
  }
  ignoreBang('no test follows it');
  return all;
}

export class Command {
  private readonly options: readonly Given[];

  constructor(
    source: Source,
    readonly lowering: Lowering,
    readonly problems: Problems,
  ) {
    this.options = readOptions(source, problems);
  }

  all(...names: OptionName[]): Given[] {
    return this.options.filter(({ name }) => names.includes(name));
  }

  /** lfs keeps one value for most options. */
  last(...names: OptionName[]): Given | undefined {
    const all = this.all(...names);
    const last = all.pop();
    for (const earlier of all) if (last) this.warnOfReplacing(earlier, last);
    return last;
  }

  warnOfReplacing(earlier: Given, later: Given): void {
    if (earlier.value === later.value && earlier.negated === later.negated) return;
    this.problems.warn(
      `as in lfs find, this is ignored: the later ${later.word.text} replaces it`,
      earlier.span,
    );
  }

  /** A bad value is reported, and stood in for. */
  lower(given: Given, meaning: Meaning): Expr {
    const operands = given.operand ? [given.operand] : [];
    return this.lowering.typed(given.word, operands, given.span, (_, context) => meaning(given, context));
  }

  /** Undefined if the value is bad, which is reported. */
  read<Value>(given: Given, reader: (value: string) => Value): Value | undefined {
    let read: Value | undefined;
    this.lower(given, ({ value }) => {
      read = reader(value);
      return constant(true);
    });
    return read;
  }

  /** A test for the last of each of these options that was given. */
  lowerEach(meanings: Partial<Record<OptionName, Meaning>>): Expr[] {
    return Object.entries(meanings).flatMap(([name, meaning]) => {
      const given = this.last(name as OptionName);
      return given ? [this.lower(given, meaning)] : [];
    });
  }
}

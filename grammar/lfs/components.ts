// Tests on the components of a layout. To lfs find, a file with a plain layout or none has a count of 0, and yet
// one component that spans the whole file.
import { chain, not, operation, type Expr, type Leaf } from '../ast.js';
import { flagBits } from '../operands/choices.js';
import { compare, MAX_U64, roundedUp, splitSign } from '../operands/numbers.js';
import { complement, intervalsOf, type Interval } from '../operands/ranges.js';
import { conjunction } from '../parsing/chains.js';
import { COMPONENT_FLAGS } from '../primaries/lustre.js';
import { bits, range } from '../primaries/primary.js';
import type { Field, Operation } from '../vocabulary.js';
import { leafWithSign, type Command, type Given, type Meaning } from './command.js';
import { count, layoutSize, size } from './numbers.js';

const LFS_FLAGS = { ...COMPONENT_FLAGS, link_id: 0x40000000 };
const INSTANTIATED = 0x10n;

const signedRange = ({ negated }: Given, field: Field, values: Interval): Operation =>
  range(field, negated ? complement(intervalsOf(range(field, [values]).numbers)) : [values]);

function passes({ op, numbers }: Operation, value: bigint): boolean {
  if (op === 'bits') return (value & (numbers[0] ?? 0n)) === numbers[1];
  return intervalsOf(numbers).some(([low, high]) => low <= value && value <= high);
}

const componentCount: Meaning = (given, context) => {
  const test = signedRange(given, 'componentCount', count(given.value));
  const composite = chain('and', [context.expand('-layout-kind', 'composite'), leafWithSign(given, test)]);
  return passes(test, 0n)
    ? chain('or', [context.expand('-layout-kind', 'none,plain'), composite])
    : composite;
};

function end(text: string): Interval {
  const [sign, rest] = splitSign(text === '-1' ? 'eof' : text);
  return /^(?:eof|-1)$/i.test(rest) ? compare(sign, [MAX_U64, MAX_U64]) : roundedUp(layoutSize(text));
}

/** `!` swaps the flags that must be set with those that must be clear. */
function flags({ value, negated }: Given): Operation {
  const [mask, set] = flagBits(value, 'a component flag', LFS_FLAGS);
  return bits('componentFlags', [mask, negated ? mask ^ set : set]);
}

const ofComponent =
  (part: (given: Given) => Operation): Meaning =>
  (given) =>
    leafWithSign(given, operation('component', 'none', { parts: [part(given)] }));

/** The scanner gives a file without a layout no component, so whether lfs's would pass is settled here. */
function withLayoutless(test: Leaf, { lowering }: Command): Expr {
  const wouldPass = (componentFlags: bigint): boolean => {
    const values: Partial<Record<Field, bigint>> = { componentEnd: MAX_U64, componentFlags };
    return test.operation.parts.every((part) => passes(part, values[part.field] ?? 0n));
  };
  const [directories, others] = [wouldPass(0n), wouldPass(INSTANTIATED)];
  if (!directories && !others) return test;
  const isDirectory = lowering.lower('-type', ['d'], test.span);
  const types = directories === others ? [] : [directories ? isDirectory : not(isDirectory)];
  return chain('or', [chain('and', [lowering.lower('-layout-kind', ['none'], test.span), ...types]), test]);
}

export function componentTests(command: Command): Expr[] {
  const ofOne = conjunction(
    command.lowerEach({
      'comp-start': ofComponent((given) =>
        signedRange(given, 'componentStart', roundedUp(size(given.value, 1n))),
      ),
      'comp-end': ofComponent((given) => signedRange(given, 'componentEnd', end(given.value))),
      'comp-flags': ofComponent(flags),
    }),
  );
  return [
    ...command.lowerEach({ 'comp-count': componentCount }),
    ...(ofOne.kind === 'leaf' ? [withLayoutless(ofOne, command)] : []),
  ];
}

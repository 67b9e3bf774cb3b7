// Joins tests of one field into one test: ranges into a range, patterns and FIDs into a set.
import { chain, constant, cover, not, transform, type Expr, type Leaf } from '../../grammar/ast.js';
import {
  ascending,
  complement,
  intersection,
  intervalsOf,
  UNBOUNDED,
  union,
  type Interval,
} from '../../grammar/operands/ranges.js';
import { FIELDS, type Operation } from '../../grammar/vocabulary.js';
import { unparse } from '../unparse.js';
import type { Pass, PassContext } from './pass.js';
import { rewriteRuns } from './runs.js';

type Junction = 'and' | 'or';

/** A test, perhaps under `!`. */
interface Term {
  readonly node: Expr;
  readonly test: Leaf;
  readonly negated: boolean;
}

type Group = [Term, ...Term[]];

/** A set this large is not merged again, or deep nesting would copy it once for each level. */
const LARGE = 256;

const isNumeric = ({ op }: Operation): boolean => op === 'range' || op === 'age';

function termOf(node: Expr): Term | undefined {
  const test = node.kind === 'not' ? node.operand : node;
  return test.kind === 'leaf' ? { node, test, negated: test !== node } : undefined;
}

/** `a -o b` and `! a ! b` both ask whether any value is in a union, which holds however many values there are. */
const isUnion = (junction: Junction, { negated }: Term): boolean => negated === (junction === 'and');

/** Terms with the same key can be merged. */
function keyOf(junction: Junction, term: Term): string | undefined {
  const { operation } = term.test;
  const { op, field, flags, numbers, parts } = operation;
  if (numbers.length + parts.length > LARGE) return undefined;
  const { values } = FIELDS[field];
  const key = `${op} ${field} ${flags.join()}`;
  // Only where there is exactly one value is `! test` a test for the complement.
  if (isNumeric(operation) && values === 'one') return key;
  if (isUnion(junction, term))
    return isNumeric(operation) || op === 'match' || op === 'fid' || op === 'under'
      ? `any ${key}`
      : undefined;
  return isNumeric(operation) && values === 'optional' ? `all ${key}` : undefined;
}

/** Only times and ages go below zero. */
const possible = ({ field }: Operation, set: readonly Interval[]): readonly Interval[] =>
  FIELDS[field].kind === 'time' ? set : set.filter(([, high]) => high >= 0n);

function mergeOperations(junction: Junction, group: Group, negated: boolean): Operation {
  const first = group[0].test.operation;
  const operations = group.map(({ test }) => test.operation);
  if (first.op === 'fid') {
    return { ...first, numbers: [...new Set(operations.flatMap(({ numbers }) => numbers))].sort(ascending) };
  }
  if (first.op === 'match' || first.op === 'under') {
    const identity = ({ op, flags, numbers, strings }: Operation): string =>
      `${op} ${flags.join()} ${numbers.join()} ${strings.join('\0')}`;
    const distinct = new Map(operations.flatMap(({ parts }) => parts).map((part) => [identity(part), part]));
    return { ...first, parts: [...distinct.values()] };
  }
  const sets = group.map((term) => {
    const set = intervalsOf(term.test.operation.numbers);
    return term.negated === negated ? set : complement(set);
  });
  const merged = negated === (junction === 'and') ? union(sets.flat()) : intersection(sets);
  return { ...first, numbers: possible(first, merged).flat() };
}

const sameSet = (a: Operation, b: Operation): boolean =>
  a.parts.length === b.parts.length &&
  a.numbers.length === b.numbers.length &&
  a.numbers.every((number, index) => number === b.numbers[index]);

/** A test that can be unknown stays even if no value passes it: it leaves those files undecided. */
function settle(test: Leaf): Expr {
  const { operation, span } = test;
  const { certain, values } = FIELDS[operation.field];
  if (!isNumeric(operation) || !certain) return test;
  const [first] = possible(operation, intervalsOf(operation.numbers));
  if (!first) return constant(false, span);
  return values === 'one' && first[0] <= 0n && first[1] === UNBOUNDED ? constant(true, span) : test;
}

const neverPasses = (operation: Operation): boolean =>
  isNumeric(operation) && possible(operation, intervalsOf(operation.numbers)).length === 0;

function mergeGroup(junction: Junction, group: Group, context: PassContext): Expr {
  if (group.length === 1) return group[0].node;
  const negated = group.every((term) => term.negated);
  const operation = mergeOperations(junction, group, negated);
  const before = chain(
    junction,
    group.map(({ node }) => node),
  );
  if (!negated && neverPasses(operation) && !group.some(({ test }) => neverPasses(test.operation))) {
    context.problems.warn('these tests contradict each other, so together they can never match', before.span);
  }
  const sufficient = group.find(
    (term) => term.negated === negated && sameSet(term.test.operation, operation),
  );
  const origin = negated
    ? chain(
        junction === 'and' ? 'or' : 'and',
        group.map(({ test }) => test),
      )
    : before;
  const span = cover(group.map(({ node }) => node));
  const test = settle(sufficient?.test ?? { kind: 'leaf', operation, origin, span, acts: false });
  const after = negated ? not(test) : test;
  context.rewrote(before, after);
  return after;
}

function mergeRun(junction: Junction, run: readonly Expr[], context: PassContext): Expr[] {
  const groups = new Map<string, Group>();
  const slots: (Expr | Group)[] = [];
  for (const node of run) {
    const term = termOf(node);
    const key = term && keyOf(junction, term);
    const group = key === undefined ? undefined : groups.get(key);
    if (!term || key === undefined) slots.push(node);
    else if (group) group.push(term);
    else {
      const started: Group = [term];
      groups.set(key, started);
      slots.push(started);
    }
  }
  return slots.map((slot) => (Array.isArray(slot) ? mergeGroup(junction, slot, context) : slot));
}

export const merge: Pass = (root, context) =>
  transform(root, (node) => {
    const { kind } = node;
    if (kind === 'and' || kind === 'or') return rewriteRuns(node, (run) => mergeRun(kind, run, context));
    if (node.kind !== 'leaf') return node;
    if (neverPasses(node.operation)) context.problems.warn(`${unparse(node, 60)} can never match`, node.span);
    const settled = settle(node);
    if (settled !== node) context.rewrote(node, settled);
    return settled;
  });

// `! -pool flash` is meant for files, but a directory has no objects, and so passes it too.
import { childrenOf, foldTree, type Expr, type Leaf, type Not } from '../grammar/ast.js';
import type { Problems } from '../grammar/diagnostics.js';
import { intervalsOf } from '../grammar/operands/ranges.js';
import { FILE_TYPES } from '../grammar/primaries/inode.js';
import type { Field, Operation } from '../grammar/vocabulary.js';
import { generate } from './codegen.js';

/** Without a layout, the first are 0, and the others have no value. */
const COUNTS: readonly Field[] = ['stripeCount', 'stripeSize', 'mirrorCount', 'componentCount'];
const OTHERS: readonly Field[] = ['ost', 'pattern', 'extensionSize', 'mirrorState'];

const includes = ({ numbers }: Operation, value: number | undefined): boolean =>
  intervalsOf(numbers).some(([low, high]) => value !== undefined && low <= value && value <= high);

/** Undefined for what is no test of the layout. */
function passesWithoutLayout(test: Operation): boolean | undefined {
  if (test.op === 'component' || OTHERS.includes(test.field)) return false;
  if (test.op === 'match' && test.field === 'pool') return test.parts[0]?.strings[0] === '';
  return test.op === 'range' && COUNTS.includes(test.field) ? includes(test, 0) : undefined;
}

/** The layout tests that a directory fails, each with the `!` that turns it round. */
function negatedTests(root: Expr): Map<Leaf, Not> {
  const negated = new Map<Leaf, Not>();
  foldTree<{ node: Expr; sign: Not | undefined }, undefined>(
    { node: root, sign: undefined },
    ({ node, sign }) => {
      const below = node.kind !== 'not' ? sign : sign ? undefined : node;
      return childrenOf(node).map((child) => ({ node: child, sign: below }));
    },
    ({ node, sign }) => {
      if (sign && node.kind === 'leaf' && passesWithoutLayout(node.operation) === false)
        negated.set(node, sign);
    },
  );
  return negated;
}

/** Follows a directory without a default layout through the expression. One that -type asks for is no surprise. */
export function adviseOnNegatedLayouts(root: Expr, problems: Problems): void {
  const negated = negatedTests(root);
  if (negated.size === 0) return;
  // For each instruction that the directory can reach, a negation that let it get there.
  const reached = new Map<number, Not | undefined>([[0, undefined]]);
  for (const [index, { leaf, yes, no }] of generate(root).entries()) {
    if (!reached.has(index)) continue;
    const sign = reached.get(index) ?? negated.get(leaf);
    if (leaf.acts && sign) {
      problems.advise(
        'directories and symbolic links have no objects, so they pass this too; add -type f for files alone',
        sign.span,
      );
      return;
    }
    const isType = leaf.operation.op === 'range' && leaf.operation.field === 'type';
    if (isType && includes(leaf.operation, FILE_TYPES.d)) continue;
    const passes = isType ? false : passesWithoutLayout(leaf.operation);
    for (const target of passes === undefined ? [yes, no] : [passes ? yes : no])
      reached.set(target, reached.get(target) ?? sign);
  }
}

// What a chain of operands means beyond its operator, and the slip that precedence invites.
import { chain, cover, operation, type Expr, type Leaf } from '../ast.js';
import type { Problems } from '../diagnostics.js';

const isComponentTest = (node: Expr): node is Leaf =>
  node.kind === 'leaf' && node.operation.op === 'component' && !node.grouped;

const fuse = (tests: readonly Leaf[]): Leaf => ({
  kind: 'leaf',
  acts: false,
  span: cover(tests),
  operation: operation('component', 'none', { parts: tests.flatMap((test) => test.operation.parts) }),
  origin: tests.flatMap(({ origin }) => ('kind' in origin ? [] : origin)),
});

/** Operands joined by -a. As in lfs find, one component must pass all the component tests, up to an action. */
export function conjunction(typed: readonly Expr[]): Expr {
  if (typed.length === 1) return chain('and', typed);
  const slots: (Expr | Leaf[])[] = [];
  let fusing: Leaf[] | undefined;
  for (const operand of typed) {
    if (operand.acts) fusing = undefined;
    if (isComponentTest(operand)) {
      if (!fusing) slots.push((fusing = []));
      fusing.push(operand);
    } else if (operand.kind !== 'constant' || !operand.option) {
      slots.push(operand);
    }
  }
  return chain(
    'and',
    slots.map((slot) => (Array.isArray(slot) ? fuse(slot) : slot)),
  );
}

/** `-name a -o -name b -print` prints only b. `-name a -o -print`, with no test in the last branch, is an idiom. */
export function warnOfLooseOr(branches: readonly Expr[], problems: Problems): void {
  const last = branches.at(-1);
  if (branches.length < 2 || last?.kind !== 'and' || last.grouped || last.operands[0]?.acts) return;
  const action = last.operands.find((operand) => operand.acts);
  if (!action || branches.some((branch) => branch.acts && branch !== last)) return;
  problems.warn(
    '-a binds tighter than -o, so this action belongs to the last alternative alone; use \\( \\) to say what you mean',
    action.span,
  );
}

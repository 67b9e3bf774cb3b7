// Writes `A -prune -o B -prune` as `( A -o B ) -prune`, so that a long list of them becomes one set.
import { chain, type Expr, transform, withChildren } from '../../grammar/ast.js';
import type { Pass } from './pass.js';

interface Pruning {
  readonly node: Expr;
  readonly tests: Expr;
  readonly prune: Expr;
}

function pruningOf(node: Expr): Pruning | undefined {
  if (node.kind !== 'and') return undefined;
  const prune = node.operands.at(-1);
  if (prune?.kind !== 'leaf' || prune.operation.op !== 'prune') return undefined;
  const tests = chain('and', node.operands.slice(0, -1));
  return tests.acts ? undefined : { node, tests, prune };
}

export const gather: Pass = (root, context) =>
  transform(root, (node) => {
    if (node.kind !== 'or' || !node.acts) return node;
    const operands: Expr[] = [];
    let run: Pruning[] = [];
    const endRun = (): void => {
      const [first, second] = run;
      if (first && second) {
        const alternatives = run.flatMap(({ tests }) => (tests.kind === 'or' ? tests.operands : [tests]));
        const gathered = chain('and', [chain('or', alternatives), first.prune]);
        context.rewrote(
          chain(
            'or',
            run.map((one) => one.node),
          ),
          gathered,
        );
        operands.push(gathered);
      } else if (first) operands.push(first.node);
      run = [];
    };
    for (const operand of node.operands) {
      const pruning = pruningOf(operand);
      if (pruning) run.push(pruning);
      else {
        endRun();
        operands.push(operand);
      }
    }
    endRun();
    return withChildren(node, operands);
  });

import { withChildren, type Chain, type Expr } from '../../grammar/ast.js';

/** Rewrites each run of two or more pure operands. An action is a fence: nothing crosses it. */
export function rewriteRuns(node: Chain, rewrite: (run: readonly Expr[]) => readonly Expr[]): Expr {
  const operands: Expr[] = [];
  let run: Expr[] = [];
  const endRun = (): void => {
    for (const operand of run.length > 1 ? rewrite(run) : run) operands.push(operand);
    run = [];
  };
  for (const operand of node.operands) {
    if (operand.acts) {
      endRun();
      operands.push(operand);
    } else {
      run.push(operand);
    }
  }
  endRun();
  return withChildren(node, operands);
}

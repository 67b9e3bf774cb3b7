// Splices a chain into a parent of the same kind, so that later passes see whole lists.
import { childrenOf, foldTree, isChain, withChildren, type Expr } from '../../grammar/ast.js';
import type { Pass } from './pass.js';

/** From the top down: splicing level by level would copy a long list once for each level above it. */
function splicedChildren(node: Expr): readonly Expr[] {
  if (!isChain(node)) return childrenOf(node);
  const operands: Expr[] = [];
  const pending: Expr[] = [node];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next.kind !== node.kind) operands.push(next);
    else for (const operand of childrenOf(next).toReversed()) pending.push(operand);
  }
  return operands;
}

// It reports no rewrite, because both forms are written alike.
export const flatten: Pass = (root) => foldTree<Expr, Expr>(root, splicedChildren, withChildren);

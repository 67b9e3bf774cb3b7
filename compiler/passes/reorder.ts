// Sorts each run of pure tests by cost: inode fields, then xattrs, then names, then paths.
import { chain, childrenOf, leavesOf, transform, type Expr, type Leaf } from '../../grammar/ast.js';
import { costOf } from '../reads.js';
import type { Pass } from './pass.js';
import { rewriteRuns } from './runs.js';

const fromDayStart = ({ operation }: Leaf): boolean => operation.flags.includes('dayStart');

export const reorder: Pass = (root, context) => {
  // Nothing turns -daystart off, so the result can only be written down if the ages that use it stay last.
  const hasPlainAge = leavesOf(root).some((leaf) => leaf.operation.op === 'age' && !fromDayStart(leaf));
  const costs = new Map<Expr, number>();
  const cost = (node: Expr): number => costs.get(node) ?? 0;

  const measure = (node: Expr): number => {
    if (node.kind !== 'leaf') return childrenOf(node).reduce((most, child) => Math.max(most, cost(child)), 0);
    return hasPlainAge && fromDayStart(node) ? Number.MAX_SAFE_INTEGER : costOf(node.operation);
  };

  const sortRun = (kind: 'and' | 'or', run: readonly Expr[]): readonly Expr[] => {
    const sorted = run.toSorted((a, b) => cost(a) - cost(b));
    if (sorted.some((node, index) => node !== run[index]))
      context.rewrote(chain(kind, run), chain(kind, sorted));
    return sorted;
  };

  return transform(root, (node) => {
    const { kind } = node;
    const sorted = kind === 'and' || kind === 'or' ? rewriteRuns(node, (run) => sortRun(kind, run)) : node;
    costs.set(sorted, measure(sorted));
    return sorted;
  });
};

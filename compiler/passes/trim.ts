// Drops tests whose result no action depends on.
import {
  chain,
  childrenOf,
  constant,
  foldTree,
  isChain,
  withChildren,
  type Expr,
} from '../../grammar/ast.js';
import type { Pass } from './pass.js';

interface Use {
  readonly node: Expr;
  /** Whether its value decides anything. */
  readonly needed: boolean;
}

export const trim: Pass = (root, context) => {
  const drop = (node: Expr): void => {
    context.rewrote(node);
    if (node.kind === 'constant') return;
    context.problems.warnOfLostTest(
      'no action depends on this test; tests go before the action that they select for',
      node.span,
    );
  };

  const usesBelow = ({ node, needed }: Use): Use[] => {
    const children = childrenOf(node);
    const lastAction = children.findLastIndex((child) => child.acts);
    return children.flatMap((child, index) => {
      const decides =
        node.kind === 'comma' ? needed && index === children.length - 1 : needed || index < lastAction;
      if (decides || child.acts) return [{ node: child, needed: decides }];
      drop(child);
      return [];
    });
  };

  if (!root.acts) {
    if (root.kind !== 'constant') context.rewrote(root);
    return constant(false, root.span);
  }
  return foldTree<Use, Expr>({ node: root, needed: false }, usesBelow, ({ node, needed }, children) =>
    needed || isChain(node) || node.kind === 'leaf' ? withChildren(node, children) : chain('and', children),
  );
};

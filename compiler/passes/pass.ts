import type { Expr } from '../../grammar/ast.js';
import type { Problems } from '../../grammar/diagnostics.js';

export interface PassContext {
  readonly problems: Problems;
  /** Tells `explain` of one rewrite. `after` is absent for a removal. */
  rewrote(before: Expr, after?: Expr): void;
}

/**
 * A pass keeps which actions run and which files are undecided, under three-valued logic: `x -o ! x` is not true
 * where x can be unknown. It takes time about linear in the size of the tree, however deep that is.
 */
export type Pass = (root: Expr, context: PassContext) => Expr;

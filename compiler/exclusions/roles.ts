// Which way each test steers a file: towards -delete and -exec, away from them, or both.
import { childrenOf, foldTree, type Expr, type Leaf } from '../../grammar/ast.js';

export interface Role {
  /** Being true can lead a file to a change. */
  readonly selects: boolean;
  /** Being false can, so being true protects the file: `! -path X -delete`, or `-path X -o -delete`. */
  readonly excludes: boolean;
}

const isDelete = (node: Expr): boolean => node.kind === 'leaf' && node.operation.op === 'delete';

export const isChange = ({ operation: { op } }: Leaf): boolean =>
  op === 'delete' || op === 'exec' || op === 'execBatch';

function holdersOf(root: Expr, isHeld: (leaf: Leaf) => boolean): Set<Expr> {
  const holders = new Set<Expr>();
  foldTree<Expr, boolean>(root, childrenOf, (node, below) => {
    const holds = node.kind === 'leaf' ? isHeld(node) : below.includes(true);
    if (holds) holders.add(node);
    return holds;
  });
  return holders;
}

/** The leaves that steer at all, from left to right. */
export function rolesIn(root: Expr): Map<Leaf, Role> {
  const holders = holdersOf(root, isChange);
  const pruners = holders.size > 0 ? holdersOf(root, ({ operation }) => operation.op === 'prune') : holders;
  const roles = new Map<Leaf, Role>();
  const pending: [Expr, Role][] = holders.size > 0 ? [[root, { selects: false, excludes: false }]] : [];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, role] = next;
    if (node.kind === 'leaf' && (role.selects || role.excludes)) roles.set(node, role);
    let { selects, excludes } =
      node.kind === 'not' ? { selects: role.excludes, excludes: role.selects } : role;
    for (const child of childrenOf(node).toReversed()) {
      pending.push([child, { selects, excludes }]);
      if (node.kind === 'comma') selects = excludes = false;
      else if (node.kind === 'or') excludes ||= holders.has(child);
      else selects ||= holders.has(child);
      // What leads to -prune protects all that is below.
      if (node.kind === 'and') excludes ||= pruners.has(child);
      if (node.kind === 'and' && child.kind === 'leaf' && pruners.has(child)) selects = false;
      // In `A -delete -o B -delete`, passing A saves no file from the second -delete.
      if (node.kind === 'and' && isDelete(child)) excludes = false;
    }
  }
  return roles;
}

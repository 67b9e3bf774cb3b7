// The expression tree. It can be thousands of nodes deep, so nothing walks it by recursion.
import type { Span } from './diagnostics.js';
import type { Field, Op, Operation } from './vocabulary.js';

interface Node {
  /** Absent on what the compiler added. */
  readonly span: Span | undefined;
  /** Whether it holds an action, which makes it a fence for every rewrite. */
  readonly acts: boolean;
  /** Whether it was typed in parentheses. */
  readonly grouped?: boolean;
}

export interface Constant extends Node {
  readonly kind: 'constant';
  readonly value: boolean;
  /** An option such as -daystart: true, and left out of a chain. */
  readonly option?: boolean;
}

/** One test or action, lowered. It becomes one instruction. */
export interface Leaf extends Node {
  readonly kind: 'leaf';
  readonly operation: Operation;
  /** How to write it: its words, or the tests that were merged into it. */
  readonly origin: readonly string[] | Expr;
}

export interface Not extends Node {
  readonly kind: 'not';
  readonly operand: Expr;
}

/** Two or more operands. */
export interface Chain extends Node {
  readonly kind: 'and' | 'or' | 'comma';
  readonly operands: readonly Expr[];
}

export type Expr = Constant | Leaf | Not | Chain;

export const constant = (value: boolean, span?: Span): Constant => ({
  kind: 'constant',
  value,
  span,
  acts: false,
});

export const not = (operand: Expr, span = operand.span): Not => ({
  kind: 'not',
  operand,
  span,
  acts: operand.acts,
});

export function cover(nodes: readonly { readonly span: Span | undefined }[]): Span | undefined {
  let start = Infinity;
  let end = 0;
  for (const { span } of nodes) {
    start = Math.min(start, span?.start ?? start);
    end = Math.max(end, span?.end ?? end);
  }
  return start < end ? { start, end } : undefined;
}

/** With fewer than two operands, what the chain would amount to. */
export function chain(kind: Chain['kind'], operands: readonly Expr[]): Expr {
  if (operands.length < 2) return operands[0] ?? constant(kind !== 'or');
  return { kind, operands, span: cover(operands), acts: operands.some((operand) => operand.acts) };
}

export const operation = (op: Op, field: Field = 'none', rest: Partial<Operation> = {}): Operation => ({
  op,
  field,
  flags: rest.flags ?? [],
  numbers: rest.numbers ?? [],
  strings: rest.strings ?? [],
  parts: rest.parts ?? [],
});

export const isChain = (node: Expr): node is Chain => 'operands' in node;

export function childrenOf(node: Expr): readonly Expr[] {
  if (isChain(node)) return node.operands;
  return node.kind === 'not' ? [node.operand] : [];
}

/** The node itself if its children are the same. */
export function withChildren(node: Expr, children: readonly Expr[]): Expr {
  const old = childrenOf(node);
  if (old.length === children.length && old.every((child, index) => child === children[index])) return node;
  return isChain(node) ? chain(node.kind, children) : not(chain('and', children), node.span);
}

/** Visits the children of each node before the node, from left to right. */
export function foldTree<Item, Result>(
  root: Item,
  children: (item: Item) => readonly Item[],
  visit: (item: Item, results: Result[]) => Result,
): Result {
  const open = (item: Item): { item: Item; pending: readonly Item[]; results: Result[] } => ({
    item,
    pending: children(item),
    results: [],
  });
  const ancestors: ReturnType<typeof open>[] = [];
  for (let frame = open(root); ;) {
    const next = frame.pending[frame.results.length];
    if (next !== undefined) {
      ancestors.push(frame);
      frame = open(next);
      continue;
    }
    const result = visit(frame.item, frame.results);
    const parent = ancestors.pop();
    if (!parent) return result;
    parent.results.push(result);
    frame = parent;
  }
}

/** Rebuilds the tree from the leaves up. */
export const transform = (root: Expr, rewrite: (node: Expr) => Expr): Expr =>
  foldTree<Expr, Expr>(root, childrenOf, (node, children) => rewrite(withChildren(node, children)));

export function leavesOf(root: Expr): Leaf[] {
  const leaves: Leaf[] = [];
  foldTree(root, childrenOf, (node) => node.kind === 'leaf' && leaves.push(node));
  return leaves;
}

/** -quit, -limit, -prune, --skip and -oldest-until only hold files back, so an expression with no other action still prints. */
export const replacesDefaultPrint = ({ acts, operation: { op } }: Leaf): boolean =>
  acts && op !== 'quit' && op !== 'limit' && op !== 'prune' && op !== 'skip' && op !== 'oldest';

/** An action that cannot come out false. */
export const isAlwaysTrue = ({ acts, operation: { op } }: Leaf): boolean =>
  acts && op !== 'exec' && op !== 'delete' && op !== 'limit' && op !== 'skip' && op !== 'oldest';

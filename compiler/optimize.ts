// The optimizer: a short list of named passes. They also find what can never match.
import type { Expr } from '../grammar/ast.js';
import type { Problems } from '../grammar/diagnostics.js';
import { flatten } from './passes/flatten.js';
import { fold } from './passes/fold.js';
import { gather } from './passes/gather.js';
import { merge } from './passes/merge.js';
import type { Pass } from './passes/pass.js';
import { reorder } from './passes/reorder.js';
import { trim } from './passes/trim.js';

export interface Rewrite {
  readonly pass: string;
  readonly before: Expr;
  /** Absent for a removal. */
  readonly after: Expr | undefined;
}

// Merging can yield constants, hence the second fold. Reordering is last, so warnings describe what was typed.
const PASSES: readonly (readonly [string, Pass])[] = [
  ['fold', fold],
  ['flatten', flatten],
  ['gather', gather],
  ['merge', merge],
  ['fold', fold],
  ['trim', trim],
  ['flatten', flatten],
  ['reorder', reorder],
];

export function optimize(root: Expr, problems: Problems): { tree: Expr; rewrites: Rewrite[] } {
  const rewrites: Rewrite[] = [];
  let tree = root;
  for (const [pass, run] of PASSES) {
    tree = run(tree, { problems, rewrote: (before, after) => void rewrites.push({ pass, before, after }) });
  }
  return { tree, rewrites };
}

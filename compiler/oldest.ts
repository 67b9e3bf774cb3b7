// -oldest-until takes two scans. The first ranks the files that reach it, and finds the last one that is needed.
// In the second it is a plain test for that file and those before it, which -delete repeats through the mount.
import { chain, constant, type Expr, type Leaf, leavesOf, not, transform } from '../grammar/ast.js';
import type { Problems } from '../grammar/diagnostics.js';
import { type Interval, UNBOUNDED } from '../grammar/operands/ranges.js';
import { range } from '../grammar/primaries/primary.js';
import type { Field } from '../grammar/vocabulary.js';
import type { Output, Report } from '../grammar/primaries/destinations.js';

/** Where a file stands among the oldest. The time is in nanoseconds. */
export interface Standing {
  readonly time: bigint;
  readonly inode: bigint;
  readonly mdt: bigint;
}

/** Which scan a plan is for. Without `last`, no file is among the oldest. */
export type OldestStage = { readonly scan: 'rank' } | { readonly scan: 'select'; readonly last?: Standing };

interface PlanChanges {
  readonly ranksFirst?: true;
  readonly outputs?: readonly Output[];
  readonly reports?: readonly Report[];
  readonly runsCentrally?: false;
}

const isOldest = ({ operation }: Leaf): boolean => operation.op === 'oldest';
/** -prune only decides which files there are, so both scans have it. */
const isAction = ({ acts, operation }: Leaf): boolean => acts && operation.op !== 'prune';

export function checkOldest(leaves: readonly Leaf[], problems: Problems): void {
  for (const [at, leaf] of leaves.entries()) {
    if (!isOldest(leaf)) continue;
    const earlier = leaves.slice(0, at).find(isAction);
    if (earlier && isOldest(earlier))
      problems.fail('an expression can have only one -oldest-until', leaf.span);
    if (earlier)
      problems.fail('put -oldest-until before the actions; it selects the files for them', leaf.span);
    if (leaves[at + 1]?.acts === false)
      problems.warn('this adds up files that later tests leave out; put it after the tests', leaf.span);
  }
}

function testUpTo(leaf: Leaf, last: Standing | undefined): Expr {
  const test = (field: Field, ...intervals: Interval[]): Leaf => ({
    ...leaf,
    acts: false,
    operation: range(field, intervals),
  });
  const { field } = leaf.operation;
  if (!last) return test(field);
  const comesLater = chain('or', [
    test('ino', [last.inode + 1n, UNBOUNDED]),
    chain('and', [test('ino', [last.inode, last.inode]), test('mdtIndex', [last.mdt + 1n, UNBOUNDED])]),
  ]);
  return chain('and', [
    test(field, [-UNBOUNDED, last.time]),
    not(chain('and', [comesLater, test(field, [last.time, last.time])])),
    // Unknown for a file of unknown size, which was not added up.
    test('size', [0n, UNBOUNDED]),
  ]);
}

/** The tree for one of the scans, and the parts of the plan that differ there. */
export function stageOldest(
  tree: Expr,
  stage: OldestStage | undefined,
): { staged: Expr; changes: PlanChanges } {
  const bytes = leavesOf(tree).find(isOldest)?.operation.numbers[1];
  if (bytes === undefined) return { staged: tree, changes: {} };
  if (!stage) return { staged: tree, changes: { ranksFirst: true } };
  const replacing = (replace: (leaf: Leaf) => Expr): Expr =>
    transform(tree, (node) => (node.kind === 'leaf' ? replace(node) : node));
  if (stage.scan === 'select')
    return { staged: replacing((leaf) => (isOldest(leaf) ? testUpTo(leaf, stage.last) : leaf)), changes: {} };
  return {
    staged: replacing((leaf) => (isAction(leaf) && !isOldest(leaf) ? constant(true) : leaf)),
    changes: {
      outputs: [{ file: undefined, header: '' }],
      reports: [{ kind: 'oldest', bytes, output: 0 }],
      runsCentrally: false,
    },
  };
}

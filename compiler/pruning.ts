// -prune. A scan descends no tree, so the program gets a second part: the tests that lead a directory to -prune.
// The executor runs that on each directory, and a `pruned` test before each action asks for the result.
import { type Leaf, leavesOf, operation, type Expr } from '../grammar/ast.js';
import type { Problems } from '../grammar/diagnostics.js';
import { intervalsOf } from '../grammar/operands/ranges.js';
import { FILE_TYPES } from '../grammar/primaries/inode.js';
import type { Settings } from '../grammar/primaries/primary.js';
import type { Instruction } from './codegen.js';
import { isChange } from './exclusions/roles.js';
import { unparse } from './unparse.js';

const WITH_DELETE =
  '-delete implies -depth, and then -prune does nothing, so this would delete inside the pruned directories; protect them with ! -under DIR, ! -under-marker NAME or ! -path';
const WITH_DEPTH = '-prune does nothing with -depth, so what is below is not left out';

const isPrune = (leaf: Leaf): boolean => leaf.operation.op === 'prune';

/** Refuses what would change the files that were to be left out. Returns whether -prune takes effect. */
export function checkPruning(root: Expr, { depthFirst }: Settings, problems: Problems): boolean {
  const leaves = leavesOf(root);
  const prune = leaves.find(isPrune);
  if (!prune) return false;
  if (leaves.some(({ operation }) => operation.op === 'delete')) problems.fail(WITH_DELETE, prune.span);
  if (!depthFirst) return true;
  if (leaves.some(isChange)) problems.fail(`${WITH_DEPTH} (with -exec, this is an error)`, prune.span);
  problems.warn(WITH_DEPTH, prune.span);
  return false;
}

/** An instruction, linked to its successors; undefined is done. */
interface Step {
  readonly leaf: Leaf;
  readonly yes: Target;
  readonly no: Target;
}
type Target = Step | undefined;

/** A program, with the steps that can be reached, in order. */
function rebuild(
  instructions: readonly Instruction[],
  replace: (step: Step, keep: (step: Step) => Step) => Target,
): Step[] {
  const kept: Step[] = [];
  const keep = (step: Step): Step => (kept.push(step), step);
  const targets = new Array<Target>(instructions.length);
  for (const [index, { leaf, yes, no }] of [...instructions.entries()].reverse())
    targets[index] = replace({ leaf, yes: targets[yes], no: targets[no] }, keep);
  const reached = new Set([targets[0]]);
  return kept.reverse().filter((step) => reached.has(step) && reached.add(step.yes).add(step.no));
}

/** What a test says of any directory, if that is known already. */
function forDirectories({ operation: { op, field, numbers } }: Leaf): boolean | undefined {
  if (op !== 'range' || field !== 'type') return undefined;
  const directory = BigInt(FILE_TYPES.d ?? 0);
  return intervalsOf(numbers).some(([low, high]) => low <= directory && directory <= high);
}

/** The tests that lead a directory to -prune, and then one -prune. Empty if none can get there. */
function conditionOf(instructions: readonly Instruction[], problems: Problems): Step[] {
  let goal: Step | undefined;
  const steps = rebuild(instructions, (step, keep) => {
    const { leaf, yes, no } = step;
    if (isPrune(leaf)) return (goal ??= keep({ leaf, yes: undefined, no: undefined }));
    if (leaf.operation.op === 'quit') return undefined;
    const known = yes === no || forDirectories(leaf);
    return known === undefined ? keep(step) : known ? yes : no;
  });
  for (const { leaf } of steps) {
    if (!leaf.acts || isPrune(leaf)) continue;
    const [name] = unparse(leaf, 40).split(' ');
    problems.fail(
      `-prune cannot depend on the result of ${name ?? ''}: a scan decides which directories to leave out before it runs any action`,
      leaf.span,
    );
  }
  return steps;
}

/** Takes each -prune out of the way of the files. If `takesEffect`, adds what carries it out. */
export function withPruning(
  instructions: readonly Instruction[],
  takesEffect: boolean,
  problems: Problems,
): readonly Instruction[] {
  if (!instructions.some(({ leaf }) => isPrune(leaf))) return instructions;
  const condition = takesEffect ? conditionOf(instructions, problems) : [];
  const numbers: bigint[] = [];
  const pruned: Leaf = {
    kind: 'leaf',
    operation: operation('pruned', 'none', { numbers }),
    origin: ['-prune'],
    span: undefined,
    acts: false,
  };
  const main = rebuild(instructions, (step, keep) => {
    if (isPrune(step.leaf) || (!step.leaf.acts && step.yes === step.no)) return step.yes;
    keep(step);
    return step.leaf.acts && condition.length > 0 ? keep({ leaf: pruned, yes: undefined, no: step }) : step;
  });
  const steps = main.length > 0 ? [...main, ...condition] : [];
  numbers.push(BigInt(main.length), BigInt(steps.length - 1));
  const positions = new Map<Target, number>(steps.map((step, index) => [step, index]));
  const positionOf = (target: Target): number => positions.get(target) ?? steps.length;
  return steps.map(({ leaf, yes, no }) => ({ leaf, yes: positionOf(yes), no: positionOf(no) }));
}

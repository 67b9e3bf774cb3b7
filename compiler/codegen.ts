// Lays a tree out as instructions that only jump forward. Operators and constants become jump targets.
import { isAlwaysTrue, type Expr, type Leaf } from '../grammar/ast.js';

export interface Instruction {
  readonly leaf: Leaf;
  /** The number of instructions means done. */
  readonly yes: number;
  readonly no: number;
}

/** An instruction, linked to its successors; undefined is done. */
interface Step {
  readonly leaf: Leaf;
  readonly yes: Target;
  readonly no: Target;
}
type Target = Step | undefined;

interface Task {
  readonly node: Expr;
  readonly yes: Target;
  readonly no: Target;
  /** The operand of a chain to do next; those after it are done. */
  readonly operand?: number;
}

/** Works from right to left, so that the targets of a node exist before it does. */
function link(root: Expr): { entry: Target; steps: Step[] } {
  const steps: Step[] = [];
  const tasks: Task[] = [{ node: root, yes: undefined, no: undefined }];
  // Where the node that was finished last begins.
  let entry: Target;
  for (let task = tasks.pop(); task; task = tasks.pop()) {
    const { node, yes, no } = task;
    if (node.kind === 'constant') entry = node.value ? yes : no;
    else if (node.kind === 'not') tasks.push({ node: node.operand, yes: no, no: yes });
    else if (node.kind === 'leaf')
      steps.push((entry = { leaf: node, yes, no: isAlwaysTrue(node) ? yes : no }));
    else {
      const index = task.operand ?? node.operands.length - 1;
      const operand = node.operands[index];
      if (!operand) continue;
      const isLast = task.operand === undefined;
      tasks.push(
        { node, yes, no, operand: index - 1 },
        {
          node: operand,
          yes: isLast || node.kind === 'or' ? yes : entry,
          no: isLast || node.kind === 'and' ? no : entry,
        },
      );
    }
  }
  return { entry, steps: steps.reverse() };
}

export function generate(root: Expr): Instruction[] {
  const { entry, steps } = link(root);
  const reached = new Set([entry]);
  for (const step of steps) if (reached.has(step)) reached.add(step.yes).add(step.no);
  const live = steps.filter((step) => reached.has(step));
  const numbers = new Map<Target, number>(live.map((step, index) => [step, index]));
  const numberOf = (target: Target): number => numbers.get(target) ?? live.length;
  return live.map(({ leaf, yes, no }) => ({ leaf, yes: numberOf(yes), no: numberOf(no) }));
}

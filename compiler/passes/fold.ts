// Removes constants, double negations, and what can never be reached.
import { chain, constant, isAlwaysTrue, transform, type Chain, type Expr } from '../../grammar/ast.js';
import type { Pass, PassContext } from './pass.js';

class Folder {
  /** Nodes that must run for their actions, but whose value is known. */
  private readonly outcomes = new Map<Expr, boolean>();

  constructor(private readonly context: PassContext) {}

  fold(node: Expr): Expr {
    if (node.kind === 'leaf' || node.kind === 'constant') return node;
    const folded = node.kind === 'not' ? this.foldNot(node, node.operand) : this.foldChain(node);
    if (folded !== node) this.context.rewrote(node, folded);
    return folded;
  }

  private outcome(node: Expr): boolean | undefined {
    if (node.kind === 'constant') return node.value;
    return node.kind === 'leaf' && isAlwaysTrue(node) ? true : this.outcomes.get(node);
  }

  private settle(node: Expr, outcome: boolean | undefined): Expr {
    if (outcome === undefined) return node;
    if (!node.acts) return constant(outcome, node.span);
    this.outcomes.set(node, outcome);
    return node;
  }

  private foldNot(node: Expr, operand: Expr): Expr {
    if (operand.kind === 'not') return operand.operand;
    const outcome = this.outcome(operand);
    return this.settle(node, outcome === undefined ? undefined : !outcome);
  }

  private foldChain(node: Chain): Expr {
    const last = node.operands.at(-1);
    if (node.kind === 'comma') return this.settle(node, last && this.outcome(last));
    const decisive = node.kind === 'or';
    const stop = node.operands.findIndex((operand) => this.outcome(operand) === decisive);
    const reached = stop < 0 ? node.operands : node.operands.slice(0, stop + 1);
    const lost = node.operands.slice(reached.length).find((operand) => operand.acts);
    if (lost?.span && node.operands[stop]?.kind !== 'constant') {
      this.context.problems.warn(
        `this is never reached: what comes before it is always ${decisive}`,
        lost.span,
      );
    }
    const kept = reached.filter((operand) => operand.kind !== 'constant' || operand.value === decisive);
    const folded = kept.length === node.operands.length ? node : chain(node.kind, kept);
    if (stop >= 0) return this.settle(folded, decisive);
    return this.settle(
      folded,
      kept.every((operand) => this.outcome(operand) === !decisive) ? !decisive : undefined,
    );
  }
}

export const fold: Pass = (root, context) => {
  const folder = new Folder(context);
  return transform(root, (node) => folder.fold(node));
};

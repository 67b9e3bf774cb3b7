// Writes a tree in find syntax that parses back to the same meaning, from a file or through a shell.
import type { Expr, Leaf } from '../grammar/ast.js';
import { DEFAULT_REGEX_SYNTAX, REGEX_SYNTAXES } from '../grammar/vocabulary.js';
import { quoteWord } from '../grammar/words.js';

const BINDING = { comma: 0, or: 1, and: 2, not: 3 };
const SEPARATORS = { comma: ',', or: '-o', and: undefined };

/** A node to write where an operator that binds this tightly surrounds it, and the operand to go on from. */
type Step = string | { readonly node: Expr; readonly binding: number; readonly from?: number };

class Writer {
  private readonly steps: Step[] = [];
  private dayStart = false;
  private regexSyntax = BigInt(DEFAULT_REGEX_SYNTAX);
  private sawComponentTest = false;

  write(root: Expr, limit: number): string {
    let text = '';
    this.steps.push({ node: root, binding: 0 });
    for (let step = this.steps.pop(); step !== undefined; step = this.steps.pop()) {
      if (typeof step === 'string') text += text ? ` ${step}` : step;
      else this.expand(step.node, step.binding, step.from);
      if (text.length > limit) return `${text.slice(0, limit).replace(/[\ud800-\udbff]$/, '')}...`;
    }
    return text;
  }

  private next(...steps: Step[]): void {
    this.steps.push(...steps.reverse());
  }

  private expand(node: Expr, binding: number, from = 0): void {
    if (node.kind === 'constant') this.next(node.value ? '-true' : '-false');
    else if (node.kind === 'not') this.next('!', { node: node.operand, binding: BINDING.not });
    else if (node.kind === 'leaf') this.expandLeaf(node, binding);
    else if (BINDING[node.kind] < binding) this.next('\\(', { node, binding: 0 }, '\\)');
    else {
      const operand = node.operands[from];
      const separator = from > 0 ? SEPARATORS[node.kind] : undefined;
      if (operand)
        this.next({ node: operand, binding: BINDING[node.kind] }, { node, binding: 0, from: from + 1 });
      if (operand && separator) this.next(separator);
    }
  }

  private expandLeaf(leaf: Leaf, binding: number): void {
    if ('kind' in leaf.origin) {
      this.next({ node: leaf.origin, binding });
      return;
    }
    const options = this.optionsFor(leaf);
    const text = [...options, ...leaf.origin].map(quoteWord).join(' ');
    const { op, parts } = leaf.operation;
    const several = options.length > 0 || (op === 'component' && parts.length > 1);
    // Parentheses keep a component test from fusing with an earlier one.
    const apart = op === 'component' && this.sawComponentTest && binding === BINDING.and;
    this.sawComponentTest ||= op === 'component';
    this.next(apart || (several && binding === BINDING.not) ? `\\( ${text} \\)` : text);
  }

  /** The positional options that must come before it. */
  private optionsFor({ operation: { flags, parts } }: Leaf): string[] {
    if (flags.includes('dayStart') && !this.dayStart) {
      this.dayStart = true;
      return ['-daystart'];
    }
    const syntax = parts[0]?.op === 'regex' ? parts[0].numbers[0] : undefined;
    if (syntax === undefined || syntax === this.regexSyntax) return [];
    this.regexSyntax = syntax;
    return ['-regextype', REGEX_SYNTAXES[Number(syntax)] ?? ''];
  }
}

/** Past `limit` characters it is cut short, at no cost for the rest. */
export const unparse = (root: Expr, limit = Infinity): string => new Writer().write(root, limit);

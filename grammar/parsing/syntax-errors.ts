// What to say where the rules could not go on.
import type { Span } from '../diagnostics.js';
import type { Token } from '../tokens.js';

const nameOf = (token: Token | undefined): string => (token && 'text' in token ? token.text : 'this');

/** `found` is the one of `tokens` that no rule could take, or undefined for their end. */
export function explainSyntaxError(
  tokens: readonly Token[],
  found: Token | undefined,
): [message: string, span: Span | undefined] {
  if (found && found.kind !== 'close') return [`expected a test or action before ${nameOf(found)}`, found];
  const before = found ? tokens.slice(0, tokens.indexOf(found)) : tokens;
  const unclosed: Token[] = [];
  for (const token of before) {
    if (token.kind === 'open') unclosed.push(token);
    else if (token.kind === 'close') unclosed.pop();
  }
  const [open, previous] = [unclosed.at(-1), before.at(-1)];
  if (open && !found) return ['this parenthesis is never closed', open];
  if (found && !open) return ['this parenthesis was never opened', found];
  if (found && open && open === previous)
    return ['expected a test or action between the parentheses', { start: open.start, end: found.end }];
  return [`expected a test or action after ${nameOf(previous)}`, previous];
}

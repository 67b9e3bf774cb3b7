// What changes in an expression when it runs from directories, where the command is GNU find's.
import { transform, type Expr } from '../grammar/ast.js';
import type { Source } from '../grammar/diagnostics.js';
import { lexemesOf } from '../grammar/parsing/lexer.js';
import type { Operation } from '../grammar/vocabulary.js';

/** Whether it names its own starting points, with -files0-from. */
export function listsStarts(source: Source): boolean {
  if (!source.text.includes('files0-from')) return false;
  for (const lexeme of lexemesOf(source)) {
    if (lexeme.kind === 'primary' && lexeme.word.text === '-files0-from') return true;
  }
  return false;
}

/** Why `.` is not to be assumed: the primary that changes files, or `operand` for a word that may be a device. */
export function obstacleToDefault(source: Source): string | undefined {
  for (const lexeme of lexemesOf(source)) {
    if (lexeme.kind === 'stray' && !lexeme.word.text.startsWith('-')) return 'operand';
    if (lexeme.kind === 'primary' && /^-(?:delete|exec|execdir)$/.test(lexeme.word.text))
      return lexeme.word.text;
  }
  return undefined;
}

const isInodeNumber = ({ op, field }: Operation): boolean => field === 'ino' && op !== 'attribute';

const asClientSeesIt = (one: Operation): Operation => ({
  ...one,
  field: isInodeNumber(one) ? 'clientIno' : one.field,
  parts: one.parts.map(asClientSeesIt),
});

/** -inum and %i are about the number that stat(2) gives. */
export const withClientInodeNumbers = (root: Expr): Expr =>
  transform(root, (node) =>
    node.kind === 'leaf' && [node.operation, ...node.operation.parts].some(isInodeNumber)
      ? { ...node, operation: asClientSeesIt(node.operation) }
      : node,
  );

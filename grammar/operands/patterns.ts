// Globs, lowered so that the common ones need no fnmatch.
import { operation } from '../ast.js';
import { GLOB_SHAPES, type Operation } from '../vocabulary.js';

type Shape = (typeof GLOB_SHAPES)[number];
type Analysis = [shape: Shape, head: string, tail: string, middle: string];

export const literal = (text: string): Operation => operation('literal', 'none', { strings: [text] });

function analyse(pattern: string): Analysis {
  // `]` counts as special, so the tail never reaches into a bracket expression.
  const pieces = pattern.split(/\*+|[?[\]\\]/);
  const head = pieces[0] ?? '';
  const tail = pieces.at(-1) ?? '';
  if (pieces.length === 1) return ['exact', head, '', ''];
  if (/[?[\]\\]/.test(pattern)) return ['general', head, tail, ''];
  if (pieces.length === 2) return [tail === '' ? 'prefix' : head === '' ? 'suffix' : 'ends', head, tail, ''];
  if (pieces.length === 3 && head === '' && tail === '') return ['contains', '', '', pieces[1] ?? ''];
  return ['general', head, tail, ''];
}

export function glob(pattern: string, foldCase = false): Operation {
  const [shape, ...literals] = analyse(pattern);
  if (shape === 'exact' && !foldCase) return literal(pattern);
  return operation('glob', 'none', {
    flags: foldCase ? ['foldCase'] : [],
    numbers: [BigInt(GLOB_SHAPES.indexOf(shape))],
    strings: [pattern, ...literals],
  });
}

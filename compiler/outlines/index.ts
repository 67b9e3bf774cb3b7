// Outlines of the patterns in a test.
import { type Operation, REGEX_SYNTAXES } from '../../grammar/vocabulary.js';
import { globOutlines } from './glob.js';
import { literalOutline, type Outline } from './outline.js';
import { regexOutlines } from './regex.js';

/** Between them, they match all that a `literal`, `glob` or `regex` part matches. */
export function outlinesOf({ op, flags, numbers, strings: [pattern = ''] }: Operation): Outline[] {
  const foldCase = flags.includes('foldCase');
  if (op === 'literal') return [literalOutline(pattern)];
  if (op === 'glob') return globOutlines(pattern, foldCase);
  return regexOutlines(pattern, REGEX_SYNTAXES[Number(numbers[0])] ?? 'emacs', foldCase);
}

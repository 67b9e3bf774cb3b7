// The outline of a shell pattern is exact, and its text is a shell pattern again.
import { readBracket } from './brackets.js';
import { ANY_CHARACTER, ANY_TEXT, literalPiece, type Outline, type Piece } from './outline.js';

/** None for a pattern that ends in half an escape, which fnmatch never matches. */
export function globOutlines(pattern: string, foldCase: boolean): Outline[] {
  const pieces: Piece[] = [];
  // After one bracket that is never closed, looking for the end of each further one would take quadratic time.
  let mayClose = true;
  for (let at = 0; at < pattern.length;) {
    const bracket: Piece | undefined =
      mayClose && pattern[at] === '[' ? readBracket(pattern, at, 'glob', foldCase) : undefined;
    if (bracket) {
      pieces.push(bracket);
      at += bracket.text.length;
      continue;
    }
    mayClose &&= pattern[at] !== '[';
    const escaped = pattern[at] === '\\';
    const code = pattern.codePointAt(escaped ? ++at : at);
    if (code === undefined) return [];
    const character = String.fromCodePoint(code);
    at += character.length;
    if (escaped || (character !== '*' && character !== '?')) pieces.push(literalPiece(character, foldCase));
    else if (character === '?') pieces.push(ANY_CHARACTER);
    else if (pieces.at(-1) !== ANY_TEXT) pieces.push(ANY_TEXT);
  }
  return [pieces];
}

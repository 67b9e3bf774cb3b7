// The outline of a pattern: a row of pieces, which is simple enough to reason about without a file at hand.
// An outline matches at least what its pattern matches.

export interface Piece {
  /** How a shell pattern writes it. */
  readonly text: string;
  /** Whether it takes any number of characters, as `*` does, instead of one. */
  readonly repeats: boolean;
  /** Every character that it takes, where those are few. */
  readonly only?: readonly string[] | undefined;
  readonly takes: (character: string) => boolean;
}

export type Outline = readonly Piece[];

export const ANY_CHARACTER: Piece = { text: '?', repeats: false, takes: () => true };
export const ANY_TEXT: Piece = { text: '*', repeats: true, takes: () => true };
/** Stands for a part of a regular expression that was not understood. */
export const UNKNOWN_TEXT: Piece = { text: '(*)', repeats: true, takes: () => true };

export const escapeGlob = (text: string): string => text.replace(/[*?[\]\\]/g, '\\$&');

/** `takes` as it is, or for either case. */
export const folding = (takes: Piece['takes'], foldCase: boolean): Piece['takes'] =>
  foldCase ? (character) => takes(character.toLowerCase()) || takes(character.toUpperCase()) : takes;

const plainPieces = new Map<string, Piece>();

export function literalPiece(character: string, foldCase = false): Piece {
  const key = foldCase ? `${character} folded` : character;
  let piece = plainPieces.get(key);
  if (!piece) {
    const only = foldCase
      ? [...new Set([character, character.toLowerCase(), character.toUpperCase()])]
      : [character];
    piece = { text: escapeGlob(character), repeats: false, only, takes: (other) => only.includes(other) };
    plainPieces.set(key, piece);
  }
  return piece;
}

export const literalOutline = (text: string): Outline =>
  Array.from(text, (character) => literalPiece(character));

/** The one character that a piece stands for, if there is just one. */
export const characterOf = (piece: Piece | undefined): string | undefined =>
  piece?.only?.length === 1 && !piece.repeats ? piece.only[0] : undefined;

export const textOf = (outline: Outline): string => outline.map(({ text }) => text).join('');

/** The ways in which an outline can go on once it has matched `prefix`. For `a*b` after `ax`, that is `*b`. */
export function remainders(outline: Outline, prefix: string): Outline[] {
  let positions = new Set([0]);
  for (const character of prefix) {
    const next = new Set<number>();
    // A set's loop also visits what is added meanwhile.
    for (const at of positions) {
      const piece = outline[at];
      if (piece?.repeats) positions.add(at + 1);
      if (piece?.takes(character)) next.add(piece.repeats ? at : at + 1);
    }
    if (next.size === 0) return [];
    positions = next;
  }
  return [...positions]
    .filter((at) => !(positions.has(at - 1) && outline[at - 1]?.repeats))
    .map((at) => outline.slice(at));
}

export const matchesEmpty = (outline: Outline): boolean => outline.every(({ repeats }) => repeats);

export const matches = (outline: Outline, text: string): boolean =>
  remainders(outline, text).some(matchesEmpty);

// What has been read of the current name, as bits of a set.
const [NOTHING, DOT, DOT_DOT, NAME] = [1, 2, 4, 8];

function statesAfter(states: number, { only, takes }: Piece): number {
  let next = 0;
  if (states & NAME && takes('/')) next |= NOTHING;
  if (takes('.')) next |= ((states & (NOTHING | DOT | DOT_DOT)) << 1) | (states & NAME);
  if (states && (!only || only.some((character) => character !== '/' && character !== '.'))) next |= NAME;
  return next;
}

/** Whether it can match a path below the root: names, none empty or `.` or `..`, with one slash between them. */
export function canMatchPath(outline: Outline): boolean {
  let states = NOTHING;
  for (const piece of outline) {
    if (!piece.repeats) states = statesAfter(states, piece);
    else for (let before = 0; before !== states; states |= statesAfter(states, piece)) before = states;
  }
  return (states & NAME) !== 0;
}

export const canMatchName = (outline: Outline): boolean =>
  outline.length > 0 &&
  outline.every(({ only, repeats }) => repeats || !only || only.some((character) => character !== '/'));

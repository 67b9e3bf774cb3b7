import { closest, distance } from 'fastest-levenshtein';

const MAX_DISTANCE = 2;

/** Asks after the known word that `word` abbreviates or misspells, if there is one. */
export function suggestion(word: string, known: readonly string[]): string | undefined {
  const nearest = closest(word, known);
  const meant =
    distance(word, nearest) <= MAX_DISTANCE
      ? nearest
      : known.find((name) => name.startsWith(word.replace(/s$/, '')));
  return meant && `did you mean ${meant}?`;
}

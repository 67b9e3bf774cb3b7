import { nearest } from '../../compiler/index.js';

/** Asks after the known word that `word` abbreviates or misspells, if there is one. */
export function suggestion(word: string, known: readonly string[]): string | undefined {
  const meant = nearest(word, known) ?? known.find((name) => name.startsWith(word.replace(/s$/, '')));
  return meant && `did you mean ${meant}?`;
}

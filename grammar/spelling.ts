import { distance } from 'fastest-levenshtein';

const sorted = (word: string): string => word.split('').sort().join('');

/** The candidate that `word` is most likely a slip for, if any is close. */
export function nearest(
  word: string,
  candidates: Iterable<string>,
  mostEdits = Math.max(1, Math.floor(word.length / 3)),
): string | undefined {
  if (word.length > 64) return undefined;
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestScore = mostEdits + 0.5;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    const edits = distance(typed, known);
    // Swapped letters are the commonest slip, and cost two edits.
    const score = edits === 2 && sorted(typed) === sorted(known) ? 0.9 : edits;
    if (score < bestScore) [best, bestScore] = [candidate, score];
  }
  return best;
}

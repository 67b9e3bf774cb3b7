// Reads the parts of entries. Each report's file in native/report/ says what its keys and bodies hold.
import { fromBytes } from '../../compiler/index.js';
import type { Entry } from './runs.js';

export const BLOCK_SIZE = 512n;

export const UNKNOWN = '?';

export const splitWords = (body: string): string[] => body.trimEnd().split(' ');

export const numberOf = (word: string): bigint | null => (word === UNKNOWN ? null : BigInt(word));

/** The numbers of a body; null is unknown. */
export const wordsOf = (body: string): (bigint | null)[] => splitWords(body).map(numberOf);

export const textOf = (bytes: string): string =>
  /[\x80-\xff]/.test(bytes) ? fromBytes(Buffer.from(bytes, 'latin1')) : bytes;

export const addWords = (sums: readonly bigint[], body: string): bigint[] =>
  wordsOf(body).map((word, index) => (sums[index] ?? 0n) + (word ?? 0n));

/** The sums over all files, which each thread sends under the empty key. None if no thread sent any. */
export function totalsOf(entries: Iterable<Entry>): bigint[] {
  let totals: bigint[] = [];
  for (const { key, body } of entries) {
    if (key !== '') break;
    totals = addWords(totals, body);
  }
  return totals;
}

/** Gathers neighbours that have the same key. */
export function* stretches<Item>(
  items: Iterable<Item>,
  keyOf: (item: Item) => string,
): Generator<[Item, ...Item[]]> {
  let stretch: [Item, ...Item[]] | undefined;
  for (const item of items) {
    if (stretch && keyOf(stretch[0]) === keyOf(item)) {
      stretch.push(item);
    } else {
      if (stretch) yield stretch;
      stretch = [item];
    }
  }
  if (stretch) yield stretch;
}

export function* mapped<Item, Result>(
  items: Iterable<Item>,
  convert: (item: Item) => Result,
): Generator<Result> {
  for (const item of items) yield convert(item);
}

// Merges the partial sums of -summarize, and puts the groups in order.
import { addWords, mapped, stretches, textOf, wordsOf } from './entries.js';
import type { Sums, Value } from './figures.js';
import type { Pieces } from './rendering.js';
import type { Entry, Runs } from './runs.js';

export interface Group extends Sums {
  /** One for each key. The empty string stands for a file that has no such value. */
  readonly values: readonly Value[];
}

/** As in native/report/keys.cc. */
const TAG = { number: 0, text: 1, none: 2, unknown: 3, bucket: 4 };
const NUMBER_SIZE = 8;
export const SUM_DIGITS = 32;
const LARGEST_SUM = 16n ** BigInt(SUM_DIGITS) - 1n;

export function sumsOf(words: readonly (bigint | null)[]): Sums {
  const [count, size, blocks, unknownSize] = words;
  return { count: count ?? 0n, size: size ?? 0n, blocks: blocks ?? 0n, unknownSize: unknownSize ?? 0n };
}

/** `series` is the key without its buckets: what the groups of one histogram share. */
export function decodeKey(key: string): { values: Value[]; series: string } {
  const values: Value[] = [];
  let seriesEnd = key.length;
  for (let at = 0; at < key.length;) {
    const position = key.charCodeAt(at);
    const tag = key.charCodeAt(at + 1);
    if (tag === TAG.bucket) seriesEnd = Math.min(seriesEnd, at);
    at += tag === TAG.bucket ? 3 : 2;
    if (tag === TAG.number) {
      values[position] = Buffer.from(key.slice(at, (at += NUMBER_SIZE)), 'latin1').readBigUInt64BE();
    } else if (tag === TAG.none || tag === TAG.unknown) {
      values[position] = tag === TAG.none ? '' : null;
    } else {
      const [text = ''] = key.slice(at).split('\0', 1);
      values[position] = text === '' ? null : textOf(text);
      at += text.length + 1;
    }
  }
  return { values, series: key.slice(0, seriesEnd) };
}

function* merged(partial: Iterable<Entry>): Generator<{ key: string; series: string; words: bigint[] }> {
  for (const entries of stretches(partial, ({ key }) => key)) {
    const [{ key }] = entries;
    if (key === '') continue;
    const words = entries.reduce<bigint[]>((sums, { body }) => addWords(sums, body), []);
    yield { key, series: decodeKey(key).series, words };
  }
}

export const descending = (sum: bigint): string => (LARGEST_SUM - sum).toString(16).padStart(SUM_DIGITS, '0');

/** Fills `ranked`: largest first, with the buckets of each histogram together and in their own order. */
export function* rankGroups(partial: Iterable<Entry>, ranked: Runs): Pieces {
  for (const groups of stretches(merged(partial), ({ series }) => series)) {
    const total = (of: keyof Sums): bigint => groups.reduce((sum, { words }) => sum + sumsOf(words)[of], 0n);
    const rank = descending(total('size')) + descending(total('count'));
    // Of the empty buckets, only those between others are of interest.
    const filled = groups.map(({ words }) => sumsOf(words).count > 0n);
    const known = groups.map(({ key }, at) => filled[at] && !key.endsWith('\xff\0'));
    for (const [at, { key, words }] of groups.entries()) {
      if (filled[at] || (known.slice(0, at).includes(true) && known.includes(true, at)))
        ranked.add({ key: rank + key, body: words.join(' ') });
    }
    yield '';
  }
}

export const groupsOf = (ranked: Runs): Iterable<Group> =>
  mapped(ranked, ({ key, body }) => ({
    values: decodeKey(key.slice(2 * SUM_DIGITS)).values,
    ...sumsOf(wordsOf(body)),
  }));

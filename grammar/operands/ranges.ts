// Sets of integers, as the `range` and `age` operations hold them: sorted, disjoint, inclusive pairs.

export type Interval = readonly [low: bigint, high: bigint];

/** Beyond every value of every field. */
export const UNBOUNDED = 2n ** 126n;

export const ascending = (a: bigint, b: bigint): number => (a < b ? -1 : a > b ? 1 : 0);

const clamp = (value: bigint): bigint =>
  value > UNBOUNDED ? UNBOUNDED : value < -UNBOUNDED ? -UNBOUNDED : value;

/** Empty intervals are dropped, and those that touch are joined. */
export function union(intervals: readonly Interval[]): Interval[] {
  const joined: [bigint, bigint][] = [];
  for (const [low, high] of intervals.toSorted((a, b) => ascending(a[0], b[0]))) {
    const last = joined.at(-1);
    if (low > high) continue;
    if (!last || low > last[1] + 1n) joined.push([clamp(low), clamp(high)]);
    else if (high > last[1]) last[1] = clamp(high);
  }
  return joined;
}

export function complement(set: readonly Interval[]): Interval[] {
  const gaps: Interval[] = [];
  let from = -UNBOUNDED;
  for (const [low, high] of set) {
    if (low > from) gaps.push([from, low - 1n]);
    from = high + 1n;
  }
  if (from <= UNBOUNDED) gaps.push([from, UNBOUNDED]);
  return gaps;
}

export const intersection = (sets: readonly (readonly Interval[])[]): Interval[] =>
  complement(union(sets.flatMap(complement)));

export function intervalsOf(numbers: readonly bigint[]): Interval[] {
  const intervals: Interval[] = [];
  for (let at = 0; at < numbers.length; at += 2) intervals.push([numbers[at] ?? 0n, numbers[at + 1] ?? 0n]);
  return intervals;
}

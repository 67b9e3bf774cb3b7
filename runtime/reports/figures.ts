// The values that reports are made of.

/** Null is unknown. */
export type Value = bigint | string | null;

export interface Sums {
  readonly count: bigint;
  readonly size: bigint;
  readonly blocks: bigint;
  readonly unknownSize: bigint;
}

export type Labels = readonly (readonly [name: string, value: Value])[];

/** Takes the figures of one report. */
export interface Series {
  group(labels: Labels, sums: Sums): void;
  count(files: bigint): void;
}

// The boundary with native/verify/, whose verify.h explains the steps.

/** The same for all steps and hosts of one check. */
export interface VerifyScope {
  readonly layout: boolean;
  readonly namespace: boolean;
  readonly scrub: boolean;
  readonly fsname: string;
  /** The indices of the given targets, in order. */
  readonly mdts: readonly number[];
  readonly osts: readonly number[];
  readonly ostsWithoutProjects: readonly number[];
  /** The file system has an MDT that was not given. */
  readonly lacksMdt: boolean;
  /** The FID sequences of the given MDTs, in order. The bounds are decimal, and `end` is exclusive. */
  readonly givenSequences: readonly { readonly first: string; readonly end: string }[];
  /** There are 2 to the power of this many buckets. */
  readonly bucketBits: number;
}

/**
 * The MDTs are fed what the OSTs have sent as `forMdts` in the same step. A `sum` of no device is fed the `claims`
 * and `crossings` of several, each chunk after a byte with its index.
 */
export interface VerifyStep extends VerifyScope {
  readonly step: 'sum' | 'gather' | 'judge';
  /** For `sum`: other MDTs are read apart from these, so it has to send its `claims` and `crossings`. */
  readonly sharesClaims?: boolean;
  /** For `gather`: a bit for each bucket. */
  readonly suspects?: Uint8Array;
  /** For `judge`: an estimate. */
  readonly expectedFacts?: number;
  /** A descriptor, to which `gather` appends its facts and from which `judge` takes them: native/verify/facts_file.h. */
  readonly factsFile?: number | undefined;
}

/** The index of a `records` chunk. The sums are 64-bit numbers; findings and gaps are JSON. */
export const OUTPUT = {
  sums: 0,
  forMdts: 1,
  claims: 2,
  facts: 3,
  findings: 4,
  gaps: 5,
  crossings: 6,
} as const;

export interface NativeFinding {
  readonly kind: string;
  readonly fid: string | null;
  readonly path: string | null;
  readonly path_base64?: string;
  readonly target: string;
  readonly detail: string;
  readonly uid?: number;
  readonly gid?: number;
  readonly bucket: number;
  /** A hash of the change times of the inodes concerned. */
  readonly changed: number;
}

/**
 * - `ost`: `count` stripes lie on OST `index`, which was not given.
 * - `index`: MDT `index` has no OI files.
 * - `damage`: `count` suspects could not be judged.
 */
export interface Gap {
  readonly cause: 'ost' | 'index' | 'damage';
  readonly index: number;
  readonly count: number;
}

// What the compiler hands to the runtime.
import type { Attr } from '../grammar/vocabulary.js';

export interface Output {
  /** The file as the user named it; undefined is standard output, which is always output 0. */
  readonly file: string | undefined;
  /** Written once before the scan: the header row of a CSV list. */
  readonly header: string;
}

/** A report's position in `Plan.reports` is the number that its instruction carries. */
export type Report = { readonly output: number } & (
  | { readonly kind: 'count' }
  | {
      readonly kind: 'summarize';
      /** As typed: `uid`, `dir:2`, `size-range`. */ readonly keys: readonly string[];
    }
  | { readonly kind: 'top'; readonly count: number; readonly by: 'size' | 'blocks' | 'newest' | 'oldest' }
  | { readonly kind: 'ncdu' }
);

/** Plain data, so that it can be saved and sent. */
export interface Plan {
  /** What the native side validates and runs. */
  readonly program: Uint8Array;
  readonly requiredAttrs: readonly Attr[];
  /** Each distinct file name once. */
  readonly outputs: readonly Output[];
  readonly reports: readonly Report[];
  /** The first primary that cannot work without a client mount, as typed. */
  readonly needsMount: string | undefined;
  /** Whether it has -exec, -delete, -quit or -limit, which a cluster run must decide on the calling host. */
  readonly runsCentrally: boolean;
  /** Each instruction in find syntax, for --stats. */
  readonly labels: readonly string[];
}

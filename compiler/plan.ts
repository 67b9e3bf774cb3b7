// What the compiler hands to the runtime.
import type { Output, Report } from '../grammar/primaries/destinations.js';
import type { Source } from '../grammar/diagnostics.js';
import type { Dialect } from '../grammar/dialects.js';
import type { Attr } from '../grammar/vocabulary.js';
import type { Answers } from './answers.js';
import type { OldestStage } from './oldest.js';

export type { Output, Report };

/** The options that decide what is compiled. */
export interface Recipe {
  readonly dialect: Dialect;
  readonly optimize: boolean;
  readonly fromDirectories?: boolean | undefined;
  readonly emit?: readonly string[] | undefined;
  readonly oldest?: OldestStage | undefined;
}

/** What it takes to compile an expression again. */
export interface Origin {
  readonly source: Source;
  readonly recipe: Recipe;
  readonly answers: Answers;
}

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
  /** Whether it makes a record for each name, whatever the scan asks for. */
  readonly eachLink?: boolean | undefined;
  /** Each instruction in find syntax, for --stats. */
  readonly labels: readonly string[];
  /** Only on a plan that writes Parquet: the expression as typed. */
  readonly expression?: string | undefined;
  /** Only on a plan for starting points: the operand of -files0-from, and whether it has -xdev. */
  readonly starting?:
    { readonly list?: string | undefined; readonly staysOnDevice?: boolean | undefined } | undefined;
  /** It has -oldest-until, and is not run itself: it is compiled again for each of two scans. */
  readonly ranksFirst?: boolean | undefined;
  /** On such a plan, and on one with exclusions or subtrees, which is compiled again once the mounts are known. */
  readonly origin?: Origin | undefined;
}

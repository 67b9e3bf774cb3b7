// What the compiler hands to the runtime.
import type { Output, Report } from '../grammar/destinations.js';
import type { Attr } from '../grammar/vocabulary.js';

export type { Output, Report };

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

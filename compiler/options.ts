import type { Dialect } from '../grammar/dialects.js';
import type { Host } from '../grammar/host.js';

export interface CompileOptions {
  readonly host: Host;
  /** `inoq` by default. */
  readonly dialect?: Dialect | undefined;
  /** For starting points, not devices: paths are then spelled as find spells them. */
  readonly fromDirectories?: boolean | undefined;
  /** True by default. */
  readonly optimize?: boolean | undefined;
  /**
   * `print`, the default, is added to an expression without actions. `emit` is added to every expression, and
   * lists attributes as -print-json does: `['uid', '[som]']`.
   */
  readonly defaultAction?: 'print' | { readonly emit: readonly string[] } | undefined;
  /** Makes unknown users, groups and reference files warnings. The plan must then not be run. */
  readonly checkOnly?: boolean | undefined;
}

// An exclusion is a test on names or paths that keeps files from -delete or -exec. It must not fail in silence:
// it holds for every spelling of a path, and one that can match nothing keeps the expression from being run.
import { chain, leavesOf, not, transform, type Expr, type Leaf } from '../../grammar/ast.js';
import type { Problems, Span } from '../../grammar/diagnostics.js';
import type { Operation } from '../../grammar/vocabulary.js';
import { outlinesOf } from '../outlines/index.js';
import { canMatchName, canMatchPath, characterOf, matches, type Outline } from '../outlines/outline.js';
import { rolesIn } from './roles.js';
import { type MountView, respell } from './spellings.js';

export interface Exclusion {
  readonly field: 'name' | 'path' | 'depth';
  /** As typed; for a depth, the operand of -mindepth. */
  readonly pattern: string;
  readonly span: Span | undefined;
  /** They match the paths that it protects. */
  readonly outlines: readonly Outline[];
}

const NO_SUCH_NAME = 'no name can match this, since a name is never empty and holds no slash';
const NO_SUCH_PATH =
  'no path can match this: paths look like a/b, are never empty, and hold no //, ./ or ../';
const DOT_SLASH = 'paths are relative to the root and have no prefix, as in a/b; leave out the leading ./';
const BOTH_WAYS =
  'this test both selects and excludes, so a file that matches only with ./ or the mount point in front of its path is left alone';

const isAbsolute = ([first, ...rest]: Outline): boolean =>
  characterOf(first) === '/' && (rest.length === 0 || canMatchPath(rest));

/** Here it takes any directory with a name of one character, where GNU find's takes the starting point. */
const startsWithDotSlash = ({ op, strings: [pattern = ''] }: Operation): boolean =>
  op === 'regex' && /^\^?\.\/(?![*?]|\\?\{|\\\?)/.test(pattern);

class Protector {
  readonly exclusions: Exclusion[] = [];
  readonly widened = new Map<Expr, Leaf>();
  /** True for the files on which the spellings agree. */
  readonly guards: Expr[] = [];

  constructor(
    private readonly mounts: readonly MountView[] | undefined,
    private readonly problems: Problems,
  ) {}

  /** For a test that protects nothing, which keeps its meaning. */
  advise({ operation, span }: Leaf, part: Operation): void {
    const pattern = part.strings[0] ?? '';
    // Spares a long list of ordinary patterns the outlines.
    if (!/^$|^\.\.|^\W*\/|\/[^\w*]|\/$|\\$/.test(pattern)) return;
    const outlines = outlinesOf(part);
    if (operation.field === 'name') {
      if (!outlines.some(canMatchName)) this.problems.advise(NO_SUCH_NAME, span);
    } else if (startsWithDotSlash(part)) this.problems.advise(DOT_SLASH, span);
    else if (!outlines.some((one) => canMatchPath(one) || matches(one, '.')))
      this.problems.advise(NO_SUCH_PATH, span);
  }

  protectName({ span }: Leaf, part: Operation): void {
    if (outlinesOf(part).some(canMatchName)) return;
    this.exclusions.push({ field: 'name', pattern: part.strings[0] ?? '', span, outlines: [] });
    this.problems.warnOfLostExclusion(NO_SUCH_NAME, span);
  }

  protectPath(leaf: Leaf, part: Operation, alsoSelects: boolean): void {
    const { operation, span } = leaf;
    const typed = outlinesOf(part);
    const { parts, outlines } = respell(part, typed, this.mounts ?? []);
    this.exclusions.push({ field: 'path', pattern: part.strings[0] ?? '', span, outlines });
    if (outlines.length === 0 && !typed.some(isAbsolute))
      this.problems.warnOfLostExclusion(NO_SUCH_PATH, span);
    else if (outlines.length === 0 && this.mounts) {
      const points = this.mounts.map(({ point }) => point).join(' or ');
      this.problems.warnOfLostExclusion(`this is no path under ${points}, so it matches nothing`, span);
    }
    if (parts.length === 0) return;
    const wide = { ...leaf, operation: { ...operation, parts: [part, ...parts] } };
    if (!alsoSelects) this.widened.set(leaf, wide);
    else {
      // Either reading would change a file that the other leaves alone.
      this.guards.push(chain('or', [not(wide), leaf]));
      this.problems.advise(BOTH_WAYS, span);
    }
  }
}

/** From starting points no pattern is respelled. Whether a path can match is known only with them. */
export function exclusionsAsTyped(root: Expr, problems: Problems): Exclusion[] {
  const protector = new Protector(undefined, problems);
  for (const [leaf, { excludes }] of rolesIn(root)) {
    const {
      op,
      field,
      parts: [part],
    } = leaf.operation;
    if (!excludes || op !== 'match' || !part) continue;
    const [pattern = ''] = part.strings;
    if (field === 'name' && pattern !== '/') protector.protectName(leaf, part);
    if (field === 'path')
      protector.exclusions.push({ field, pattern, span: leaf.span, outlines: outlinesOf(part) });
  }
  return protector.exclusions;
}

/** `mounts` are known once there is a device to scan. */
export function protect(
  root: Expr,
  mounts: readonly MountView[] | undefined,
  problems: Problems,
): { tree: Expr; exclusions: Exclusion[] } {
  const protector = new Protector(mounts, problems);
  const roles = rolesIn(root);
  const leaves = leavesOf(root);
  const deletes = leaves.some(({ operation }) => operation.op === 'delete');
  for (const leaf of leaves) {
    const { op, field, numbers, parts } = leaf.operation;
    const role = roles.get(leaf);
    if (role && field === 'depth' && numbers[0])
      protector.exclusions.push({ field, pattern: String(numbers[0]), span: undefined, outlines: [] });
    if (op !== 'match' || !parts[0] || (field !== 'name' && field !== 'path')) continue;
    if (deletes && role?.selects && startsWithDotSlash(parts[0]))
      problems.warnOfLostTest(DOT_SLASH, leaf.span);
    if (!role?.excludes) protector.advise(leaf, parts[0]);
    else if (field === 'name') protector.protectName(leaf, parts[0]);
    else protector.protectPath(leaf, parts[0], role.selects);
  }
  const { widened, guards, exclusions } = protector;
  const tree = widened.size > 0 ? transform(root, (node) => widened.get(node) ?? node) : root;
  return { tree: chain('and', [...guards, tree]), exclusions };
}

// inoq calls a file keep/x. GNU find calls it ./keep/x or /mnt/fs/keep/x, and a mount of a subdirectory shows it
// by a shorter path. This rewrites a pattern for those spellings into patterns for ours.
import { glob, literal } from '../../grammar/operands/patterns.js';
import type { Operation } from '../../grammar/vocabulary.js';
import {
  ANY_CHARACTER,
  ANY_TEXT,
  canMatchPath,
  characterOf,
  literalOutline,
  matches,
  type Outline,
  remainders,
  textOf,
  UNKNOWN_TEXT,
} from '../outlines/outline.js';

export interface MountView {
  /** Where it is mounted. */
  readonly point: string;
  /** The directory that it shows, from the root of the file system; empty for the root. */
  readonly root: string;
}

/** A file `root/rest` is called `prefix` + `rest`. */
interface Spelling {
  readonly root: string;
  readonly prefix: string;
}

export interface Respelled {
  /** The patterns to add to the typed one. */
  readonly parts: readonly Operation[];
  /** Of all the patterns, the typed one too. None if they can match no path. */
  readonly outlines: readonly Outline[];
}

function spellingsUnder(mounts: readonly MountView[]): Spelling[] {
  const subdirectories = [...new Set(mounts.map(({ root }) => root))].filter(Boolean);
  return [
    { root: '', prefix: './' },
    ...subdirectories.flatMap((root) => ['', './'].map((prefix) => ({ root, prefix }))),
    ...mounts.map(({ point, root }) => ({ root, prefix: point.replace(/\/?$/, '/') })),
  ];
}

const matchesAll = (outline: Outline): boolean =>
  outline.includes(ANY_TEXT) &&
  outline.length <= 2 &&
  outline.every((piece) => piece === ANY_TEXT || piece === ANY_CHARACTER);

const namesDirectory = (outline: Outline): boolean =>
  outline.some(
    (piece, at) => piece.only && characterOf(piece) !== '/' && characterOf(outline[at + 1]) === '/',
  );

/**
 * Whether a pattern matches only because of what happens to be in the prefix, as `.*` matches every ./x, and
 * `*tmp*.log` every log under /tmp/mnt. Whoever wrote it did not mean that spelling.
 */
function isAccident(outline: Outline, rest: Outline, prefix: string): boolean {
  if (!canMatchPath(outline) || !prefix) return false;
  if (matchesAll(rest)) return true;
  if (prefix === './' || !rest[0]?.repeats || namesDirectory(rest)) return false;
  return !textOf(outline).includes(textOf(literalOutline(prefix.replace(/^.*\/(?=[^/]+\/$)/s, ''))));
}

/** What is left of the outlines to match below the directory that a spelling starts from. */
function outlinesBelow(outlines: readonly Outline[], { root, prefix }: Spelling): Outline[] {
  const head = literalOutline(root && `${root}/`);
  return outlines.flatMap((outline) =>
    remainders(outline, prefix)
      .filter((rest) => canMatchPath(rest) && !isAccident(outline, rest, prefix))
      // The root is called `.`, and is not below itself.
      .map((rest) => (textOf(rest) === '.*' ? rest.toSpliced(1, 0, ANY_CHARACTER) : rest))
      .map((rest) => [...head, ...rest]),
  );
}

/** As in `find /mnt/fs ! -path /mnt/fs`. */
const namesStart = (outline: Outline, { prefix }: Spelling): boolean =>
  prefix !== '' &&
  outline.at(-1)?.only !== undefined &&
  (matches(outline, prefix) || matches(outline, prefix.slice(0, -1)));

/** `outlines` are those of `part`. */
export function respell(
  part: Operation,
  outlines: readonly Outline[],
  mounts: readonly MountView[],
): Respelled {
  const live = outlines.filter((outline) => canMatchPath(outline) || matches(outline, '.'));
  const known = new Set(outlines.filter((outline) => !outline.includes(UNKNOWN_TEXT)).map(textOf));
  const isNew = (outline: Outline): boolean => {
    const text = textOf(outline);
    return outline.includes(UNKNOWN_TEXT) || (!known.has(text) && known.add(text).has(text));
  };
  const parts: Operation[] = [];
  for (const spelling of spellingsUnder(mounts)) {
    const { root, prefix } = spelling;
    const added = outlinesBelow(outlines, spelling).filter(isNew);
    live.push(...added);
    // An outline is only near to a regular expression, so the executor spells the path for it instead.
    if (part.op !== 'regex')
      parts.push(...added.map((one) => glob(textOf(one), part.flags.includes('foldCase'))));
    else if (added.length > 0)
      parts.push({ ...part, strings: [...part.strings, root && `${root}/`, prefix] });
    const start = literalOutline(root || '.');
    if (outlines.some((outline) => namesStart(outline, spelling)) && isNew(start)) {
      parts.push(literal(root || '.'));
      live.push(start);
    }
  }
  return { parts, outlines: live };
}

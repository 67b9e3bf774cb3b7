// The short description from which every fixture is made.
import { toBytes } from '../../grammar/bytes.js';

export type FileType = 'f' | 'd' | 'l' | 'p' | 's' | 'c' | 'b';

/** Epoch seconds, or nanoseconds as a bigint. */
export type Time = number | bigint;

/** A string stands for bytes as grammar/bytes.ts describes: '\udcfe' is the byte 0xFE. */
export type Bytes = string | Buffer;

/** By full name, in stored order. `null` leaves out an xattr that a builder would add. */
export type Xattrs = Readonly<Record<string, Bytes | null>>;

export interface FileSpec {
  /** By default `d` for a path that ends in a slash or has children, `l` with a target, and otherwise `f`. */
  readonly type?: FileType;
  /** Permission bits. */
  readonly mode?: number;
  readonly uid?: number;
  readonly gid?: number;
  readonly projid?: number;
  /** The default for all four times. */
  readonly time?: Time;
  readonly atime?: Time;
  readonly mtime?: Time;
  readonly ctime?: Time;
  readonly crtime?: Time;
  /** Blocks of zeros become holes. */
  readonly content?: Bytes;
  /** What `content` does not fill is a hole. */
  readonly size?: number;
  /** Makes it a symbolic link. */
  readonly target?: string;
  /** Makes it one more name of the file at that path. */
  readonly linkTo?: string;
  /** Major and minor. */
  readonly device?: readonly [number, number];
  readonly xattrs?: Xattrs;
  /** Added to `i_flags`. */
  readonly flags?: number;
  /** Not for directories under metadata_csum, whose checksums depend on it. */
  readonly generation?: number;
}

/** Files by path. Parents are implied, and `.` is the root. */
export type Tree<Spec = FileSpec> = Readonly<Record<string, Spec>>;

export interface Entry<Spec = FileSpec> {
  readonly path: string;
  readonly name: string;
  readonly parent: Entry<Spec> | undefined;
  readonly children: Entry<Spec>[];
  /** All names of the inode, its first one first. */
  names: Entry<Spec>[];
  type: FileType;
  spec: Spec;
}

/** Every time that a description leaves out: 2024-01-01T00:00:00Z. */
export const DEFAULT_TIME = 1_704_067_200;

export const KiB = 2 ** 10;
export const MiB = 2 ** 20;
export const GiB = 2 ** 30;
export const DAY = 86_400;

export const bufferOf = (bytes: Bytes): Buffer => (typeof bytes === 'string' ? toBytes(bytes) : bytes);

export const sizeOf = (spec: FileSpec): number => spec.size ?? bufferOf(spec.content ?? '').length;

export const modeOf = ({ spec, type }: Entry): number =>
  spec.mode ?? (type === 'd' ? 0o755 : type === 'l' ? 0o777 : 0o644);

export function nanosecondsOf(spec: FileSpec, which: 'atime' | 'mtime' | 'ctime' | 'crtime'): bigint {
  const time = spec[which] ?? spec.time ?? DEFAULT_TIME;
  return typeof time === 'bigint' ? time : BigInt(Math.round(time * 1000)) * 1_000_000n;
}

export const isFirstName = <Spec>(entry: Entry<Spec>): boolean => entry.names[0] === entry;

/** The entries of a tree, each after its parent. */
export function entriesOf<Spec extends FileSpec>(tree: Tree<Spec>): Map<string, Entry<Spec>> {
  const entries = new Map<string, Entry<Spec>>();
  const entryAt = (path: string): Entry<Spec> => {
    const known = entries.get(path);
    if (known) return known;
    const slash = path.lastIndexOf('/');
    const parent = path === '.' ? undefined : entryAt(slash < 0 ? '.' : path.slice(0, slash));
    const name = path.slice(slash + 1);
    const entry: Entry<Spec> = { path, name, parent, children: [], names: [], type: 'd', spec: {} as Spec };
    entry.names.push(entry);
    parent?.children.push(entry);
    entries.set(path, entry);
    return entry;
  };

  entryAt('.');
  for (const [key, spec] of Object.entries(tree)) {
    const entry = entryAt(key.replace(/\/$/, ''));
    entry.spec = spec;
    if (key !== '.' && !key.endsWith('/')) entry.type = spec.type ?? (spec.target === undefined ? 'f' : 'l');
  }
  for (const entry of entries.values()) {
    if (entry.children.length > 0) entry.type = 'd';
    if (entry.spec.linkTo === undefined) continue;
    const first = lookUp(entries, entry.spec.linkTo);
    entry.type = first.type;
    entry.names = first.names;
    first.names.push(entry);
  }
  return entries;
}

export function lookUp<Value>(byPath: ReadonlyMap<string, Value>, path: string): Value {
  const value = byPath.get(path.replace(/\/$/, ''));
  if (value === undefined) throw new Error(`the fixture has no ${JSON.stringify(path)}`);
  return value;
}

/** A tree of `count` entries: `many(3, (n) => [`f${n}`, { uid: n }])`. */
export const many = <Spec>(count: number, entry: (n: number) => readonly [string, Spec]): Tree<Spec> =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => entry(n)));

/** Names that break careless quoting, matching or printing. */
export const AWKWARD_NAMES: readonly string[] = [
  'with space',
  ' padded ',
  'new\nline',
  'return\r',
  'tab\there',
  'escape\x1b[31m',
  'not\udcfeutf8',
  '\udcc3',
  'héllo',
  'HÉLLO',
  '日本語',
  '🙂',
  'star*',
  'what?',
  '[set]',
  'back\\slash',
  'quo"te',
  "it's",
  'com,ma',
  '-dash',
  '=1+1',
  '%p',
  '$(false)',
  '{}',
  '.hidden',
  '...',
  '<2>',
  'n'.repeat(255),
  'é'.repeat(127) + 'x',
];

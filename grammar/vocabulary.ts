// The words that the compiler and the native executor share. Each code is the position in its table;
// `npm run generate` writes them to native/base/vocabulary.h.

/** The bits of the required-attrs mask, each with the relative cost of reading it for one inode. */
export const ATTRS = {
  inode: { cost: 1, doc: 'fields of the inode itself' },
  nlink: { cost: 1, doc: 'link count; merged from the shards of a striped directory' },
  times: { cost: 1, doc: 'timestamps; merged from shards, and from the objects of joined OSTs' },
  size: { cost: 8, doc: 'size and blocks: the inode, size-on-MDT, shards or joined OSTs' },
  fid: { cost: 8, doc: 'the lma xattr, and the parent record of an OST object' },
  lov: { cost: 10, doc: 'the file layout xattr' },
  lmv: { cost: 10, doc: 'the directory striping xattr' },
  som: { cost: 10, doc: 'the size-on-MDT xattr' },
  hsm: { cost: 10, doc: 'the HSM state xattr' },
  xattrs: { cost: 15, doc: 'every xattr, with xattr blocks and EA inodes' },
  name: { cost: 20, doc: 'names: the link xattr on an MDT, directory blocks on plain ext' },
  symlink: { cost: 40, doc: 'the target of a symbolic link' },
  entries: { cost: 60, doc: 'the blocks of a directory, up to its first entry' },
  extents: { cost: 60, doc: 'extent trees and indirect blocks' },
  path: { cost: 100, doc: 'the map of all directories' },
  mdtBlocks: { cost: 1, doc: 'the blocks of the MDT inode, which lipe_find3 takes where it knows no size' },
  firstLink: { cost: 1, doc: 'the first link, which lipe_find3 prints even if another one matched' },
  entryCount: { cost: 80, doc: 'all the blocks of a directory' },
  enclosure: { cost: 1, doc: 'a verdict for each directory, which holds for all that is below it' },
} as const;

export type Attr = keyof typeof ATTRS;

export interface FieldSpec {
  /** `number` and `time` fields serve numeric tests, `text` fields serve `match`; all but `key` can be shown. */
  readonly kind: 'number' | 'time' | 'text' | 'component' | 'shown' | 'key';
  readonly reads: readonly Attr[];
  /** Values per file. A test is true if any value passes, and so false if there is none. */
  readonly values: 'one' | 'optional' | 'many';
  /** Whether a value is never unknown, so that two-valued rewrites hold. */
  readonly certain: boolean;
}

const own = (kind: FieldSpec['kind'], values: FieldSpec['values'] = 'one'): FieldSpec => ({
  kind,
  reads: ['inode'],
  values,
  certain: true,
});

const from = (kind: FieldSpec['kind'], values: FieldSpec['values'], ...reads: Attr[]): FieldSpec => ({
  kind,
  reads,
  values,
  certain: false,
});

/** Everything that can be tested, printed or grouped by. */
export const FIELDS = {
  none: { kind: 'shown', reads: [], values: 'optional', certain: true },
  ino: own('number'),
  /** `st_mode >> 12`. */
  type: own('number'),
  /** All of `st_mode`. */
  mode: own('number'),
  uid: own('number'),
  gid: own('number'),
  projid: own('number'),
  /** `i_flags`. */
  flags: from('number', 'one', 'fid'),
  nlink: from('number', 'one', 'nlink'),
  size: from('number', 'one', 'size'),
  /** In units of 512 bytes. */
  blocks: from('number', 'one', 'size'),
  /** What size-on-MDT says, however stale; without it, `size` and `blocks`. */
  lazySize: from('number', 'one', 'size', 'som', 'lov'),
  lazyBlocks: from('number', 'one', 'size', 'som', 'lov'),
  /** Times are nanoseconds since the epoch. */
  atime: from('time', 'one', 'times'),
  mtime: from('time', 'one', 'times'),
  ctime: from('time', 'one', 'times'),
  crtime: from('time', 'one', 'inode'),
  /** How long after the last change of status the last access was; absent if it was before. */
  used: from('time', 'optional', 'times'),
  /** Directories only: how many names it holds, less `.` and `..`. */
  entries: from('number', 'optional', 'entries', 'entryCount'),
  /** The root is 0; one value for each link. */
  depth: from('number', 'many', 'path'),
  /** 0 none, 1 plain, 2 composite, 3 foreign. */
  layoutKind: from('number', 'one', 'lov'),
  stripeCount: from('number', 'one', 'lov'),
  stripeSize: from('number', 'optional', 'lov'),
  mirrorCount: from('number', 'one', 'lov'),
  componentCount: from('number', 'one', 'lov'),
  /** 0 not mirrored, 1 read-only, 2 write pending, 3 sync pending. */
  mirrorState: from('number', 'optional', 'lov'),
  /** The index of each OST that holds an object of the file. */
  ost: from('number', 'many', 'lov'),
  /** The pattern bits of each component, as stored. */
  pattern: from('number', 'many', 'lov'),
  /** In bytes. */
  extensionSize: from('number', 'many', 'lov'),
  foreignType: from('number', 'optional', 'lov', 'lmv'),
  mdtIndex: own('number', 'optional'),
  /** Directories only; 0 if unstriped. */
  mdtCount: from('number', 'optional', 'lmv'),
  /** Directories only: hash type in the low 16 bits, flags above; 0 if unstriped. */
  mdtHash: from('number', 'optional', 'lmv'),
  /** 0 none, 1 strict, 2 stale, 4 lazy. */
  somState: from('number', 'one', 'som'),
  hsmFlags: from('number', 'one', 'hsm'),

  componentStart: from('component', 'one', 'lov'),
  /** 2^64 - 1 is the end of the file. */
  componentEnd: from('component', 'one', 'lov'),
  componentFlags: from('component', 'one', 'lov'),

  name: from('text', 'many', 'name'),
  path: from('text', 'many', 'path'),
  symlinkTarget: from('text', 'optional', 'symlink'),
  /** The pool of each component, empty where it has none; a file without a layout has one empty value. */
  pool: from('text', 'many', 'lov'),
  /** Likewise, of the instantiated components alone. */
  instantiatedPool: from('text', 'many', 'lov'),
  xattrName: from('text', 'many', 'xattrs'),

  /** `%f`, `%h` and `%P`. */
  baseName: from('shown', 'one', 'path'),
  dirName: from('shown', 'one', 'path'),
  pathBelowRoot: from('shown', 'one', 'path'),
  absolutePath: from('shown', 'optional', 'path'),
  /** Absolute where there is a client mount, relative otherwise. */
  mountedPath: from('shown', 'one', 'path'),
  /** `%H`: the client mount, or `.` without one. */
  mountPoint: own('shown'),
  fileFid: from('shown', 'optional', 'fid'),
  selfFid: from('shown', 'one', 'fid'),
  /** The file's FID without brackets. */
  bareFid: from('shown', 'optional', 'fid'),
  /** The inode number that a client sees. */
  clientIno: from('number', 'optional', 'fid'),
  /** `%D`: `st_dev` on the mount. */
  deviceNumber: from('shown', 'optional', 'inode'),
  /** As `type`, of what a symbolic link leads to through the mount; `%Y` is its letter. */
  targetType: from('number', 'many', 'path'),
  targetTypeLetter: from('shown', 'one', 'path'),
  user: own('shown'),
  group: own('shown'),
  /** `%y`, `%m`, `%M`, `%k`, `%S` and `%F`. */
  typeLetter: own('shown'),
  permissions: own('shown'),
  modeText: own('shown'),
  kibibytes: from('shown', 'one', 'size'),
  sparseness: from('shown', 'one', 'size'),
  fsType: own('text'),
  /** The target's name, or the device's path on plain ext. */
  target: own('shown'),
  /** `%{pool}` and `%Lp`: of the last instantiated component. */
  lastPool: from('shown', 'one', 'lov'),
  /** `%Lc`, `%LS`, `%Li`, `%Lo`, `%Lh`, `%La` and `%LA`. */
  lfsStripeCount: from('shown', 'one', 'lov', 'lmv'),
  lfsStripeSize: from('shown', 'one', 'lov'),
  lfsIndex: from('shown', 'one', 'lov'),
  lfsIndices: from('shown', 'one', 'lov', 'lmv', 'nlink'),
  lfsHash: from('shown', 'one', 'lmv'),
  flagLetters: from('shown', 'one', 'fid'),
  flagNames: from('shown', 'one', 'fid'),
  /** The value of the xattr that the operation's first string names. */
  xattrValue: from('shown', 'optional', 'xattrs'),
  /** The whole line of `-ls`, without its newline. */
  listing: from('shown', 'one', 'inode', 'nlink', 'times', 'size', 'path', 'symlink'),

  relativePaths: from('shown', 'many', 'path'),
  absolutePaths: from('shown', 'many', 'path'),
  links: from('shown', 'many', 'name'),
  xattrs: from('shown', 'many', 'xattrs'),
  som: from('shown', 'optional', 'som'),
  hsm: from('shown', 'optional', 'hsm'),
  lma: from('shown', 'optional', 'fid'),
  lov: from('shown', 'optional', 'lov'),
  lmv: from('shown', 'optional', 'lmv'),

  extension: from('key', 'one', 'name'),
  /** The ancestor at the depth that the operation's first number gives. */
  directory: from('key', 'one', 'path'),
  sizeRange: from('key', 'one', 'size'),
  atimeRange: from('key', 'one', 'times'),
  mtimeRange: from('key', 'one', 'times'),
} as const satisfies Record<string, FieldSpec>;

export type Field = keyof typeof FIELDS;

export interface OpSpec {
  /** A `part` only appears inside another operation. */
  readonly role: 'test' | 'action' | 'part';
  /** What it reads beyond its field and its parts. */
  readonly reads: readonly Attr[];
  readonly doc: string;
}

const op = (role: OpSpec['role'], doc: string, ...reads: Attr[]): OpSpec => ({ role, reads, doc });

// The re-check before a change needs the file's identity and a way to reach it through the mount.
const CHANGE_READS: Attr[] = ['inode', 'fid', 'path'];

export const OPS = {
  range: op('test', 'the field lies in one of the sorted, disjoint, inclusive [low, high] pairs in numbers'),
  age: op('test', 'as range, for the clock minus the time field, in nanoseconds'),
  bits: op('test', 'field & numbers[0] equals numbers[1]'),
  anyBits: op('test', 'field & numbers[0] is not zero'),
  match: op('test', 'the text field matches one of the parts: literal, glob or regex'),
  xattrMatch: op(
    'test',
    'some xattr matches the name glob strings[0] and the value glob strings[1]',
    'xattrs',
  ),
  xattrRegex: op('test', 'some xattr matches the name regex parts[0] and the value regex parts[1]', 'xattrs'),
  component: op('test', 'one component passes all the parts: range, bits or anyBits', 'lov'),
  mirrorWithout: op(
    'test',
    'a whole, current mirror has no object on the OSTs in numbers, which are as for range',
    'lov',
  ),
  fid: op('test', 'its own or its file’s FID is among numbers, each seq << 32 | oid', 'fid'),
  sameFile: op('test', 'a client sees it as st_dev numbers[0], st_ino numbers[1]', 'fid'),
  empty: op('test', 'an empty regular file or directory', 'size', 'entries'),
  noUser: op('test', 'no user has its uid', 'inode'),
  noGroup: op('test', 'no group has its gid', 'inode'),
  unknown: op('test', 'the field is unknown; never unknown itself'),
  ownsBlock: op('test', 'the inode owns device block numbers[0]', 'extents'),
  access: op('test', 'the mount grants this process the access(2) mode numbers[0]', 'path'),
  under: op('test', 'it is at or below one of the places in the parts', 'path', 'enclosure'),
  underMarker: op(
    'test',
    'it is at or below a directory that has an entry strings[0]',
    'fid',
    'path',
    'enclosure',
  ),
  pruned: op(
    'test',
    'it is below a directory that gets from instruction numbers[0] to the prune at numbers[1]',
    'path',
    'enclosure',
  ),

  print: op('action', 'write the parts, text and show, to output numbers[0]'),
  json: op('action', 'write the attribute parts as a JSON line to output numbers[0]'),
  csv: op('action', 'write the attribute parts as a CSV row to output numbers[0]'),
  parquet: op('action', 'write the attribute parts as a row for the Parquet file that is output numbers[0]'),
  emit: op('action', 'hand the attribute parts to the library, in batches'),
  exec: op('action', 'run strings as a command, with the path for each {}', ...CHANGE_READS),
  execBatch: op('action', 'run strings as a command, followed by many paths', ...CHANGE_READS),
  delete: op('action', 'remove the file through the mount', ...CHANGE_READS),
  prune: op('action', 'leave out all that is below the directory; only pruned leads here'),
  quit: op('action', 'end the scan at once'),
  limit: op('action', 'end the scan after the file that is number numbers[0] to get here'),
  skip: op('action', 'be false for numbers[0] in every hundred files that get here'),
  count: op('action', 'count the file in report numbers[0]'),
  summarize: op('action', 'add the file to report numbers[0], grouped by the key parts', 'size'),
  top: op('action', 'keep the numbers[1] largest by the field in report numbers[0]', 'path', 'size', 'times'),
  ncdu: op(
    'action',
    'add the file to the tree of report numbers[0]',
    'path',
    'size',
    'times',
    'nlink',
    'fid',
  ),
  subtrees: op('action', 'add the file to each directory above it, in report numbers[0]', 'path', 'size'),
  printEach: op(
    'action',
    'write the text and show parts to the list for the key parts, in report numbers[0]',
  ),
  oldest: op(
    'action',
    'rank the file by the time field in report numbers[0], which wants the oldest numbers[1] bytes',
    'size',
  ),

  literal: op('part', 'the text is strings[0], byte for byte'),
  glob: op(
    'part',
    'fnmatch of strings[0]; strings[1..3] are its literal head, tail and middle; numbers[0] its shape',
  ),
  regex: op(
    'part',
    'strings[0] matches the whole text, in the syntax numbers[0]; with three strings, a path with strings[2] in place of a leading strings[1]',
  ),
  places: op(
    'part',
    'the directory strings[0], or if numbers[0] the paths in that file; a run puts them in strings[1], and numbers[1] says whether all must exist',
  ),
  text: op('part', 'print strings[0]'),
  show: op(
    'part',
    'print the field; numbers are width and precision, -1 if absent; a time has its letter in strings[0]',
  ),
  attribute: op('part', 'the field, under the key strings[0]'),
  key: op('part', 'group by the field'),
} as const satisfies Record<string, OpSpec>;

export type Op = keyof typeof OPS;

/** The bits of an operation's flags. */
export const FLAGS = {
  foldCase: 'glob, regex: ignore case',
  dayStart: 'age: the clock is the end of today, local time',
  optional: 'attribute: leave it out if it is absent or unknown',
  required: 'show: withhold the record if there is nothing to print, where -printf prints ?',
  smallest: 'top: keep the smallest values',
  wholeSeconds: 'show: a time has no fraction',
  inDirectory: 'exec, execBatch: run in the file’s directory, with ./NAME for {}',
  asks: 'exec: ask first, and be false unless the answer is yes',
  leftAlign: 'show: the printf flag -',
  zeroPad: 'show: the printf flag 0',
  alternate: 'show: the printf flag #',
  plusSign: 'show: the printf flag +',
  spaceSign: 'show: the printf flag space',
} as const;

export type Flag = keyof typeof FLAGS;

/**
 * What decides a glob: `head` alone, `head*`, `*tail`, `*middle*`, `head*tail`, or else fnmatch, with head and
 * tail as necessary conditions. A bare `*` is a prefix with an empty head.
 */
export const GLOB_SHAPES = ['exact', 'prefix', 'suffix', 'contains', 'ends', 'general'] as const;

/** The names that GNU find's -regextype takes. */
export const REGEX_SYNTAXES = [
  'findutils-default',
  'ed',
  'emacs',
  'gnu-awk',
  'grep',
  'posix-awk',
  'awk',
  'posix-basic',
  'posix-egrep',
  'egrep',
  'posix-extended',
  'posix-minimal-basic',
  'sed',
] as const;

/** Without -regextype, GNU find 4.9 does not use findutils-default, in which a dot matches a newline. */
export const DEFAULT_REGEX_SYNTAX = REGEX_SYNTAXES.indexOf('emacs');

/** A test, an action or a part of one, with every operand lowered. */
export interface Operation {
  readonly op: Op;
  readonly field: Field;
  readonly flags: readonly Flag[];
  /** Each fits a signed 128-bit integer. */
  readonly numbers: readonly bigint[];
  /** Byte strings, in the form that bytes.ts describes. */
  readonly strings: readonly string[];
  readonly parts: readonly Operation[];
}

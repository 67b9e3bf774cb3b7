// The columns that each attribute of -fparquet becomes. Members are in the order in which native/output/ writes them.
import { InoqError } from '../base/errors.js';

export interface Column {
  readonly name: string;
  readonly type: 'uint32' | 'uint64' | 'time' | 'text' | 'bytes' | 'list' | 'struct';
  readonly children: readonly Column[];
  /** It holds the bytes of the column before it, in the rows where those are not UTF-8. */
  readonly isTwin?: true;
}

/** The columns for a value of that name. */
type Type = (name: string) => Column[];

const plain =
  (type: Column['type']): Type =>
  (name) => [{ name, type, children: [] }];
const listOf =
  (item: Type): Type =>
  (name) => [{ name, type: 'list', children: item('element') }];
const struct =
  (members: Readonly<Record<string, Type>>): Type =>
  (name) => [{ name, type: 'struct', children: Object.entries(members).flatMap(([key, type]) => type(key)) }];
const withTwin =
  (readable: Type, exact: Type): Type =>
  (name) => [
    ...readable(name),
    ...exact(`${name}_bytes`).map((column): Column => ({ ...column, isTwin: true })),
  ];

const [uint32, uint64, time, bytes] = [plain('uint32'), plain('uint64'), plain('time'), plain('bytes')];
/** Text that inoq spells itself. */
const word = plain('text');
/** Text that comes from elsewhere, and may be any bytes. */
const text = withTwin(word, bytes);
const texts = withTwin(listOf(word), listOf(bytes));
const flags: Type = (name) => [...listOf(word)(name), ...uint32(`_${name}`)];

const component = struct({
  id: uint32,
  mirror: uint32,
  flags,
  start: uint64,
  end: uint64,
  pattern: flags,
  foreign_type: uint32,
  stripe_count: uint32,
  stripe_size: uint64,
  extension_size: uint64,
  pool: text,
  objects: listOf(struct({ ost: uint32, fid: word })),
});

const ATTRIBUTES: Readonly<Record<string, Type>> = {
  ino: uint64,
  type: word,
  mode: uint32,
  uid: uint32,
  gid: uint32,
  projid: uint32,
  nlink: uint64,
  flags: uint32,
  size: uint64,
  blocks: uint64,
  atime: time,
  mtime: time,
  ctime: time,
  crtime: time,
  self_fid: word,
  file_fid: word,
  path: text,
  relative_paths: texts,
  absolute_paths: texts,
  pools: texts,
  links: listOf(struct({ parent_fid: word, name: text })),
  xattrs: listOf(struct({ name: text, value: bytes })),
  symlink_target: text,
  target: text,
  som: struct({ flags, size: uint64, blocks: uint64 }),
  hsm: struct({ flags, archive_id: uint64, archive_version: uint64 }),
  lma: struct({ compat: flags, incompat: flags, self_fid: word }),
  lov: struct({
    kind: word,
    foreign_type: uint32,
    generation: uint32,
    mirror_count: uint32,
    mirror_state: word,
    components: listOf(component),
  }),
  lmv: struct({
    kind: word,
    foreign_type: uint32,
    stripe_count: uint32,
    mdt_index: uint32,
    stripe_index: uint32,
    hash: word,
    flags,
    layout_version: uint32,
    pool: text,
  }),
  user: text,
  group: text,
};

export const columnsFor = (attributes: readonly string[]): Column[] =>
  attributes.flatMap((name) => {
    const type = Object.hasOwn(ATTRIBUTES, name) ? ATTRIBUTES[name] : undefined;
    if (!type) throw new InoqError('plan', `the attribute ${name} has no column type`);
    return type(name);
  });

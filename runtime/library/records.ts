// The types of the records that a scan yields. Strings hold bytes as `toBytes` describes.

export interface Link {
  parent_fid: string;
  name: string;
}

/** Flags by name, and as stored. */
type Flags<Key extends string = 'flags'> = Record<Key, string[]> & Record<`_${Key}`, number>;

interface LayoutComponent extends Flags, Flags<'pattern'> {
  id: number;
  mirror: number;
  start: bigint;
  /** 2^64 - 1 is the end of the file. */
  end: bigint;
  foreign_type?: number;
  stripe_count?: number;
  stripe_size?: number;
  extension_size?: number;
  pool?: string;
  /** Null for a stripe without an object. */
  objects?: ({ ost: number; fid: string } | null)[];
}

type Layout =
  | { kind: 'foreign'; foreign_type: number }
  | {
      kind: 'plain' | 'composite';
      generation: number;
      mirror_count: number;
      mirror_state: 'none' | 'ro' | 'wp' | 'sp';
      components: LayoutComponent[];
    };

interface Striping extends Flags {
  stripe_count: number;
  hash: string;
  layout_version: number;
  pool?: string;
}

type DirectoryLayout =
  | { kind: 'foreign'; foreign_type: number }
  | (Striping & { kind: 'master'; mdt_index: number })
  | (Striping & { kind: 'shard'; stripe_index: number });

/** The attributes of -print-json. What can exceed 2^53 is always a bigint. */
export interface Attributes {
  ino: number;
  /** The letter that -type takes; U for a type that does not exist. */
  type: 'f' | 'd' | 'l' | 'b' | 'c' | 'p' | 's' | 'U';
  /** All of `st_mode`. */
  mode: number;
  uid: number;
  gid: number;
  /** The name, or the ID as text if it has none. `[all]` leaves these two out. */
  user: string;
  group: string;
  projid: number;
  nlink: number;
  flags: number;
  size: bigint;
  /** In units of 512 bytes. */
  blocks: bigint;
  /** Times are epoch seconds. */
  atime: number;
  mtime: number;
  ctime: number;
  crtime: number;
  self_fid: string;
  /** On an OST, of the file that owns the object. */
  file_fid: string;
  /** As -print gives it. */
  path: string;
  relative_paths: string[];
  absolute_paths: string[];
  pools: string[];
  links: Link[];
  xattrs: Record<string, Buffer>;
  symlink_target: string;
  /** The name of the Lustre target, or the path of an ext device. */
  target: string;
  som: Flags & { size: bigint; blocks: bigint };
  hsm: Flags & { archive_id: number; archive_version: bigint };
  lma: Flags<'compat'> & Flags<'incompat'> & { self_fid: string };
  lov: Layout;
  lmv: DirectoryLayout;
}

type Name = keyof Attributes;

/** A name in brackets is optional: a file that lacks it is still listed. */
export type Attr = Name | `[${Name}]` | '[all]';

type Optional<Asked extends Attr> = Asked extends '[all]'
  ? Exclude<Name, 'user' | 'group'>
  : Asked extends `[${infer Inner}]`
    ? Inner
    : never;

type Flat<Members> = { [Key in keyof Members]: Members[Key] };

/** The record for a choice of attributes, such as `FileRecord<'uid' | '[som]'>`. */
export type FileRecord<Asked extends Attr> = Flat<
  Pick<Attributes, Asked & Name> & Partial<Pick<Attributes, Exclude<Optional<Asked>, Asked> & Name>>
>;

/** The device that a file is on. */
export interface ScannedDevice {
  /** As given, or what LABEL= or UUID= led to. */
  readonly path: string;
  /** As the `target` attribute. */
  readonly name: string;
  readonly role: 'mdt' | 'ost' | 'mgs' | 'ext';
  readonly fsname: string | undefined;
  readonly clientMount: string | undefined;
}

/** Files that one thread found on one device. */
export interface Batch<File> {
  readonly files: File[];
  readonly device: ScannedDevice;
  /** From 0. */
  readonly thread: number;
}

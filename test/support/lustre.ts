// Whole Lustre file systems, from the tree that a client would see.
import { makeExt } from './ext.js';
import type { Image } from './image.js';
import { type Layout, layOut, type LayoutSpec, type OstObject } from './layouts.js';
import { encodeHsm, encodeLink, encodeLma, encodeLmv, encodeSom, fid } from './lustre-formats.js';
import { type Fid, type Link, LMA_INCOMPAT, ROOT_FID, type SOM } from './lustre-formats.js';
import type { Shape } from './shapes.js';
import { DEFAULT_FSNAME, makeOst, mdtFiles, type ObjectSpec, targetShape } from './targets.js';
import { bufferOf, DEFAULT_TIME, entriesOf, isFirstName, lookUp, sizeOf } from './tree.js';
import type { Entry, FileSpec, Tree, Xattrs } from './tree.js';

export interface LustreSpec extends FileSpec {
  /** The MDT that holds the inode; by default the one that holds its name. */
  readonly mdt?: number;
  /** Stripes a directory: the MDT of each shard, and optionally the shard's own attributes. */
  readonly shards?: readonly (number | (FileSpec & { readonly mdt: number }))[];
  /** The shard of its directory that holds the name; by default each in turn. */
  readonly shard?: number;
  /** Bits of HASH, for a striped directory. */
  readonly hash?: number;
  /** A regular file has one stripe on OST 0 by default. With `null` it has no layout. */
  readonly layout?: LayoutSpec | null;
  /** By default `lazy` if it has OST objects. The size is the file's and the blocks follow from it, unless given. */
  readonly som?: SomState | { readonly state: SomState; readonly size?: number; readonly blocks?: number };
  /** Bits of HSM. */
  readonly hsm?: number;
  readonly fid?: Fid;
  /** Born on Lustre 1.8: its FID is its inode number and generation. Only on MDT 0. */
  readonly igif?: boolean;
  /** More bits of LMA_INCOMPAT. */
  readonly incompat?: number;
  /** Changes to its OST objects, in layout order; `null` is a lost object. */
  readonly objects?: readonly (ObjectSpec | null)[];
}

type SomState = keyof typeof SOM | 'none';

export interface LustreOptions {
  readonly fsname?: string;
  /** How many OST images to make; by default none, though layouts name objects all the same. */
  readonly osts?: number;
  readonly mdtShape?: Shape;
  readonly ostShape?: Shape;
  /** More files for the backing file system of MDT 0, such as `PENDING/orphan`. */
  readonly backing?: Tree;
}

export interface Lustre {
  /** MDT 0. */
  readonly mdt: Image;
  /** By index: as many MDTs as the tree mentions. */
  readonly mdts: Image[];
  readonly osts: Image[];
  /** What a client lists, sorted. */
  readonly paths: string[];
  readonly fid: (path: string) => Fid;
  readonly objects: (path: string) => readonly OstObject[];
  /** The MDT that holds a file's inode, its path there, and its inode number. */
  readonly locate: (path: string) => { image: Image; path: string; ino: number };
}

/** An inode of the namespace, or a shard. */
interface MdtInode {
  readonly mdt: number;
  readonly backingPath: string;
  readonly links: { readonly parent: MdtInode; readonly name: string }[];
  readonly shards: MdtInode[];
  fid: Fid;
  layout?: Layout;
}

const IGIF_GENERATION = 0x5eed;
// A server stops at 4096 bytes, or at what an xattr block holds.
const LINK_CAPACITY = 3900;

function linkXattr({ links }: MdtInode): Buffer | null {
  let length = 24;
  const kept: Link[] = links
    .map(({ parent, name }) => ({ parent: parent.fid, name }))
    .filter(({ name }) => (length += 18 + bufferOf(name).length) <= LINK_CAPACITY);
  return links.length > 0
    ? encodeLink(kept, { overflowTime: kept.length < links.length ? DEFAULT_TIME : 0 })
    : null;
}

function somXattr(spec: LustreSpec, layout: Layout | undefined): Buffer | null {
  const som = spec.som ?? (layout?.objects.length ? 'lazy' : 'none');
  const {
    state,
    size = sizeOf(spec),
    blocks = Math.ceil(size / 512),
  } = typeof som === 'string' ? { state: som } : som;
  return state === 'none' ? null : encodeSom(state, size, blocks);
}

/** Decides where each inode and name goes, and collects the backing tree of each MDT. */
class Namespace {
  readonly inodes = new Map<string, MdtInode>();
  readonly trees: Record<string, FileSpec>[] = [];
  /** Xattrs wait until the inode numbers, and so the FIDs of old files, are known. */
  readonly xattrs = new Map<FileSpec, () => Xattrs>();
  private readonly lastOids = new Map<number, number>();
  private readonly namesGiven = new Map<MdtInode, number>();

  add(entry: Entry<LustreSpec>): void {
    const { spec, type } = entry;
    const holder = this.holderOf(entry);
    const [first = entry] = entry.names;
    if (holder && first !== entry) {
      const inode = lookUp(this.inodes, first.path);
      this.inodes.set(entry.path, inode);
      // A name on another MDT counts as a link too, which here takes a second entry beside the inode.
      const isLocal = holder.mdt === inode.mdt;
      const path = isLocal
        ? `${holder.backingPath}/${entry.name}`
        : `${remotePath(inode.fid)}.${inode.links.length}`;
      this.store(inode.mdt, path, { linkTo: inode.backingPath });
      this.name(inode, holder, entry.name, type);
      return;
    }
    const mdt = spec.mdt ?? holder?.mdt ?? 0;
    const self = spec.fid ?? (holder ? this.nextFid(0x200000402, mdt) : ROOT_FID);
    const shards = spec.shards ?? [];
    const lmv = { count: shards.length, hash: spec.hash };
    const masterLmv = shards.length > 0 ? encodeLmv('master', { ...lmv, index: mdt }) : null;
    const inode = this.create(mdt, self, holder, entry.name, { ...spec, type }, masterLmv);
    this.inodes.set(entry.path, inode);
    shards.forEach((shard, index) => {
      const { mode, uid, gid, projid, time, atime, mtime, ctime } = spec;
      const own = typeof shard === 'number' ? { mdt: shard } : shard;
      const shardSpec = { mode, uid, gid, projid, time, atime, mtime, ctime, ...own, type: 'd' } as const;
      const shardFid = this.nextFid(0x200000401, own.mdt);
      const shardLmv = encodeLmv('shard', { ...lmv, index });
      inode.shards.push(this.create(own.mdt, shardFid, inode, `${shardFid}:${index}`, shardSpec, shardLmv));
    });
  }

  nextFid(firstSeq: number, target: number): Fid {
    const seq = firstSeq + target * 0x40000000;
    const oid = (this.lastOids.get(seq) ?? 0) + 1;
    this.lastOids.set(seq, oid);
    return fid(seq, oid);
  }

  private holderOf({ parent, spec }: Entry<LustreSpec>): MdtInode | undefined {
    if (!parent) return undefined;
    const directory = lookUp(this.inodes, parent.path);
    const turn = this.namesGiven.get(directory) ?? 0;
    this.namesGiven.set(directory, turn + 1);
    return directory.shards[spec.shard ?? turn % directory.shards.length] ?? directory;
  }

  private create(
    mdt: number,
    self: Fid,
    holder: MdtInode | undefined,
    name: string,
    spec: LustreSpec,
    lmv: Buffer | null,
  ): MdtInode {
    const isRemote = holder !== undefined && holder.mdt !== mdt;
    const backingPath = !holder ? 'ROOT' : isRemote ? remotePath(self) : `${holder.backingPath}/${name}`;
    const inode: MdtInode = { mdt, backingPath, fid: self, links: [], shards: [] };
    if (spec.type === 'f' && spec.layout !== null) {
      inode.layout = layOut(spec.layout ?? {}, sizeOf(spec), (ost) => this.nextFid(0x4000000400, ost));
    }
    const incompat =
      (spec.incompat ?? 0) | (isRemote ? LMA_INCOMPAT.remoteParent : 0) | (lmv ? LMA_INCOMPAT.striped : 0);
    const backing = {
      ...spec,
      size: inode.layout?.sizeOnMdt ?? spec.size,
      generation: spec.igif ? IGIF_GENERATION : spec.generation,
    };
    this.store(mdt, backingPath, backing, () => ({
      'trusted.lma': encodeLma(inode.fid, { incompat }),
      'trusted.lov': inode.layout?.encode(inode.fid) ?? null,
      'trusted.lmv': lmv,
      'trusted.link': linkXattr(inode),
      'trusted.som': somXattr(spec, inode.layout),
      'trusted.hsm': spec.hsm === undefined ? null : encodeHsm(spec.hsm),
      ...spec.xattrs,
    }));
    if (holder) this.name(inode, holder, name, spec.type);
    return inode;
  }

  private name(inode: MdtInode, parent: MdtInode, name: string, type: FileSpec['type']): void {
    inode.links.push({ parent, name });
    if (parent.mdt === inode.mdt) return;
    this.store(parent.mdt, `${parent.backingPath}/${name}`, { type, mode: 0 }, () => ({
      'trusted.lma': encodeLma(inode.fid, { incompat: LMA_INCOMPAT.agent }),
    }));
  }

  private store(mdt: number, path: string, spec: FileSpec, xattrs?: () => Xattrs): void {
    (this.trees[mdt] ??= {})[path] = spec;
    if (xattrs) this.xattrs.set(spec, xattrs);
  }
}

const remotePath = (self: Fid): string => `REMOTE_PARENT_DIR/${self.slice(1, -1)}`;

function objectsOn(ost: number, files: readonly Entry<LustreSpec>[], namespace: Namespace): Tree<ObjectSpec> {
  const objects: Record<Fid, ObjectSpec> = { [namespace.nextFid(0x4000000400, ost)]: {} };
  for (const { path, spec } of files) {
    const { uid, gid, projid, time, atime, mtime, ctime } = spec;
    const inode = lookUp(namespace.inodes, path);
    inode.layout?.objects.forEach((object, n) => {
      const changes = spec.objects?.[n];
      if (object.ost !== ost || changes === null) return;
      const size = changes?.size ?? object.size;
      const owner = { ...object.owner, fid: inode.fid };
      // One block of data, so that an object with a size also has blocks.
      const content = size > 0 ? 'x' : '';
      objects[object.fid] = { uid, gid, projid, time, atime, mtime, ctime, size, content, owner, ...changes };
    });
  }
  return objects;
}

export function makeLustre(tree: Tree<LustreSpec>, options: LustreOptions = {}): Lustre {
  const { fsname = DEFAULT_FSNAME, osts = 0 } = options;
  const entries = [...entriesOf(tree).values()];
  const files = entries.filter(isFirstName);
  const namespace = new Namespace();
  for (const entry of [...files, ...entries.filter((name) => !isFirstName(name))]) namespace.add(entry);

  const oldFiles = files.filter(({ spec }) => spec.igif).map(({ path }) => lookUp(namespace.inodes, path));
  const mdtShape = { features: oldFiles.length > 0 ? '^metadata_csum,uninit_bg' : '', ...options.mdtShape };
  const mdts = Array.from(namespace.trees, (backing, index) =>
    makeExt(
      { ...mdtFiles(fsname, index), ...backing, ...(index === 0 && options.backing) },
      targetShape(fsname, 'MDT', index, mdtShape),
      ({ spec }, image) => {
        for (const inode of oldFiles.splice(0))
          inode.fid = fid(image.ino(inode.backingPath), IGIF_GENERATION);
        return namespace.xattrs.get(spec)?.() ?? spec.xattrs;
      },
    ),
  );
  const locate: Lustre['locate'] = (path) => {
    const { mdt, backingPath } = lookUp(namespace.inodes, path);
    const image = mdts[mdt] as Image;
    return { image, path: backingPath, ino: image.ino(backingPath) };
  };
  return {
    mdt: locate('.').image,
    mdts,
    osts: Array.from({ length: osts }, (_, index) =>
      makeOst(objectsOn(index, files, namespace), { fsname, index, shape: options.ostShape }),
    ),
    paths: files.map(({ path }) => path).sort(),
    fid: (path) => lookUp(namespace.inodes, path).fid,
    objects: (path) => lookUp(namespace.inodes, path).layout?.objects ?? [],
    locate,
  };
}

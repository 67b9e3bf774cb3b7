// The internal files that every Lustre target has, and OSTs.
import { join } from 'node:path';
import { makeExt } from './ext.js';
import type { Image } from './image.js';
import { encodeLink, encodeLma, encodeMountdata, encodeOwner, fid, fidParts } from './lustre-formats.js';
import { type Fid, LMA_COMPAT, type Owner, ROOT_FID, targetName } from './lustre-formats.js';
import { scratch } from './scratch.js';
import type { Shape } from './shapes.js';
import type { FileSpec, Tree } from './tree.js';

export const DEFAULT_FSNAME = 'testfs';

const LAST_ID = Buffer.from(BigUint64Array.of(0xffffffffn).buffer);
const LOCAL_SEQ = 0x200000001;
const DOT_LUSTRE_SEQ = 0x200000002;

const internal = (self: Fid, compat = 0): FileSpec => ({
  xattrs: { 'trusted.lma': encodeLma(self, { compat }) },
});

const named = (oid: number, parent: Fid, name: string): FileSpec => ({
  xattrs: {
    'trusted.lma': encodeLma(fid(DOT_LUSTRE_SEQ, oid)),
    'trusted.link': encodeLink([{ parent, name }]),
  },
});

const commonFiles = (fsname: string, role: 'MDT' | 'OST', index: number): Tree => ({
  '.': internal(fid(LOCAL_SEQ, 0xd), LMA_COMPAT.notInOi),
  'CONFIGS/': internal(fid(LOCAL_SEQ, 0x1017), LMA_COMPAT.notInOi),
  // Only its place tells this from a file born on Lustre 1.8.
  'CONFIGS/mountdata': { ...internal(fid(13, 0xc20b5ad)), content: encodeMountdata(fsname, role, index) },
  last_rcvd: internal(fid(LOCAL_SEQ, 0xb)),
  'O/1/LAST_ID': internal(fid(1, 0), LMA_COMPAT.fidOnOst),
  'O/1/d1/1': internal(fid(1, 1)),
});

export const mdtFiles = (fsname: string, index: number): Tree => ({
  ...commonFiles(fsname, 'MDT', index),
  'REMOTE_PARENT_DIR/': internal(fid(LOCAL_SEQ, 0x101b), LMA_COMPAT.notInOi),
  'PENDING/': internal(fid(0x200000003, 8)),
  'update_log_dir/': internal(fid(0x20000000a, index)),
  'update_log_dir/log': internal(fid(0x200000400 + index * 0x40000000, 1)),
  ...(index === 0 && {
    'ROOT/.lustre/': named(1, ROOT_FID, '.lustre'),
    'ROOT/.lustre/fid/': internal(fid(DOT_LUSTRE_SEQ, 2)),
    'ROOT/.lustre/lost+found/': named(3, fid(DOT_LUSTRE_SEQ, 1), 'lost+found'),
  }),
});

export function targetShape(fsname: string, role: 'MDT' | 'OST', index: number, shape: Shape = {}): Shape {
  const label = targetName(fsname, role, index);
  return { path: join(scratch(), label), label, inodeSize: role === 'MDT' ? 1024 : 512, ...shape };
}

export interface ObjectSpec extends FileSpec {
  /** Without one, it is a precreated object. */
  readonly owner?: Owner;
  /** The size of its trusted.fid, or `lma` for the 64-byte trusted.lma in its place. */
  readonly record?: Parameters<typeof encodeOwner>[1] | 'lma';
}

/** Where an OST keeps an object. */
export function objectPath(object: Fid): string {
  const { seq, oid } = fidParts(object);
  const isLegacy = seq >> 32n === 1n;
  return `O/${isLegacy ? 0 : seq.toString(16)}/d${oid % 32n}/${oid.toString(isLegacy ? 10 : 16)}`;
}

function objectFile(self: Fid, { owner, record, ...spec }: ObjectSpec): FileSpec {
  const xattrs = {
    'trusted.lma': encodeLma(self, {
      compat: LMA_COMPAT.fidOnOst,
      owner: record === 'lma' ? owner : undefined,
    }),
    'trusted.fid': owner && record !== 'lma' ? encodeOwner(owner, record, Number(fidParts(self).oid)) : null,
  };
  return {
    ...(owner ? { mode: 0o666 } : { mode: 0o7666, time: 0 }),
    ...spec,
    xattrs: { ...xattrs, ...spec.xattrs },
  };
}

/** An OST with these objects, by their own FIDs. */
export function makeOst(
  objects: Readonly<Record<Fid, ObjectSpec>>,
  { fsname = DEFAULT_FSNAME, index = 0, shape }: { fsname?: string; index?: number; shape?: Shape } = {},
): Image {
  const tree: Record<string, FileSpec> = { ...commonFiles(fsname, 'OST', index) };
  for (const [self, spec] of Object.entries(objects)) {
    const path = objectPath(self);
    tree[path.replace(/d\d+\/\w+$/, 'LAST_ID')] = {
      ...internal(fid(fidParts(self).seq, 0), LMA_COMPAT.fidOnOst),
      content: LAST_ID,
    };
    tree[path] = objectFile(self, spec);
  }
  return makeExt(tree, targetShape(fsname, 'OST', index, shape));
}

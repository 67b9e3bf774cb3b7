import { mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Image } from './image.js';
import { scratch } from './scratch.js';
import { tool } from './tools.js';
import { KiB, MiB } from './tree.js';

export interface Shape {
  /** Where the image goes; by default in a scratch directory. */
  readonly path?: string;
  readonly blockSize?: number;
  readonly inodeSize?: number;
  /** Changes to ext4's usual features, which here lack the journal: `inline_data,^flex_bg`. */
  readonly features?: string;
  /** The image's size and its number of inodes; by default enough for the tree. */
  readonly bytes?: number;
  readonly inodes?: number;
  /** Small by default, so that even a few files spread over several groups. */
  readonly blocksPerGroup?: number;
  readonly label?: string;
  /** More arguments for mke2fs. */
  readonly mke2fs?: readonly string[];
  /** Arguments for a run of tune2fs on the filled image. */
  readonly tune2fs?: readonly string[];
  /** Has e2fsck turn large directories into hash trees. */
  readonly indexed?: boolean;
}

// Spelled out, because mke2fs.conf differs between hosts.
const USUAL_FEATURES =
  'none,sparse_super,large_file,filetype,dir_index,ext_attr,extent,huge_file,flex_bg,metadata_csum,64bit,dir_nlink,extra_isize';
const EXT2 = '^extent,^huge_file,^flex_bg,^metadata_csum,^64bit,^dir_nlink,^extra_isize';

/** The kinds of file system that mke2fs and tune2fs can produce. */
export const SHAPES = {
  ext4: { features: 'has_journal,resize_inode', indexed: true },
  ext3: { features: `${EXT2},has_journal,resize_inode`, blockSize: 2 * KiB, indexed: true },
  ext2: { features: EXT2, blockSize: KiB, inodeSize: 128 },
  'no filetype': { features: `${EXT2},^filetype,^sparse_super,^dir_index`, blockSize: KiB },
  '1 KiB blocks': { blockSize: KiB, inodeSize: KiB, indexed: true },
  '16 KiB blocks': { blockSize: 16 * KiB, inodeSize: 512 },
  '64 KiB blocks': { blockSize: 64 * KiB, features: '^metadata_csum', indexed: true },
  '64 KiB blocks with checksums': { blockSize: 64 * KiB },
  '128-byte inodes': { inodeSize: 128, features: '^extra_isize' },
  '2 KiB inodes': { inodeSize: 2 * KiB },
  meta_bg: { features: 'meta_bg,^flex_bg', blockSize: KiB, blocksPerGroup: 256 },
  '32-bit meta_bg': { features: 'meta_bg,^64bit', blockSize: KiB, blocksPerGroup: 256 },
  'large descriptors': { features: 'meta_bg', blockSize: KiB, mke2fs: ['-E', 'desc_size=512'] },
  bigalloc: { features: 'bigalloc', mke2fs: ['-C', '16384'] },
  'bigalloc with 1 KiB blocks': { features: 'bigalloc,meta_bg', blockSize: KiB, mke2fs: ['-C', '4096'] },
  inline_data: { features: 'inline_data', inodeSize: 512 },
  large_dir: { features: 'large_dir', blockSize: KiB, indexed: true },
  ea_inode: { features: 'ea_inode', blockSize: KiB },
  'checksum seed': { features: 'metadata_csum_seed', tune2fs: ['-U', 'random'] },
  'checksums added later': { features: '^metadata_csum', tune2fs: ['-O', 'metadata_csum'] },
  uninit_bg: { features: '^metadata_csum,uninit_bg' },
  sparse_super2: { features: 'sparse_super2,meta_bg', blockSize: KiB, blocksPerGroup: 256 },
  'quota and project': { features: 'quota,project' },
  casefold: { features: 'casefold' },
  encrypt: { features: 'encrypt,verity,stable_inodes' },
  orphan_file: { features: 'has_journal,orphan_file,fast_commit' },
} as const satisfies Record<string, Shape>;

export const hasFeature = (shape: Shape, name: string): boolean =>
  `${USUAL_FEATURES},${shape.features ?? ''}`
    .split(',')
    .findLast((word) => word.replace('^', '') === name) === name;

/** Makes an empty file system with room for that many files and bytes. */
export function format(shape: Shape, files: number, dataBytes = 0): Image {
  const { path = join(scratch(), 'image'), blockSize = 4 * KiB, inodeSize = 256 } = shape;
  const inodes = shape.inodes ?? 2 * files + 128;
  const needed =
    Math.max(16 * MiB, 2048 * blockSize) + inodes * inodeSize + 4 * files * blockSize + 2 * dataBytes;
  const blocks = Math.ceil((shape.bytes ?? needed) / blockSize);
  const blocksPerGroup = shape.blocksPerGroup ?? Math.min(8 * blockSize, 512 * Math.ceil(blocks / 16384));
  mkdirSync(dirname(path), { recursive: true });
  rmSync(path, { force: true });
  tool('mke2fs', [
    ...['-q', '-F', '-m', '0', '-b', `${blockSize}`, '-I', `${inodeSize}`, '-N', `${inodes}`],
    ...['-g', `${blocksPerGroup}`, '-O', [USUAL_FEATURES, shape.features].filter(Boolean).join()],
    ...(shape.label === undefined ? [] : ['-L', shape.label]),
    ...(shape.mke2fs ?? []),
    ...[path, `${blocks}`],
  ]);
  return new Image(path);
}

/** The last steps of a shape, which follow the filling. */
export function settle(image: Image, shape: Shape): Image {
  // debugfs does not charge quotas, nor the blocks of an EA inode to its owner.
  if (shape.indexed || shape.tune2fs || hasFeature(shape, 'quota') || hasFeature(shape, 'ea_inode')) {
    tool('e2fsck', [shape.indexed ? '-fyD' : '-fy', image.path], { tolerate: 1 });
  }
  if (shape.tune2fs) tool('tune2fs', [...shape.tune2fs, image.path]);
  return new Image(image.path, image.places);
}

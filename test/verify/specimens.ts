// Sound file systems to damage: one that the tests build, and the real `lab`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toBytes } from '../../grammar/bytes.js';
import * as s from '../support/fixtures.js';
import { Disk, HAS_FID } from './disk.js';

export interface Specimen {
  readonly mdts: Disk[];
  readonly osts: Disk[];
}

export const pathsOf = ({ mdts, osts }: Specimen): string[] => [...mdts, ...osts].map(({ path }) => path);

/** Takes back all that was done to it. */
export function heal({ mdts, osts }: Specimen): void {
  for (const { image } of [...mdts, ...osts]) image.undo();
}

export const specimenOf = (images: { mdts: s.Image[]; osts: s.Image[] }): Specimen => ({
  mdts: images.mdts.map((image) => new Disk(image)),
  osts: images.osts.map((image) => new Disk(image)),
});

/** Where fnv_1a_64 puts a name. */
export function shardOf(name: string, count: number): number {
  let hash = 0xcbf29ce484222325n;
  for (const byte of toBytes(name)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return Number(hash % BigInt(count));
}

const BLOCK = 4096;
const RECORDS_IN_LEAF = 7;
const INDEX_FILES = 4;
const be32 = (value: number): Buffer => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
const block = (...parts: Buffer[]): Buffer => Buffer.concat([...parts, Buffer.alloc(BLOCK)], BLOCK);
const words = (...values: number[]): Buffer => Buffer.from(Uint16Array.from(values).buffer);

/** A root, one level of index blocks, and small leaves, so that the tree is worth walking. */
function indexFile(records: readonly Buffer[]): Buffer {
  const sorted = [Buffer.alloc(24), ...records].sort((a, b) => Buffer.compare(a, b));
  const leaves = Array.from({ length: Math.ceil(sorted.length / RECORDS_IN_LEAF) }, (_, n) =>
    sorted.slice(n * RECORDS_IN_LEAF, (n + 1) * RECORDS_IN_LEAF),
  );
  const slots = (children: [Buffer, number][]): Buffer[] => [
    words(200, children.length + 1, ...Array<number>(8).fill(0)),
    ...children.flatMap(([record, child]) => [record.subarray(0, 16), words(child, 0)]),
  ];
  return Buffer.concat([
    block(words(0xb1ed, 0xedab, 0xb, 0, 16, 8, 4, 1), ...slots([[sorted[0], 1]])),
    block(...slots(leaves.map(([first], n) => [first, n + 2]))),
    ...leaves.map((leaf) => block(words(0x1976, leaf.length), ...leaf)),
  ]);
}

function writeIndex(disk: Disk): void {
  const files = Array.from({ length: INDEX_FILES }, (): Buffer[] => []);
  for (const ino of new Set(Array.from(disk.image.places.values(), (place) => place.ino))) {
    const lma = disk.xattr(ino, 'lma');
    if (!lma || lma.readUInt32LE(0) !== 0 || lma.readUInt32LE(4) & s.LMA_INCOMPAT.agent) continue;
    const self = disk.fidOf(ino);
    const record = Buffer.concat([
      s.encodeFid(self, 'big'),
      be32(ino),
      be32(disk.inode(ino).readUInt32LE(100)),
    ]);
    files[Number(s.fidParts(self).seq % BigInt(INDEX_FILES))].push(record);
  }
  const dir = s.scratch();
  files.forEach((records, n) => writeFileSync(join(dir, `${n}`), indexFile(records)));
  disk.image.edit(files.map((_, n) => `write ${join(dir, `${n}`)} oi.16.${n}`));
}

/** Puts each FID into its directory entry, as ldiskfs does. A remote directory's `..` gets none, as in Lustre 2.17. */
function addDirData(disk: Disk): void {
  for (const [path, { ino }] of disk.image.places) {
    if (!/^(ROOT|REMOTE_PARENT_DIR\/)/.test(path) || disk.inode(ino).readUInt16LE(0) >> 12 !== 4) continue;
    const entries = disk.entries(ino).map(({ ino: child, type, name }) => {
      const hasFid = name !== '.' && disk.xattr(child, 'lma')?.readUInt32LE(0) === 0;
      const data = hasFid ? [Buffer.of(0, 17), s.encodeFid(disk.fidOf(child), 'big')] : [];
      const head = Buffer.of(0, 0, 0, 0, 0, 0, toBytes(name).length, type | (hasFid ? HAS_FID : 0));
      const bytes = Buffer.concat([head, toBytes(name), ...data]);
      const entry = Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
      entry.writeUInt32LE(child);
      entry.writeUInt16LE(entry.length, 4);
      return entry;
    });
    const spare = BLOCK - Buffer.concat(entries).length;
    if (spare < 0 || disk.blocks(ino).length > 1) continue;
    const last = entries[entries.length - 1];
    last.writeUInt16LE(last.length + spare, 4);
    disk.image.write(disk.blocks(ino)[0] * BLOCK, block(...entries));
  }
  disk.image.patchSuperblock((superblock) =>
    superblock.writeUInt32LE(superblock.readUInt32LE(96) | 0x1000, 96),
  );
}

export interface SoundOptions extends s.LustreOptions {
  /** Without it, the kernel can mount the MDTs. */
  readonly dirData?: boolean;
}

/** A file system with all that the checks look at. */
export function makeSound(
  tree: s.Tree<s.LustreSpec>,
  { dirData = true, ...options }: SoundOptions = {},
): Specimen {
  const shape = {
    blockSize: BLOCK,
    features: '^metadata_csum,uninit_bg,project',
    inodes: 1200,
    bytes: 16 * s.MiB,
  };
  const mdtCount =
    1 +
    Math.max(0, ...Object.values(tree).flatMap(({ mdt = 0, shards = [] }) => [mdt, ...(shards as number[])]));
  const specimen = specimenOf(
    s.makeLustre(tree, {
      osts: 2,
      ...options,
      mdtShape: { ...shape, ...options.mdtShape },
      ostShape: { ...shape, ...options.ostShape },
      backing: { fld: { content: s.encodeLocations([...Array(mdtCount).keys()]) }, ...options.backing },
    }),
  );
  specimen.mdts.forEach(writeIndex);
  if (dirData) specimen.mdts.forEach(addDirData);
  for (const { image } of specimen.mdts) image.changes.length = 0;
  return specimen;
}

/** It has the files of `lab` that the damage is done to. */
export const makeLikeLab = (options?: SoundOptions): Specimen =>
  makeSound(
    {
      'plain/c1': { size: 5, layout: { osts: [0] }, uid: 1001, gid: 2001, generation: 77 },
      'plain/c2': { size: 3 * s.MiB, layout: { osts: [1, 0] }, uid: 1002 },
      'plain/disk': { size: 5, layout: { osts: [1] } },
      'special/fifo': { type: 'p' },
      'special/empty/': {},
      'links/one': { size: 1 },
      'links/two': { linkTo: 'links/one' },
      'remote/': { mdt: 1 },
      'remote/a/': {},
      'remote/a/back/': { mdt: 0 },
      'remote/a/back/f': { size: 1 },
      'remote/three': { linkTo: 'links/one' },
      'striped/': { shards: [0, 1] },
      ...s.many(12, (n) => [`striped/f${n + 1}`, { shard: shardOf(`f${n + 1}`, 2) }]),
    },
    options,
  );

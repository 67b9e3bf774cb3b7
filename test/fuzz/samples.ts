// What the fuzzers start from: between them, these reach every reader, test and printer.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeExt } from '../support/ext.js';
import type { Image } from '../support/image.js';
import { encodeCompositeLayout, encodeForeign, encodeHsm, encodeLink } from '../support/lustre-formats.js';
import {
  encodeFid,
  encodeLma,
  encodeLmv,
  encodeOwner,
  encodePlainLayout,
} from '../support/lustre-formats.js';
import { encodeSom, EOF, fid, HSM, ROOT_FID } from '../support/lustre-formats.js';
import { type Lustre, type LustreSpec, makeLustre } from '../support/lustre.js';
import { scratch } from '../support/scratch.js';
import { type Shape, SHAPES } from '../support/shapes.js';
import { type FileSpec, KiB, many, MiB, type Tree } from '../support/tree.js';

export const EXPRESSIONS = [
  String.raw`-print-json , -printf '%p %f %h %l %y %M %n %s %k %S %i %d %t %TY %C+ %A@ %{fid} %{pool} %Lc %LS %Li %Lo %Lp %LP %Lh\n'`,
  `-ost 1 , -layout raid0 -print , -pool fast -o -stripe-count +1 -o -stripe-size 1M -o -stripe-index 0 -o
   -mirror-count 2 -o -mirror-state ro -o -component-count 2 -o -component-end +1M -o -component-flags init -o
   -extension-size +1M -o -foreign -o -mdt-count 2 -o -mdt-hash crush -o -som lazy -o -hsm-state dirty -o -ost 2 -o
   -print-file-fid`,
  '-ls',
  '-print',
  String.raw`-uid 0 -mtime +0 -perm -400 -printf '%i %-12U|%#m|%5.2s\n'`,
  "-name 'f*' -o -iname '*[A-C]?' -o -name a -o -name b -o -path 'd/*' -o -regex '.*/h.'",
  "-empty -o -lname '*x' -o -block 40 -o -xattr user.a -o -size +1k -o -links 2 -o -mindepth 1 -unknown size",
  '-print-csv path,size,xattrs,links -fprint0 /dev/null',
  '-count -summarize uid,type,pool,ost -summarize dir:1,extension,size-range -top 3 size -fncdu /dev/null',
  '-type f -limit 3 -print',
];

const FILE = fid(0x200000402, 7);
const plain = encodePlainLayout({
  slots: [
    { ost: 1, object: 3 },
    { ost: 2, object: FILE },
  ],
  pool: 'fast',
});
const links = [
  { parent: ROOT_FID, name: 'a' },
  { parent: FILE, name: 'bb' },
];

export const XATTRS: readonly (readonly [string, Buffer])[] = [
  ['lma', encodeLma(FILE)],
  ['lma', encodeLma(FILE, { owner: { fid: FILE } })],
  ['link', encodeLink(links)],
  ['link', encodeLink(links, { swapped: true, overflowTime: 1 })],
  ['lov', plain],
  ['lov', encodeForeign('lov', 'value')],
  [
    'lov',
    encodeCompositeLayout([
      { id: 1, flags: 16, start: 0, end: MiB, layout: plain },
      { id: 2, flags: 0, start: MiB, end: EOF, layout: plain },
    ]),
  ],
  ['lmv', encodeLmv('master', { count: 2 })],
  ['lmv', encodeForeign('lmv', 'value')],
  ['dmv', encodeLmv('template', { count: 2 })],
  ['som', encodeSom('lazy', 5, 8)],
  ['hsm', encodeHsm(HSM.archived)],
  ['fid', encodeOwner({ fid: FILE })],
];

const FILES: Tree = {
  'd/f': { size: 5000, xattrs: { 'user.a': 'b', 'user.block': 'v'.repeat(400) } },
  'd/e/': {},
  'd/h1': { linkTo: 'd/f' },
  short: { target: 'x' },
  long: { target: 'x'.repeat(100) },
  device: { type: 'c' },
  // The holes make more extents than an inode holds.
  sparse: { content: `x${'\0'.repeat(3 * KiB)}`.repeat(6) },
};

const LUSTRE_FILES: Tree<LustreSpec> = {
  'd/f': { size: 3 * MiB, som: 'none', layout: { pool: 'fast' }, hsm: HSM.exists },
  'd/h1': { linkTo: 'd/f' },
  'd/nameless': { xattrs: { 'trusted.link': null } },
  'remote/': { mdt: 1 },
  'remote/back': { mdt: 0, size: 1, layout: { components: [{ end: MiB, dom: true }, { init: false }] } },
  'striped/': { shards: [0, 1] },
  'striped/a': { size: 1, layout: { mirrors: [[{}], [{}]] } },
  'striped/b': { target: 'x' },
};

const tiny = (features: string, more: Shape = {}): Shape => ({
  ...{ blockSize: KiB, inodeSize: 256, bytes: 128 * KiB, inodes: 48, features },
  ...more,
});

/** Adds an OI file: a root, and one leaf that holds these directories. */
function addObjectIndex(fs: Lustre, directories: readonly string[]): void {
  const bytes = Buffer.alloc(2 * KiB);
  bytes.writeBigUInt64LE(0xbedabb1edn);
  bytes.writeUInt16LE(2, 18);
  bytes.writeUInt32LE(1, 52);
  const leaf = bytes.subarray(KiB);
  leaf.writeUInt16LE(0x1976);
  leaf.writeUInt16LE(directories.length, 2);
  directories.forEach((path, n) => {
    encodeFid(fs.fid(path), 'big').copy(leaf, 4 + 24 * n);
    leaf.writeUInt32BE(fs.locate(path).ino, 20 + 24 * n);
  });
  const file = join(scratch(), 'index');
  writeFileSync(file, bytes);
  fs.mdt.edit([`write ${file} oi.16`]);
}

/** Most have no checksums, which would stop nearly every mutation at the door. */
export function smallImages(): Record<'mdt0' | 'mdt1' | 'ost0', Image> & Record<string, Image> {
  const shape = tiny('^metadata_csum', { inodeSize: 512 });
  const fs = makeLustre(LUSTRE_FILES, { osts: 1, mdtShape: shape, ostShape: shape });
  addObjectIndex(fs, ['.', 'd']);
  const { mdt, mdts, osts } = fs;
  return {
    mdt0: mdt,
    mdt1: mdts[1] ?? mdt,
    ost0: osts[0] ?? mdt,
    ext4: makeExt(FILES, tiny('^metadata_csum')),
    ext2: makeExt(FILES, tiny(SHAPES.ext2.features, { inodeSize: 128 })),
    checksums: makeExt(FILES, tiny('metadata_csum')),
    groups: makeExt(FILES, tiny('^metadata_csum,meta_bg', { bytes: 400 * KiB, blocksPerGroup: 256 })),
    inline: makeExt(
      { ...FILES, large: { xattrs: { 'user.large': 'v'.repeat(KiB) } } },
      tiny('^metadata_csum,inline_data,ea_inode'),
    ),
  };
}

/** With enough groups and directory blocks to give every thread a share. */
export function largeImages(): Record<string, Image> {
  const tree = many(1800, (n): [string, FileSpec & LustreSpec] => {
    const parent = `t${n % 3 === 0 ? 0 : 1}/d${n % 600}`;
    return [
      `${parent}/f${n}`,
      n >= 1700 ? { linkTo: `t0/d${(n * 3) % 600}/f${(n * 3) % 600}` } : { size: n },
    ];
  });
  const shape = { blockSize: KiB, bytes: 12 * MiB, blocksPerGroup: 512 };
  const { mdts, osts } = makeLustre(
    {
      't1/': { shards: [0, 1] },
      ...tree,
      ...many(100, (n) => [`t1/nameless${n}`, { xattrs: { 'trusted.link': null } }]),
      ...many(100, (n) => [`t1/wide${n}`, { size: 3 * MiB, som: 'none', layout: { count: 2 } }]),
    },
    { osts: 2, mdtShape: shape, ostShape: shape },
  );
  return {
    ext4: makeExt(tree, shape),
    ...Object.fromEntries(mdts.map((image, n) => [`mdt${n}`, image])),
    ...Object.fromEntries(osts.map((image, n) => [`ost${n}`, image])),
  };
}

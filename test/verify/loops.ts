// Directories that lie below themselves, though each entry, `..` and link xattr agrees.
import * as s from '../support/index.js';
import type { Entry } from './disk.js';
import { makeSound, shardOf, type Specimen } from './specimens.js';

const early = (oid: number): s.Fid => s.fid(0x200000400, oid);
const LATE = s.fid(0x280000403, 1);
const backing = (fid: s.Fid): string => `REMOTE_PARENT_DIR/${fid.slice(1, -1)}`;

/** By the name in the root: the holder of its z on MDT 0, the FID that stands for the loop, and its length. */
export const LOOPS = {
  a: { holder: 'ROOT/a', fid: early(10), length: 1 },
  b: { holder: 'ROOT/b/one/two', fid: early(11), length: 3 },
  c: { holder: backing(early(12)), fid: early(12), length: 4 },
  d: { holder: backing(LATE), fid: early(13), length: 3 },
} as const;

export const makeDeep = (): Specimen =>
  makeSound({
    'a/': { fid: LOOPS.a.fid },
    'a/z/': {},
    'b/one/': { fid: LOOPS.b.fid },
    'b/one/two/z/': {},
    // These hang below the loop.
    'b/one/aside/': { fid: early(3) },
    'b/one/away/': { mdt: 1 },
    'b/one/f': { size: 1 },
    'c/': { fid: early(2) },
    'c/there/': { mdt: 1 },
    'c/there/on/back/': { mdt: 0, fid: LOOPS.c.fid },
    'c/there/on/back/z/': {},
    // Only the shards of d lie on MDT 1, and one of them has the lowest FID of those that are remote.
    'd/': { shards: [1, 1], fid: LOOPS.d.fid },
    'd/back/': { mdt: 0, shard: shardOf('back', 2), fid: LATE },
    'd/back/z/': {},
  });

/** Exchanges a directory in the root with its z. */
export function tie({ mdts: [mdt] }: Specimen, name: keyof typeof LOOPS): void {
  const { holder } = LOOPS[name];
  const [root, high, inner, low] = ['ROOT', `ROOT/${name}`, holder, `${holder}/z`].map((path) =>
    mdt.ino(path),
  );
  const point = (directory: number, entry: string, ino: number) => {
    const { offset } = mdt.entries(directory).find((one) => one.name === entry) as Entry;
    mdt.image.patch(offset, 32, (bytes) => {
      bytes.writeUInt32LE(ino);
      s.encodeFid(mdt.fidOf(ino), 'big').copy(bytes, 10 + entry.length);
    });
  };
  const move = (ino: number, parent: number, entry: string) => {
    point(parent, entry, ino);
    point(ino, '..', parent);
    mdt.patchXattr(ino, 'link', (link) =>
      s.encodeLink([{ parent: mdt.fidOf(parent), name: entry }]).copy(link),
    );
  };
  move(high, inner, 'z');
  move(low, root, name);
}

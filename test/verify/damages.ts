// Ways to damage `lab`, or the built file system that has the same names. Each gives the faults that it makes.
import type { Check, Kind } from '../../runtime/verify/kinds.js';
import * as s from '../support/index.js';
import { type Disk, type Entry, fidAt, HAS_FID } from './disk.js';
import type { Specimen } from './specimens.js';

/** Without a path if the file has several. */
export type Fault = readonly [kind: Kind, fid: s.Fid, path?: string | null];

/** A file on MDT 0. */
class File {
  readonly mdt: Disk;
  readonly entry: string;
  readonly ino: number;
  readonly fid: s.Fid;

  constructor(
    private readonly specimen: Specimen,
    readonly path: string,
  ) {
    [this.mdt] = specimen.mdts;
    this.entry = `ROOT/${path}`;
    this.ino = this.mdt.ino(this.entry);
    this.fid = this.mdt.fidOf(this.ino);
  }

  has(...kinds: Kind[]): Fault[] {
    return kinds.map((kind) => [kind, this.fid, this.path]);
  }

  patch(xattr: string, change: (value: Buffer, entry: Buffer) => unknown): void {
    this.mdt.patchXattr(this.ino, xattr, change);
  }

  /** Of its first stripe. */
  get object(): { ost: Disk; fid: s.Fid; entry: string; ino: number } {
    const slot = firstSlot(this.mdt.xattr(this.ino, 'lov') as Buffer);
    const [ost, fid] = [this.specimen.osts[slot.readUInt32LE(20)], fidAt(slot, 0)];
    return { ost, fid, entry: s.objectPath(fid), ino: ost.ino(s.objectPath(fid)) };
  }

  /** Any one of the file system that lies on MDT 1. */
  remoteDirectory(isShard: boolean): { mdt: Disk; ino: number; fid: s.Fid } {
    const [, mdt] = this.specimen.mdts;
    const isWanted = ({ ino, name, type }: Entry) =>
      name.startsWith('0x') &&
      (type & 7) === 2 &&
      (mdt.xattr(ino, 'lmv')?.readUInt32LE(0) === s.LMV_MAGIC.shard) === isShard;
    const { ino } = mdt.entries(mdt.ino('REMOTE_PARENT_DIR')).find(isWanted) as Entry;
    return { mdt, ino, fid: mdt.fidOf(ino) };
  }

  /** The entry of its shard on MDT 0. */
  get shard(): { entry: string; ino: number; index: number } {
    const isLocal = ({ ino, name }: { ino: number; name: string }) =>
      name.startsWith('[') && this.mdt.xattr(ino, 'lmv');
    const { name, ino } = this.mdt.entries(this.ino).find(isLocal) as { ino: number; name: string };
    return { entry: `${this.entry}/${name}`, ino, index: Number(name.split(']:')[1]) };
  }
}

const firstSlot = (lov: Buffer): Buffer =>
  lov.subarray(lov.readUInt32LE(0) === s.LOV_MAGIC.pool ? 48 : 32).subarray(0, 24);
const counterOf = (object: s.Fid): s.Fid => s.fid(s.fidParts(object).seq, 0);
const counterPath = (entry: string): string => entry.replace(/d\d+\/\w+$/, 'LAST_ID');
const flip = (bytes: Buffer, at: number, bits = 1): unknown => (bytes[at] ^= bits);
const setHashFlag = (lmv: Buffer, flag: number): unknown =>
  lmv.writeUInt32LE((lmv.readUInt32LE(12) | flag) >>> 0, 12);

/** Gives a file in one shard a name that belongs to another, in its link too. */
function misplace(directory: File): Fault {
  const { mdt, shard } = directory;
  const { name, ino } = mdt
    .entries(shard.ino)
    .find(({ ino: child, name: one }) => /^f\d$/.test(one) && mdt.xattr(child, 'link')) as {
    name: string;
    ino: number;
  };
  const here = mdt.entries(shard.ino).map((one) => one.name);
  const other = ['f1', 'f2', 'f3', 'f4'].find((one) => !here.includes(one)) as string;
  mdt.patchEntry(`${shard.entry}/${name}`, (entry) => entry.write(other, 8));
  mdt.patchXattr(ino, 'link', (link) => link.write(other, 42));
  return ['misplaced-name', mdt.fidOf(ino), `${directory.path}/${other}`];
}

type Damage = readonly [name: string, check: Check, harm: (at: (path: string) => File) => Fault[]];

export const DAMAGES: readonly Damage[] = [
  [
    'an object is removed',
    'layout',
    (at) => {
      const { ost, entry, ino } = at('plain/c2').object;
      ost.removeEntry(entry);
      ost.setLinkCount(ino, 0);
      return at('plain/c2').has('dangling-object');
    },
  ],
  ...Object.entries({ 'an older': ['plain/c2', 'plain/c1'], 'a newer': ['plain/c1', 'plain/c2'] }).map(
    ([age, paths]): Damage => [
      `a layout names the object of ${age} file`,
      'layout',
      (at) => {
        const [file, owner] = paths.map((path) => at(path));
        file.patch('lov', (lov) =>
          firstSlot(owner.mdt.xattr(owner.ino, 'lov') as Buffer).copy(firstSlot(lov)),
        );
        return file.has('shared-object', 'orphan-object');
      },
    ],
  ),
  [
    'an object has the wrong stripe',
    'layout',
    (at) => {
      const { ost, ino } = at('plain/c2').object;
      ost.patchXattr(ino, 'fid', (owner) => flip(owner, 12));
      return at('plain/c2').has('unmatched-object');
    },
  ],
  [
    'an object calls another file its parent',
    'layout',
    (at) => {
      const { ost, ino } = at('plain/c1').object;
      ost.patchXattr(ino, 'fid', (owner) => s.encodeFid(at('plain/disk').fid).copy(owner));
      return at('plain/c1').has('unmatched-object');
    },
  ],
  ...Object.entries({ user: 2, group: 24 }).map(([what, offset]): Damage => [
    `an object has another ${what}`,
    'layout',
    (at) => {
      const { ost, ino } = at('plain/c1').object;
      ost.patchInode(ino, (inode) => flip(inode, offset));
      return at('plain/c1').has('wrong-object-owner');
    },
  ]),
  [
    'a file loses its layout',
    'layout',
    (at) => {
      const file = at('plain/c1');
      file.mdt.removeXattr(file.ino, 'lov');
      return file.has('orphan-object');
    },
  ],
  [
    'LAST_ID is too low',
    'layout',
    (at) => {
      const { ost, fid, entry } = at('plain/c1').object;
      ost.image.patchBlock(ost.blocks(ost.ino(counterPath(entry)))[0], (bytes) => bytes.writeBigUInt64LE(0n));
      return [['low-last-id', counterOf(fid), null]];
    },
  ],
  [
    'LAST_ID is gone',
    'layout',
    (at) => {
      const { ost, fid, entry } = at('plain/c1').object;
      ost.removeEntry(counterPath(entry));
      return [['low-last-id', counterOf(fid), null]];
    },
  ],
  [
    'an inode is freed under its name',
    'namespace',
    (at) => {
      const file = at('special/fifo');
      file.mdt.setLinkCount(file.ino, 0);
      file.mdt.patchIndex(file.fid, removeRecord);
      return file.has('dangling-name');
    },
  ],
  ...Object.entries({ number: 11, version: 15 }).map(([what, offset]): Damage => [
    `the FID in an entry has another ${what}`,
    'namespace',
    (at) => {
      const file = at('plain/c1');
      file.mdt.patchEntry(file.entry, (entry) => flip(entry, 10 + entry[6] + offset, 0x40));
      return file.has('wrong-entry-fid');
    },
  ]),
  [
    'a directory is entered as a file',
    'namespace',
    (at) => {
      const file = at('special/empty');
      file.mdt.patchEntry(file.entry, (entry) => (entry[7] = HAS_FID | 1));
      return file.has('wrong-entry-type');
    },
  ],
  [
    'a link xattr is gone',
    'namespace',
    (at) => {
      const file = at('plain');
      file.mdt.removeXattr(file.ino, 'link');
      return file.has('missing-link');
    },
  ],
  ...Object.entries({ 'magic number': 0, count: 5, 'total length': 8, 'entry length': 24 }).map(
    ([what, offset]): Damage => [
      `a link xattr has a bad ${what}`,
      'namespace',
      (at) => {
        at('plain/c1').patch('link', (link) => flip(link, offset));
        return at('plain/c1').has('corrupt-link');
      },
    ],
  ),
  [
    'a link has another name',
    'namespace',
    (at) => {
      at('plain/c1').patch('link', (link) => link.write('zz', 42));
      return at('plain/c1').has('stale-link', 'missing-link');
    },
  ],
  [
    'one link is written over another',
    'namespace',
    (at) => {
      const file = at('links/one');
      file.patch('link', (link) => link.write('one', link.indexOf('two')));
      return [
        ['redundant-link', file.fid],
        ['missing-link', file.fid, 'links/two'],
      ];
    },
  ],
  ...['plain/c1', 'special'].map((path): Damage => [
    `the link count of ${path} is too high`,
    'namespace',
    (at) => {
      const file = at(path);
      file.mdt.setLinkCount(file.ino, 9);
      return file.has('wrong-link-count');
    },
  ]),
  [
    'a directory has the link count 1, as after it overflowed',
    'namespace',
    (at) => {
      const { mdt, ino } = at('special');
      mdt.setLinkCount(ino, 1);
      return [];
    },
  ],
  [
    'a file loses its only name',
    'namespace',
    (at) => {
      const file = at('plain/c1');
      file.mdt.removeEntry(file.entry);
      return [['orphan-inode', file.fid, null]];
    },
  ],
  [
    'e2fsck moves a directory to lost+found',
    'namespace',
    (at) => {
      const [{ mdt, ino, fid, entry }, root] = [at('plain'), at('.')];
      const lost = mdt.ino('lost+found');
      mdt.patchEntry(`${entry}/..`, (dots) => dots.fill(2, 7, 8).writeUInt32LE(lost));
      mdt.removeEntry(entry);
      mdt.setLinkCount(root.ino, mdt.inode(root.ino).readUInt16LE(26) - 1);
      mdt.patchEntry('lost+found/..', (dots) => {
        const length = dots.readUInt16LE(4);
        dots.writeUInt16LE(12, 4);
        dots.writeUInt32LE(ino, 12);
        dots.writeUInt16LE(length - 12, 16);
        dots.write(`\x02\x02#1`, 18);
      });
      return [['orphan-inode', fid, null]];
    },
  ],
  [
    'the inode in .. is another',
    'namespace',
    (at) => {
      const file = at('special/empty');
      file.mdt.patchEntry(`${file.entry}/..`, (dots) => dots.fill(2, 7, 8).writeUInt32LE(at('plain').ino));
      return file.has('wrong-parent');
    },
  ],
  [
    'the FID in .. is another',
    'namespace',
    (at) => {
      const file = at('special/empty');
      const data = Buffer.concat([
        Buffer.of(HAS_FID | 2),
        Buffer.from('..\0\x11'),
        s.encodeFid(at('plain').fid, 'big'),
      ]);
      file.mdt.patchEntry(`${file.entry}/..`, (dots) => data.copy(dots, 7));
      return file.has('wrong-parent');
    },
  ],
  ...['plain/c1', 'plain'].map((path): Damage => [
    `${path} loses its lma`,
    'scrub',
    (at) => {
      const file = at(path);
      file.mdt.removeXattr(file.ino, 'lma');
      return file.has('missing-lma');
    },
  ]),
  ...Object.entries({ directory: false, shard: true }).map(([what, isShard]): Damage => [
    `a remote ${what} loses its lma and its index record`,
    'namespace',
    (at) => {
      const { mdt, ino, fid } = at('.').remoteDirectory(isShard);
      mdt.removeXattr(ino, 'lma');
      mdt.patchIndex(fid, removeRecord);
      return [['missing-lma', fid]];
    },
  ]),
  [
    'an lma is zeroed',
    'namespace',
    (at) => {
      const file = at('plain/c1');
      file.patch('lma', (lma) => lma.fill(0));
      return file.has('missing-lma');
    },
  ],
  [
    'the root loses its name',
    'namespace',
    (at) => {
      at('.').mdt.removeEntry('ROOT');
      return [['orphan-inode', s.ROOT_FID, null]];
    },
  ],
  [
    'an lma is cut short',
    'namespace',
    (at) => {
      const file = at('plain/c2');
      file.patch('lma', (_, entry) => entry.writeUInt32LE(20, 8));
      return file.has('missing-lma');
    },
  ],
  [
    'the index loses a file',
    'scrub',
    (at) => {
      const file = at('plain/c1');
      file.mdt.patchIndex(file.fid, removeRecord);
      return file.has('missing-oi');
    },
  ],
  ...Object.entries({ inode: 19, generation: 23 }).map(([what, offset]): Damage => [
    `the index has another ${what}`,
    'scrub',
    (at) => {
      const file = at('plain/c1');
      file.mdt.patchIndex(file.fid, (leaf, record) => flip(leaf, record + offset));
      return file.has('wrong-oi');
    },
  ]),
  [
    'an object loses its name',
    'scrub',
    (at) => {
      const { ost, entry, fid } = at('plain/c1').object;
      ost.removeEntry(entry);
      return [['missing-oi', fid, 'plain/c1']];
    },
  ],
  [
    'the name of an object leads to another',
    'scrub',
    (at) => {
      const { ost, entry, fid } = at('plain/c1').object;
      ost.patchEntry(entry, (bytes) => bytes.writeUInt32LE(ost.ino('last_rcvd')));
      return [['wrong-oi', fid, 'plain/c1']];
    },
  ],
  [
    'a file takes the FID of another',
    'scrub',
    (at) => {
      const [file, twin] = [at('plain/c1'), at('special/fifo')];
      twin.patch('lma', (lma) => s.encodeFid(file.fid).copy(lma, 8));
      twin.mdt.patchEntry(twin.entry, (entry) => s.encodeFid(file.fid, 'big').copy(entry, 10 + entry[6]));
      return [['duplicate-fid', file.fid]];
    },
  ],
  ...Object.entries({ count: 4, index: 8, 'hash type': 12 }).map(([what, offset]): Damage => [
    `a shard has another ${what}`,
    'namespace',
    (at) => {
      const { mdt, shard } = at('striped');
      mdt.patchXattr(shard.ino, 'lmv', (lmv) => flip(lmv, offset));
      return at('striped').has('bad-shard');
    },
  ]),
  [
    'a master loses its lmv',
    'namespace',
    (at) => {
      const { mdt, ino } = at('striped');
      mdt.removeXattr(ino, 'lmv');
      return at('striped').has('bad-shard');
    },
  ],
  [
    'a master counts a shard too many',
    'namespace',
    (at) => {
      at('striped').patch('lmv', (lmv) => lmv.writeUInt32LE(lmv.readUInt32LE(4) + 1, 4));
      return at('striped').has('bad-shard');
    },
  ],
  ['a name is in the wrong shard', 'namespace', (at) => [misplace(at('striped'))]],
  ...Object.entries({ 'has given up its hash': 0x20000000, 'is migrating': 0x80000000 }).map(
    ([state, flag]): Damage => [
      `a name is in another shard, but the master ${state}`,
      'namespace',
      (at) => {
        misplace(at('striped'));
        at('striped').patch('lmv', (lmv) => setHashFlag(lmv, flag));
        return [];
      },
    ],
  ),
  [
    'an entry has no FID, as after a restore',
    'namespace',
    (at) => {
      const file = at('plain/c1');
      file.mdt.patchEntry(file.entry, (entry) => (entry[7] = 1));
      return [];
    },
  ],
  [
    'the owner of an object has yet to be set',
    'layout',
    (at) => {
      const { ost, ino } = at('plain/c1').object;
      ost.patchInode(ino, (inode) => inode.fill(0, 2, 4).writeUInt16LE(0o104666));
      return [];
    },
  ],
];

function removeRecord(leaf: Buffer, at: number): void {
  leaf.copyWithin(at, at + 24);
  leaf.writeUInt16LE(leaf.readUInt16LE(2) - 1, 2);
}

export const harm = (specimen: Specimen, [, , damage]: Damage): Fault[] =>
  damage((path) => new File(specimen, path));

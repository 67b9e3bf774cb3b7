// Raw changes to a target without checksums. debugfs will not write to a real MDT.
import { fromBytes } from '../../grammar/bytes.js';
import { encodeFid, type Fid, fid, fidParts, Image, SUPERBLOCK_OFFSET } from '../support/fixtures.js';

const ROOT_INODE = 2;
export const HAS_FID = 0x10;

export interface Entry {
  /** On the device. */
  readonly offset: number;
  readonly ino: number;
  readonly type: number;
  readonly name: string;
}

export const fidAt = (bytes: Buffer, at: number): Fid =>
  fid(bytes.readBigUInt64LE(at), bytes.readUInt32LE(at + 8));

/** Taking a change back is quicker than copying a real target for each test. */
class UndoableImage extends Image {
  readonly changes: [offset: number, before: Buffer][] = [];

  override write(offset: number, bytes: Uint8Array): this {
    this.changes.push([offset, this.read(offset, bytes.length)]);
    return super.write(offset, bytes);
  }

  undo(): void {
    for (const [offset, before] of this.changes.splice(0).reverse()) super.write(offset, before);
  }
}

export class Disk {
  private readonly superblock: Buffer;
  private readonly knownBlocks = new Map<number, number[]>();
  readonly image: UndoableImage;

  constructor({ path, places }: Image) {
    this.image = new UndoableImage(path, places);
    this.superblock = this.image.read(SUPERBLOCK_OFFSET, 1024);
  }

  get path(): string {
    return this.image.path;
  }

  inodeOffset(ino: number): number {
    const { blockSize, inodeSize } = this.image;
    const perGroup = this.superblock.readUInt32LE(40);
    const descriptorSize = this.superblock.readUInt32LE(96) & 0x80 ? this.superblock.readUInt16LE(254) : 32;
    const descriptors = (this.superblock.readUInt32LE(20) + 1) * blockSize;
    const descriptor = this.image.read(descriptors + Math.floor((ino - 1) / perGroup) * descriptorSize, 12);
    return descriptor.readUInt32LE(8) * blockSize + ((ino - 1) % perGroup) * inodeSize;
  }

  inode(ino: number): Buffer {
    return this.image.read(this.inodeOffset(ino), this.image.inodeSize);
  }

  patchInode(ino: number, change: (inode: Buffer) => unknown): void {
    this.image.patch(this.inodeOffset(ino), this.image.inodeSize, change);
  }

  setLinkCount(ino: number, count: number): void {
    this.patchInode(ino, (inode) => inode.writeUInt16LE(count, 26));
  }

  /** Where the entry and the value of a trusted xattr are in the inode's body. */
  private findXattr(inode: Buffer, name: string): { entry: number; value: Buffer } | undefined {
    const first = 128 + inode.readUInt16LE(128) + 4;
    for (let entry = first; inode.readUInt32LE(entry) !== 0; entry += (19 + inode[entry]) & ~3) {
      if (inode[entry + 1] !== 4 || inode.toString('latin1', entry + 16, entry + 16 + inode[entry]) !== name)
        continue;
      const start = first + inode.readUInt16LE(entry + 2);
      return { entry, value: inode.subarray(start, start + inode.readUInt32LE(entry + 8)) };
    }
    return undefined;
  }

  xattr(ino: number, name: string): Buffer | undefined {
    return this.findXattr(this.inode(ino), name)?.value;
  }

  patchXattr(ino: number, name: string, change: (value: Buffer, entry: Buffer) => unknown): void {
    this.patchInode(ino, (inode) => {
      const found = this.findXattr(inode, name);
      if (!found) throw new Error(`inode ${ino} of ${this.path} has no trusted.${name} in its body`);
      change(found.value, inode.subarray(found.entry));
    });
  }

  /** By giving it another name. */
  removeXattr(ino: number, name: string): void {
    this.patchXattr(ino, name, (_, entry) => entry.write('x', 16));
  }

  fidOf(ino: number): Fid {
    return fidAt(this.xattr(ino, 'lma') as Buffer, 8);
  }

  blocks(ino: number): number[] {
    if (!this.knownBlocks.has(ino)) this.knownBlocks.set(ino, this.image.blocks(ino));
    return this.knownBlocks.get(ino) as number[];
  }

  entries(directory: number): Entry[] {
    const { blockSize } = this.image;
    return this.blocks(directory).flatMap((block) => {
      const bytes = this.image.read(block * blockSize, blockSize);
      const entries: Entry[] = [];
      for (let at = 0; at < blockSize; at += bytes.readUInt16LE(at + 4)) {
        const name = fromBytes(bytes.subarray(at + 8, at + 8 + bytes[at + 6]));
        const entry = {
          offset: block * blockSize + at,
          ino: bytes.readUInt32LE(at),
          type: bytes[at + 7],
          name,
        };
        if (entry.ino !== 0) entries.push(entry);
      }
      return entries;
    });
  }

  entry(path: string): Entry {
    let entry = { ino: ROOT_INODE } as Entry | undefined;
    for (const name of path.split('/')) entry &&= this.entries(entry.ino).find((one) => one.name === name);
    if (!entry) throw new Error(`${this.path} has no ${path}`);
    return entry;
  }

  ino(path: string): number {
    return this.entry(path).ino;
  }

  patchEntry(path: string, change: (entry: Buffer) => unknown): void {
    this.image.patch(this.entry(path).offset, 512, change);
  }

  removeEntry(path: string): void {
    this.patchEntry(path, (entry) => entry.writeUInt32LE(0));
  }

  /** The leaf of the OI files that has a record for the FID, and where the record is in it. */
  patchIndex(self: Fid, change: (leaf: Buffer, at: number) => unknown): void {
    const files = this.entries(ROOT_INODE).filter(({ name }) => name.startsWith('oi.16')).length;
    const key = encodeFid(self, 'big');
    for (const block of this.blocks(this.ino(`oi.16.${fidParts(self).seq % BigInt(files)}`))) {
      const leaf = this.image.read(block * this.image.blockSize, this.image.blockSize);
      const at = leaf.indexOf(key);
      if (leaf.readUInt16LE(0) !== 0x1976 || at < 0 || at > 24 * leaf.readUInt16LE(2)) continue;
      this.image.patchBlock(block, (bytes) => change(bytes, at));
      return;
    }
    throw new Error(`${self} is not in the index of ${this.path}`);
  }
}

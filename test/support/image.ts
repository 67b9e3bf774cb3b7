// An image file, and the means to look into it and to damage it.
import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { basename, join } from 'node:path';
import { toBytes } from '../../grammar/bytes.js';
import { scratch } from './scratch.js';
import { tool } from './tools.js';
import { lookUp } from './tree.js';

export const SUPERBLOCK_OFFSET = 1024;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

/** CRC32C as ext4 uses it, with no final inversion. */
export function crc32c(seed: number, bytes: Uint8Array): number {
  let crc = seed;
  for (const byte of bytes) crc = (crc >>> 8) ^ (CRC_TABLE[(crc ^ byte) & 0xff] ?? 0);
  return crc >>> 0;
}

export interface Place {
  readonly ino: number;
  readonly offset: number;
}

/** A path on the backing file system, or an inode number. */
export type InodeRef = string | number;

export class Image {
  readonly blockSize: number;
  readonly inodeSize: number;
  private readonly checksumSeed: number | undefined;

  constructor(
    readonly path: string,
    readonly places = new Map<string, Place>(),
  ) {
    const superblock = this.read(SUPERBLOCK_OFFSET, 1024);
    this.blockSize = 1024 << superblock.readUInt32LE(24);
    this.inodeSize = superblock.readUInt32LE(76) === 0 ? 128 : superblock.readUInt16LE(88);
    const hasChecksums = superblock.readUInt32LE(100) & 0x400;
    const hasStoredSeed = superblock.readUInt32LE(96) & 0x2000;
    if (hasChecksums) {
      this.checksumSeed = hasStoredSeed
        ? superblock.readUInt32LE(624)
        : crc32c(~0, superblock.subarray(104, 120));
    }
  }

  toString(): string {
    return this.path;
  }

  ino(path: string): number {
    return lookUp(this.places, path).ino;
  }

  inodeOffset(file: InodeRef): number {
    return this.placeOf(file).offset;
  }

  /** The device blocks that an inode owns, those that map the others included. */
  blocks(file: InodeRef): number[] {
    const lines = this.debugfs([`blocks <${this.placeOf(file).ino}>`]).split('\n');
    return (lines.at(-2)?.match(/\d+/g) ?? []).map(Number);
  }

  read(offset: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    this.withFile('r', (fd) => readSync(fd, bytes, 0, length, offset));
    return bytes;
  }

  write(offset: number, bytes: Uint8Array): this {
    this.withFile('r+', (fd) => writeSync(fd, bytes, 0, bytes.length, offset));
    return this;
  }

  patch(offset: number, length: number, change: (bytes: Buffer) => unknown): this {
    const bytes = this.read(offset, length);
    change(bytes);
    return this.write(offset, bytes);
  }

  /** Leaves the block's checksum, if it has one, as it was. */
  patchBlock(block: number, change: (bytes: Buffer) => unknown): this {
    return this.patch(block * this.blockSize, this.blockSize, change);
  }

  readInode(file: InodeRef): Buffer {
    return this.read(this.inodeOffset(file), this.inodeSize);
  }

  patchInode(file: InodeRef, change: (inode: Buffer) => unknown, { keepChecksum = false } = {}): this {
    const { ino, offset } = this.placeOf(file);
    return this.patch(offset, this.inodeSize, (inode) => {
      change(inode);
      if (!keepChecksum) this.seal(ino, inode);
    });
  }

  patchSuperblock(change: (superblock: Buffer) => unknown, { keepChecksum = false } = {}): this {
    return this.patch(SUPERBLOCK_OFFSET, 1024, (superblock) => {
      change(superblock);
      if (keepChecksum || this.checksumSeed === undefined) return;
      superblock.writeUInt32LE(crc32c(~0, superblock.subarray(0, 1020)), 1020);
    });
  }

  /** Runs commands that only read. It opens real MDTs too. */
  debugfs(commands: readonly string[]): string {
    return runDebugfs([], [`open -f ${quote(this.path)}`, ...commands]);
  }

  /** Runs commands that write, such as `set_bg 1 itable_unused 9999` and `set_bg 1 checksum calc`. */
  edit(commands: readonly string[]): string {
    return runDebugfs(['-w', this.path], commands);
  }

  /** Throws unless e2fsck finds the image clean. */
  check(): this {
    tool('e2fsck', ['-fn', this.path]);
    return this;
  }

  /** A copy to damage. */
  copy(): Image {
    const path = join(scratch(), basename(this.path));
    tool('cp', ['--sparse=always', this.path, path]);
    return new Image(path, this.places);
  }

  /** Finds the inodes that the output of `imap` commands describes. */
  placesIn(output: string): Place[] {
    return [...output.matchAll(/^Inode (\d+) is part of .*\n\tlocated at block (\d+), offset (\w+)/gm)].map(
      ([, ino, block, offset]) => ({
        ino: Number(ino),
        offset: Number(block) * this.blockSize + Number(offset),
      }),
    );
  }

  private placeOf(file: InodeRef): Place {
    if (typeof file === 'string') return lookUp(this.places, file);
    const [place] = this.placesIn(this.debugfs([`imap <${file}>`]));
    if (!place) throw new Error(`${this.path} has no inode ${file}`);
    return place;
  }

  private seal(ino: number, inode: Buffer): void {
    if (this.checksumSeed === undefined) return;
    const hasHighHalf = inode.length > 128 && inode.readUInt16LE(128) >= 4;
    inode.writeUInt16LE(0, 124);
    if (hasHighHalf) inode.writeUInt16LE(0, 130);
    const identity = Buffer.alloc(8);
    identity.writeUInt32LE(ino);
    inode.copy(identity, 4, 100, 104);
    const crc = crc32c(crc32c(this.checksumSeed, identity), inode);
    inode.writeUInt16LE(crc & 0xffff, 124);
    if (hasHighHalf) inode.writeUInt16LE(crc >>> 16, 130);
  }

  private withFile(flags: string, use: (fd: number) => unknown): void {
    const fd = openSync(this.path, flags);
    try {
      use(fd);
    } finally {
      closeSync(fd);
    }
  }
}

/** One word of a debugfs command. */
export const quote = (word: string): string => `"${word.replaceAll('"', '""')}"`;

/** debugfs exits with 0 whatever happens; only its complaints tell. */
export function expectNoComplaint(stderr: string): void {
  const complaints = stderr.replace(/^debugfs \d.*\n/gm, '');
  if (complaints) throw new Error(`debugfs: ${complaints.slice(0, 2000)}`);
}

function runDebugfs(args: readonly string[], commands: readonly string[]): string {
  const { stdout, stderr } = tool('debugfs', ['-f', '-', ...args], {
    input: toBytes(`${commands.join('\n')}\n`),
  });
  expectNoComplaint(stderr);
  return stdout.toString('latin1');
}

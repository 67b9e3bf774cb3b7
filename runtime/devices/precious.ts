// Keeps a slip such as `-fprint /dev/ost3` from destroying a file system.
import { closeSync, openSync, readSync } from 'node:fs';
import { toBytes } from '../../compiler/index.js';
import { statIfPresent } from './storage.js';

const SUPERBLOCK = { at: 1024, blockSizeLogAt: 24, magicAt: 56 };
const EXT_MAGIC = 0xef53;
const LARGEST_BLOCK_SIZE_LOG = 6;

function holdsFileSystem(file: string): boolean {
  const bytes = Buffer.alloc(64);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(toBytes(file), 'r');
    readSync(descriptor, bytes, 0, bytes.length, SUPERBLOCK.at);
  } catch {
    // A file that may only be written to is no image.
  }
  if (descriptor !== undefined) closeSync(descriptor);
  return (
    bytes.readUInt16LE(SUPERBLOCK.magicAt) === EXT_MAGIC &&
    bytes.readUInt32LE(SUPERBLOCK.blockSizeLogAt) <= LARGEST_BLOCK_SIZE_LOG
  );
}

/** Why the file must not be overwritten, if it must not. */
export function whyPrecious(file: string): string | undefined {
  const target = statIfPresent(file);
  if (target?.isBlockDevice()) return 'it is a block device';
  const isImage = target?.isFile() && holdsFileSystem(file);
  return isImage ? 'it is the image of a file system' : undefined;
}

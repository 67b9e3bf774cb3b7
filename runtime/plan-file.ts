// Writes a saved plan to the file that `explain --output` names.
import { closeSync, openSync, readSync, writeFileSync } from 'node:fs';
import { toBytes } from '../compiler/index.js';
import { statIfPresent } from './devices/storage.js';
import { InoqError, reasonOf } from './errors.js';

const EXT_MAGIC_AT = 1080;
const EXT_MAGIC = 0xef53;

function holdsFileSystem(file: string): boolean {
  const magic = Buffer.alloc(2);
  const descriptor = openSync(toBytes(file), 'r');
  try {
    readSync(descriptor, magic, 0, magic.length, EXT_MAGIC_AT);
  } finally {
    closeSync(descriptor);
  }
  return magic.readUInt16LE() === EXT_MAGIC;
}

/** Why writing there would destroy something, as a slip such as `--output /dev/mdt0` would. */
function objection(file: string, expressionFile: string | undefined): string | undefined {
  const target = statIfPresent(file);
  if (target?.isBlockDevice()) return 'it is a block device';
  if (!target?.isFile()) return undefined;
  const source = expressionFile === undefined ? undefined : statIfPresent(expressionFile);
  if (source?.dev === target.dev && source.ino === target.ino) return 'it holds the expression';
  return holdsFileSystem(file) ? 'it is the image of a file system' : undefined;
}

export function writePlanFile(file: string, plan: Uint8Array, expressionFile: string | undefined): void {
  let reason: string | undefined;
  try {
    reason = objection(file, expressionFile);
    if (reason === undefined) writeFileSync(toBytes(file), plan);
  } catch (cause) {
    throw new InoqError('output', `cannot write the plan to ${file}: ${reasonOf(cause)}`, { cause });
  }
  if (reason !== undefined) throw new InoqError('output', `refusing to write the plan to ${file}: ${reason}`);
}

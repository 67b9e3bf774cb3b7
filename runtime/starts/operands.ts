// Whether the operands of a command are devices, or starting points as find(1) has them.
import { lstatSync } from 'node:fs';
import { listsStarts, type Source, toBytes } from '../../compiler/index.js';
import { statIfPresent } from '../devices/storage.js';

/** find's -P and -H: whether a starting point that is a symbolic link stands for what it leads to. */
export type LinkRule = 'P' | 'H';

export function isDeviceName(name: string): boolean {
  const file = statIfPresent(name);
  return /^(LABEL|UUID)=/.test(name) || file?.isFile() === true || file?.isBlockDevice() === true;
}

function isStartingPoint(name: string, links: LinkRule | undefined): boolean {
  if (isDeviceName(name)) return false;
  if (statIfPresent(name)?.isDirectory()) return true;
  try {
    const own = lstatSync(toBytes(name));
    // A broken link or a character device may have been meant for a device, so by itself it takes -P or -H.
    return links !== undefined || own.isFIFO() || own.isSocket();
  } catch {
    return false;
  }
}

export const areStartingPoints = (names: readonly string[], links?: LinkRule): boolean =>
  names.some((name) => isStartingPoint(name, links));

export const startsFromDirectories = (names: readonly string[], source: Source, links?: LinkRule): boolean =>
  names.length > 0 ? areStartingPoints(names, links) : listsStarts(source);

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

function exists(name: string): boolean {
  try {
    return lstatSync(toBytes(name), { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}

/** A link that leads nowhere may have been meant for a device, so by itself it takes -P or -H. */
export const areStartingPoints = (names: readonly string[], links?: LinkRule): boolean =>
  names.some((name) => statIfPresent(name)?.isDirectory() ?? false) ||
  (links !== undefined && names.some((name) => !isDeviceName(name) && exists(name)));

export const startsFromDirectories = (names: readonly string[], source: Source, links?: LinkRule): boolean =>
  names.length > 0 ? areStartingPoints(names, links) : listsStarts(source);

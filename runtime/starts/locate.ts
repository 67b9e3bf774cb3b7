// From a starting point as it was typed to the file that it names.
import { type BigIntStats, lstatSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fromBytes, type Plan, toBytes } from '../../compiler/index.js';
import { codeOf, InoqError, reasonOf } from '../base/errors.js';
import { canonicalPath } from '../devices/storage.js';
import { inputName, readInput } from '../files/expression.js';
import { isDeviceName, type LinkRule } from './operands.js';

export interface Located {
  readonly typed: string;
  readonly canonical: string;
  readonly file: BigIntStats;
  /** As in NativeStart. */
  readonly isFollowed: boolean;
  readonly isAlias: boolean;
}

const MAX_LIST_BYTES = 256 * 2 ** 20;

const lstat = (path: string): BigIntStats => lstatSync(toBytes(path), { bigint: true });

/** A link that leads nowhere stands for itself. */
function follow(link: string): BigIntStats | undefined {
  try {
    return statSync(toBytes(link), { bigint: true });
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

function locate(typed: string, links: LinkRule | undefined): Located {
  const own = lstat(typed);
  const target = own.isSymbolicLink() && links === 'H' ? follow(typed) : undefined;
  const file = target ?? own;
  const name = basename(typed);
  if (file.isSymbolicLink()) {
    const canonical = join(canonicalPath(dirname(typed)), name);
    return { typed, canonical, file, isFollowed: false, isAlias: false };
  }
  const isAlias = ['', '.', '..'].includes(name) || lstat(typed.replace(/\/+$/, '')).isSymbolicLink();
  return { typed, canonical: canonicalPath(typed), file, isFollowed: target !== undefined, isAlias };
}

function readList(file: string): string[] {
  const bytes = readInput(file, MAX_LIST_BYTES);
  if (bytes.length > MAX_LIST_BYTES)
    throw new InoqError('usage', `-files0-from: ${inputName(file)} is larger than the limit of 256 MiB`);
  return bytes.length === 0 ? [] : fromBytes(bytes).replace(/\0$/, '').split('\0');
}

function typedNames(operands: readonly string[], list: string | undefined): readonly string[] {
  if (list !== undefined && operands[0] !== undefined)
    throw new InoqError('usage', `-files0-from gives the starting points; leave out ${operands[0]}`);
  if (list !== undefined) return readList(list);
  const device = operands.find(isDeviceName);
  if (device === undefined) return operands;
  throw new InoqError(
    'usage',
    `${device} is taken for a device or an image, and those cannot be mixed with directories; to start from a regular file, list it in -files0-from`,
  );
}

/** As in find, one that is not there is a problem, and the others are still searched. */
export function locateStarts(
  operands: readonly string[],
  { starting }: Pick<Plan, 'starting'>,
  links: LinkRule | undefined,
): { located: Located[]; problems: string[] } {
  const located: Located[] = [];
  const problems: string[] = [];
  for (const typed of typedNames(operands, starting?.list)) {
    try {
      located.push(locate(typed, links));
    } catch (error) {
      problems.push(typed === '' ? 'a starting point has an empty name' : `${typed}: ${reasonOf(error)}`);
    }
  }
  return { located, problems };
}

/** Where a file system ignores case, a path may be typed in another case than its directories have. */
export function asStored(top: string, below: string): string {
  let directory = top;
  const names = below.split('/').filter(Boolean);
  return names
    .map((name) => {
      const entries = readdirSync(toBytes(directory), 'buffer').map(fromBytes);
      const inode = (entry: string): bigint => lstat(join(directory, entry)).ino;
      const stored = entries.includes(name)
        ? name
        : (entries.find((entry) => inode(entry) === inode(name)) ?? name);
      directory = join(directory, stored);
      return stored;
    })
    .join('/');
}

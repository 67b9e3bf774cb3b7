// Which columns the procedures of (lipe) and (lipe find) read, and lists of attributes as a script gives them.
import { attributeParts, type FedColumn, type Field, JSON_ATTRIBUTES } from '../../compiler/index.js';
import { InoqError, messageOf } from '../base/errors.js';

const JSON_KEYS = JSON_ATTRIBUTES.map(({ name }) => name);

export const FIELD_OF: Readonly<Record<string, Field>> = {
  ...Object.fromEntries(JSON_ATTRIBUTES.map(({ name, field }) => [name, field])),
  user: 'user',
  group: 'group',
  stripe_count: 'stripeCount',
  stripe_size: 'stripeSize',
  mirror_count: 'mirrorCount',
};

export const EMPTY_DIRECTORY = 'empty_directory';

/** Each column, and the procedures that read it besides one of the same name. */
const READERS: Readonly<Record<string, string>> = {
  mode: 'type empty',
  size: 'empty',
  self_fid: 'print-self-fid',
  file_fid: 'print-file-fid',
  links: 'name call-with-name',
  relative_paths: 'relative-path call-with-relative-path print-relative-path print-realtive-path',
  absolute_paths: 'absolute-path call-with-absolute-path print-absolute-path readable writable executable',
  xattrs: 'xattr-ref xattr? xattr-ref-string xattr-match?',
  pools: 'lov-pools',
  stripe_count: 'lov-stripe-count',
  stripe_size: 'lov-stripe-size',
  mirror_count: 'lov-mirror-count',
  [EMPTY_DIRECTORY]: 'empty',
};
const DELETERS = ['lipe-delete', 'delete-file', 'rmdir'];
const DELETION_KEYS = ['ino', 'self_fid', 'mode', 'nlink', 'ctime', 'absolute_paths'];

/** `names` are all that a script has used, of which `*` stands for any. */
export function keysRead(names: readonly string[]): Set<string> {
  const used = new Set(names);
  const isRead = (key: string): boolean =>
    ['*', key.replaceAll('_', '-'), ...(READERS[key]?.split(' ') ?? [])].some((name) => used.has(name));
  const keys = new Set([...Object.keys(FIELD_OF), EMPTY_DIRECTORY].filter(isRead));
  if (used.has('print-json')) for (const key of JSON_KEYS) keys.add(key);
  if (DELETERS.some((name) => used.has(name))) for (const key of DELETION_KEYS) keys.add(key);
  if (keys.has('absolute_paths')) keys.add('relative_paths');
  return keys;
}

/** The bits of LiPE's own masks are not published. Ours start above them, so that none is misread. */
const FIRST_BIT = 32;
const NO_MASK = ['0', '-1', String(2 ** 32 - 1)];

const bitOf = (key: string): bigint => 1n << BigInt(FIRST_BIT + JSON_KEYS.indexOf(key));

export const maskOf = (keys: readonly string[]): bigint => keys.reduce((mask, key) => mask | bitOf(key), 0n);

function listOfMask(mask: bigint): string {
  const keys = JSON_KEYS.filter((key) => mask & bitOf(key));
  if (maskOf(keys) === mask) return keys.join();
  throw new Error(`the bits of the mask ${mask} are not known; give names, such as "size,file_fid"`);
}

/** A mask, or a list as for -print-json. Undefined if it leaves the choice to us. */
export function attributesOf(word: string, who: string): FedColumn[] | undefined {
  if (word === '' || NO_MASK.includes(word)) return undefined;
  try {
    return attributeParts(/^-?\d+$/.test(word) ? listOfMask(BigInt(word)) : word).map(
      ({ strings: [key = ''], field, flags }) => ({ key, field, required: !flags.includes('optional') }),
    );
  } catch (cause) {
    throw new InoqError('script', `${who}: ${messageOf(cause)}`, { cause });
  }
}

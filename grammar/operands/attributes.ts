// The attributes of -print-json, -print-csv and the library's records.
import { operation } from '../ast.js';
import { cite } from '../diagnostics.js';
import type { Field, Operation } from '../vocabulary.js';
import { unknownChoice } from './choices.js';
import { OperandError } from './operand-error.js';

export interface JsonAttribute {
  readonly name: string;
  readonly field: Field;
  readonly help: string;
  /** `all` leaves it out: it would ask the name service about every owner, which may be slow or fail. */
  readonly byNameOnly?: true;
}

export const JSON_ATTRIBUTES: readonly JsonAttribute[] = [
  { name: 'ino', field: 'ino', help: 'inode number on the device' },
  { name: 'type', field: 'typeLetter', help: 'file type, as the letter that -type takes' },
  { name: 'mode', field: 'mode', help: 'st_mode: the type and permission bits' },
  { name: 'uid', field: 'uid', help: 'user ID' },
  { name: 'gid', field: 'gid', help: 'group ID' },
  { name: 'projid', field: 'projid', help: 'project ID' },
  { name: 'nlink', field: 'nlink', help: 'number of hard links' },
  { name: 'flags', field: 'flags', help: 'inode flags, as a number' },
  { name: 'size', field: 'size', help: 'size in bytes' },
  { name: 'blocks', field: 'blocks', help: 'space used, in 512-byte blocks' },
  { name: 'atime', field: 'atime', help: 'last access, in epoch seconds' },
  { name: 'mtime', field: 'mtime', help: 'last modification, in epoch seconds' },
  { name: 'ctime', field: 'ctime', help: 'last status change, in epoch seconds' },
  { name: 'crtime', field: 'crtime', help: 'creation, in epoch seconds' },
  { name: 'self_fid', field: 'selfFid', help: 'FID of the inode itself' },
  {
    name: 'file_fid',
    field: 'fileFid',
    help: 'FID of the file; on an OST, of the file that owns the object',
  },
  { name: 'path', field: 'path', help: 'path from the root, as -print gives it' },
  { name: 'relative_paths', field: 'relativePaths', help: 'path of each link, from the root' },
  { name: 'absolute_paths', field: 'absolutePaths', help: 'path of each link, under the client mount' },
  { name: 'pools', field: 'pool', help: 'OST pools that the layout names' },
  { name: 'links', field: 'links', help: 'parent_fid and name of each link' },
  { name: 'xattrs', field: 'xattrs', help: 'every extended attribute' },
  { name: 'symlink_target', field: 'symlinkTarget', help: 'what a symbolic link points to' },
  { name: 'target', field: 'target', help: 'name of the Lustre target, or the path of an ext device' },
  { name: 'som', field: 'som', help: 'size-on-MDT: flags, size and blocks' },
  { name: 'hsm', field: 'hsm', help: 'HSM state' },
  { name: 'lma', field: 'lma', help: 'Lustre identity record' },
  { name: 'lov', field: 'lov', help: 'file layout' },
  { name: 'lmv', field: 'lmv', help: 'directory striping' },
  {
    name: 'user',
    field: 'user',
    help: 'user name, or the ID as text if it has none; not in all',
    byNameOnly: true,
  },
  { name: 'group', field: 'group', help: 'group name, likewise; not in all', byNameOnly: true },
];

function attributesNamed(name: string): readonly JsonAttribute[] {
  if (name === 'all') return JSON_ATTRIBUTES.filter(({ byNameOnly }) => !byNameOnly);
  const found = JSON_ATTRIBUTES.find((attribute) => attribute.name === name.replaceAll('-', '_'));
  if (found) return [found];
  throw unknownChoice(name, 'an attribute', [...JSON_ATTRIBUTES.map((attribute) => attribute.name), 'all']);
}

// Shared, because a long expression can name millions of attributes.
const knownParts = new Map<string, Operation>();

function partFor({ name, field }: JsonAttribute, required: boolean): Operation {
  const key = required ? name : `[${name}]`;
  const part =
    knownParts.get(key) ??
    operation('attribute', field, { strings: [name], flags: required ? [] : ['optional'] });
  knownParts.set(key, part);
  return part;
}

/** `uid,[som]`, `[som,hsm]` or `[all]`. An attribute appears once, and is required if any mention requires it. */
export function attributeParts(list: string): Operation[] {
  const required = new Map<JsonAttribute, boolean>();
  const unbalanced = (): Error => new OperandError(`the brackets in ${cite(list)} do not pair up`);
  let bracketed = false;
  for (const item of list.split(',').map((text) => text.trim())) {
    const opens = item.startsWith('[');
    const closes = item.endsWith(']');
    if (opens ? bracketed : closes && !bracketed) throw unbalanced();
    const name = item.slice(opens ? 1 : 0, closes ? -1 : undefined).trim();
    const optional = opens || bracketed || name === 'all';
    for (const attribute of attributesNamed(name)) {
      required.set(attribute, !optional || required.get(attribute) === true);
    }
    bracketed = (opens || bracketed) && !closes;
  }
  if (bracketed) throw unbalanced();
  return Array.from(required, ([attribute, isRequired]) => partFor(attribute, isRequired));
}

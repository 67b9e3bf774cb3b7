// Tests on what stat(2) would show, times apart.
import { chain, constant, not, operation, type Expr } from '../ast.js';
import { cite } from '../diagnostics.js';
import { LookupFailure, type ReferenceFile } from '../host.js';
import { choose, chooseEach, flagBits, listItems, type Choices } from '../operands/choices.js';
import { ALL_PERMISSIONS, parseMode } from '../operands/modes.js';
import { count, integer, isInteger, roundedUp, size, splitSign } from '../operands/numbers.js';
import { NotOnThisHost, OperandError } from '../operands/operand-error.js';
import { UNBOUNDED, type Interval } from '../operands/ranges.js';
import type { Field, Operation } from '../vocabulary.js';
import { bits, counted, oneOf, primary, range, type Context, type Primary } from './primary.js';

const BLOCK = 512n;
const MAX_ID = 0xffffffffn;

export const FILE_TYPES: Choices<number> = { b: 6, c: 2, d: 4, f: 8, l: 10, p: 1, s: 12 };

const ATTRIBUTE_FLAGS: Choices<number> = {
  compressed: 0x4,
  immutable: 0x10,
  append_only: 0x20,
  no_dump: 0x40,
  encrypted: 0x800,
};
const ATTRIBUTE_LETTERS: Choices<string> = {
  c: 'compressed',
  i: 'immutable',
  a: 'append_only',
  d: 'no_dump',
  E: 'encrypted',
};

const UNKNOWABLE: Choices<Field> = {
  size: 'size',
  path: 'path',
  name: 'name',
  nlink: 'nlink',
  atime: 'atime',
  mtime: 'mtime',
  ctime: 'ctime',
  crtime: 'crtime',
};

export function referenceFile(path: string, context: Context): ReferenceFile {
  const file = context.lookups.stat(path, context.dialect === 'lfs');
  if (typeof file !== 'string') return file;
  throw new NotOnThisHost(`cannot examine the reference file ${cite(path)}: ${file}`);
}

function lookUpOwner(kind: 'user' | 'group', name: string, { lookups }: Context): number | undefined {
  try {
    return kind === 'user' ? lookups.userId(name) : lookups.groupId(name);
  } catch (error) {
    if (!(error instanceof LookupFailure)) throw error;
    const byNumber = kind === 'user' ? '-uid' : '-gid';
    throw new NotOnThisHost(
      `cannot look up the ${kind} ${cite(name)}: ${error.message}; try again, or give the number to ${byNumber}`,
    );
  }
}

/** A name wins over a number, as in find. */
export function ownerId(kind: 'user' | 'group', name: string, context: Context): bigint {
  if (name === '') throw new OperandError(`expected the name or ID of a ${kind}`);
  const id = lookUpOwner(kind, name, context);
  if (id !== undefined) return BigInt(id);
  if (isInteger(name)) return integer(name, MAX_ID);
  throw new NotOnThisHost(`there is no ${kind} named ${cite(name)} on this host`);
}

const owner =
  (field: Field, kind: 'user' | 'group'): Primary['lower'] =>
  ([name], context) =>
    oneOf(field, [ownerId(kind, name, context)]);

/** lfs find takes a name for -uid and -gid too. */
const ownerNumber =
  (field: Field, kind: 'user' | 'group'): Primary['lower'] =>
  (operands, context) =>
    (/^[a-z_]/i.test(operands[0]) ? owner(field, kind) : counted(field))(operands, context);

function lookUpProject(name: string, { lookups }: Context): number | undefined {
  try {
    return lookups.projectId(name);
  } catch (error) {
    if (!(error instanceof LookupFailure)) throw error;
    throw new NotOnThisHost(`cannot look up the project ${cite(name)}: ${error.message}`);
  }
}

export function projectNamed(name: string, context: Context): bigint {
  if (name === '') throw new OperandError('expected the name or ID of a project');
  if (isInteger(name)) return integer(name, MAX_ID);
  const id = lookUpProject(name, context);
  if (id !== undefined) return BigInt(id);
  throw new NotOnThisHost(`there is no project named ${cite(name)} in this host's /etc/projid`);
}

function projectId(text: string, context: Context): Operation {
  const kind = text.startsWith('u:') ? 'user' : text.startsWith('g:') ? 'group' : undefined;
  if (kind) return oneOf('projid', [ownerId(kind, text.slice(2), context)]);
  const isName = /^[^-+]/.test(text) && !isInteger(text);
  return isName ? oneOf('projid', [projectNamed(text, context)]) : range('projid', [count(text)]);
}

function byteRange(text: string, context: Context): Interval {
  const parsed = size(text, BLOCK);
  const [low, high] = roundedUp(parsed);
  const { sign, bytes, unit, suffixed } = parsed;
  if (sign === '-' && suffixed && unit > BLOCK && (bytes === unit || bytes % unit !== 0n) && high >= 0n) {
    const matches = high === 0n ? 'only a size of 0' : `only up to ${high} bytes`;
    context.warn(`sizes are rounded up to the unit, so this matches ${matches}; -${bytes}c is exact`);
  }
  return [low, high];
}

export function blockRange([low, high]: Interval): Interval {
  // Shifts round down, also below zero.
  return [low === -UNBOUNDED ? low : (low + BLOCK - 1n) >> 9n, high === UNBOUNDED ? high : high >> 9n];
}

function permissions(text: string, context: Context): Operation | Expr {
  if (/^\+\d/.test(text)) throw new OperandError(`-perm +MODE is obsolete; use /${splitSign(text)[1]}`);
  const prefix = /^[-/]/.exec(text)?.[0] ?? '';
  const mode = parseMode(text.slice(prefix.length), false);
  const directoryMode = parseMode(text.slice(prefix.length), true);
  if (mode !== directoryMode) {
    const directory = context.expand('-type', 'd');
    // A leading - with no bits is true for every file, as a leading / is.
    const test = (value: number): Expr =>
      context.expand('-perm', (value || !prefix ? prefix : '-') + value.toString(8));
    return chain('or', [
      chain('and', [directory, test(directoryMode)]),
      chain('and', [not(directory), test(mode)]),
    ]);
  }
  if (prefix === '/' && mode !== 0) return operation('anyBits', 'mode', { numbers: [BigInt(mode)] });
  if (prefix === '/') context.warn('-perm / with no bits matches every file, as in GNU find');
  return bits('mode', [BigInt(prefix ? mode : ALL_PERMISSIONS), BigInt(mode)]);
}

function attributeFlags(text: string): Operation {
  const names = listItems(text).map((item) => {
    const clear = item.startsWith('^') ? '^' : '';
    const name = item.slice(clear.length);
    if (/^(?:M|automount)$/i.test(name))
      throw new OperandError('Automount exists only on a client, not on a device');
    return clear + ((name.length === 1 ? ATTRIBUTE_LETTERS[name] : undefined) ?? name.toLowerCase());
  });
  return bits('flags', flagBits(names.join(), 'an attribute flag', ATTRIBUTE_FLAGS));
}

export const INODE_TESTS: readonly Primary[] = [
  primary('-true', 'always true', () => constant(true)),
  primary('-false', 'always false', () => constant(false)),
  primary('-type TYPES', 'the type is one of b, c, d, f, l, p and s, separated by commas', ([types]) =>
    oneOf('type', chooseEach(types, 'a file type', FILE_TYPES)),
  ),
  primary(
    '-inum N',
    'the inode number on the device; from a starting point, the one that a Lustre client sees',
    counted('ino'),
  ),
  primary('-links N', 'the number of hard links', counted('nlink')),
  primary('-uid N', 'the user ID', ownerNumber('uid', 'user')),
  primary('-gid N', 'the group ID', ownerNumber('gid', 'group')),
  primary('-user USER', 'the owner, by name or ID', owner('uid', 'user')),
  primary('-group GROUP', 'the group, by name or ID', owner('gid', 'group')),
  primary('-nouser', 'no user has the file’s user ID', () => operation('noUser')),
  primary('-nogroup', 'no group has the file’s group ID', () => operation('noGroup')),
  primary(
    '-projid N',
    'the project, by ID or by its name in /etc/projid; u:USER and g:GROUP stand for their IDs',
    ([id], context) => projectId(id, context),
  ),
  primary(
    '-perm MODE',
    'the permissions are exactly MODE; -MODE asks for all of its bits, and /MODE for any',
    ([mode], context) => permissions(mode, context),
  ),
  primary(
    '-size SIZE',
    'the size, rounded up to the unit: c, w, b (the default), k, M, G, T or P',
    ([text], context) => range('size', [byteRange(text, context)]),
  ),
  primary('-blocks SIZE', 'the space used, with the units and rounding of -size', ([text], context) =>
    range('blocks', [blockRange(byteRange(text, context))]),
  ),
  primary('-empty', 'an empty regular file or directory', () => operation('empty')),
  primary(
    '-attrs FLAGS',
    'has all these flags: Compressed, Immutable, Append_Only, No_Dump or Encrypted; ^FLAG means not set',
    ([flags]) => attributeFlags(flags),
  ),
  primary('-samefile FILE', 'the same inode as FILE, which is a path on this host', ([path], context) => {
    const { dev, ino } = referenceFile(path, context);
    return operation('sameFile', 'none', { numbers: [dev, ino] });
  }),
  primary('-block NUMBER', 'the inode owns that block of the device', ([block]) =>
    operation('ownsBlock', 'none', { numbers: [integer(block)] }),
  ),
  primary(
    '-unknown ATTR',
    'the devices cannot tell ATTR, which is size, path, name, nlink, atime, mtime, ctime or crtime',
    ([name]) => operation('unknown', choose(name, 'a value that can be unknown', UNKNOWABLE)),
  ),
];

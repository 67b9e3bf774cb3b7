// Tests on names, owners, sizes and the rest of what any file system records.
import { constant, operation, type Expr } from '../ast.js';
import { cite } from '../diagnostics.js';
import { choose } from '../operands/choices.js';
import { ALL_PERMISSIONS, parseMode } from '../operands/modes.js';
import { roundedUp } from '../operands/numbers.js';
import { OperandError } from '../operands/operand-error.js';
import { blockRange, FILE_TYPES, ownerId, projectNamed } from '../primaries/inode.js';
import { bits, match, oneOf, range, type Context } from '../primaries/primary.js';
import { REGEX_SYNTAXES, type Field, type Operation } from '../vocabulary.js';
import { leaf, signed, type Command, type Meaning } from './command.js';
import { count, size } from './numbers.js';

const BLOCK = 512n;
const EXTENDED = REGEX_SYNTAXES.indexOf('posix-extended');

/** One operation, which `!` simply negates. */
export const plain =
  (lower: (value: string, context: Context) => Operation): Meaning =>
  (given, context) =>
    signed(given, leaf(given, lower(given.value, context)));

function fileType(text: string, context: Context): Operation {
  if (text.includes(',')) context.warn('as in lfs find, only the first letter counts');
  return oneOf('type', [choose(text.charAt(0), 'a file type', FILE_TYPES)]);
}

const permissions: Meaning = (given, context) => {
  const prefix = /^[-/]/.exec(given.value)?.[0] ?? '';
  const text = given.value.slice(prefix.length);
  if (/(?:^|,)[-+=][^,]*w/.test(text))
    throw new OperandError(
      'in lfs find this depends on the umask; say whose permission it is, as in u+w or a+w',
    );
  if (/^\+\d/.test(text)) throw new OperandError(`for any of these permissions, write /${text.slice(1)}`);
  const mode = BigInt(parseMode(text, false));
  if (prefix === '/' && mode === 0n) {
    context.warn('as in lfs find, --perm / with no bits matches no file');
    return constant(given.negated);
  }
  const test =
    prefix === '/'
      ? operation('anyBits', 'mode', { numbers: [mode] })
      : bits('mode', [prefix ? mode : BigInt(ALL_PERMISSIONS), mode]);
  return signed(given, leaf(given, test));
};

function project(text: string, context: Context): bigint {
  const [, kind, name = ''] = /^(?:(u|user)|g|group):(.*)$/s.exec(text) ?? [];
  if (!text.includes(':')) return projectNamed(text, context);
  if (name === '') throw new OperandError(`expected a project, u:USER or g:GROUP, found ${cite(text)}`);
  return ownerId(kind ? 'user' : 'group', name, context);
}

/** Letters may stand together, as in `i^a`. */
const attributes: Meaning = (given, context) => {
  const letters = /^(?:\^?[ciadEM])+$/.test(given.value) ? given.value.match(/\^?./g) : null;
  return signed(given, context.expand('-attrs', letters?.join() ?? given.value));
};

function regex(pattern: string, { lookups }: Context): Operation {
  const problem = lookups.regexProblem(pattern, EXTENDED);
  if (problem !== undefined)
    throw new OperandError(`${cite(pattern)} is not a regular expression: ${problem}`);
  return operation('regex', 'none', { numbers: [BigInt(EXTENDED)], strings: [pattern] });
}

function xattr(text: string, context: Context): Operation {
  const [name = ''] = text.split('=', 1);
  const value = text.slice(name.length + 1);
  if (name === '') throw new OperandError('expected a regular expression for the name of an xattr');
  if (value === '') return match('xattrName', regex(name, context));
  return operation('xattrRegex', 'none', { parts: [regex(name, context), regex(value, context)] });
}

export function inodeTests(command: Command, lazy: boolean): Expr[] {
  const [sizeField, blocksField]: [Field, Field] = lazy ? ['lazySize', 'lazyBlocks'] : ['size', 'blocks'];
  return [
    ...command.lowerEach({
      name: (given, context) => signed(given, context.expand('-name', given.value)),
      type: plain(fileType),
      user: plain((name, context) => oneOf('uid', [ownerId('user', name, context)])),
      group: plain((name, context) => oneOf('gid', [ownerId('group', name, context)])),
      projid: plain((text, context) => oneOf('projid', [project(text, context)])),
      perm: permissions,
      links: plain((text) => range('nlink', [count(text)])),
      size: plain((text) => range(sizeField, [roundedUp(size(text, BLOCK))])),
      blocks: plain((text) => range(blocksField, [blockRange(roundedUp(size(text, BLOCK)))])),
      attrs: attributes,
    }),
    ...command.all('xattr').map((given) => command.lower(given, plain(xattr))),
  ];
}

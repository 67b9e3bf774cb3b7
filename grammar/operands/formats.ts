// The format of -printf, as `text` and `show` parts.
import { operation } from '../ast.js';
import { cite } from '../diagnostics.js';
import type { Dialect } from '../dialects.js';
import { FIELDS, type Flag, type Operation } from '../vocabulary.js';
import { byteCharacter, LETTER_ESCAPES } from '../words.js';
import { unknownChoice, type Choices } from './choices.js';
import { DIRECTIVES, type Directive } from './directives.js';
import { integer } from './numbers.js';
import { OperandError } from './operand-error.js';

interface FormatContext {
  readonly dialect: Dialect;
  warn(message: string): void;
}

const MAX_WIDTH = 65535n;
const XATTR_PREFIX = '%{xattr:';
const PRINTF_FLAGS: Choices<Flag> = {
  '-': 'leftAlign',
  0: 'zeroPad',
  '#': 'alternate',
  '+': 'plusSign',
  ' ': 'spaceSign',
};
const PIECE = /[^%\\]+|\\(?:[0-7]{1,3}|.)?|%([-+ #0]*)(\d*)(?:\.(\d*))?(\{[^}]*\}?|[ABCLTW].|.)?/gs;

export const textPart = (text: string): Operation => operation('text', 'none', { strings: [text] });

function unescape(escape: string, context: FormatContext): string {
  const body = escape.slice(1);
  if (/^[0-7]/.test(body)) return byteCharacter(parseInt(body, 8));
  const character = LETTER_ESCAPES[body];
  if (character === undefined) context.warn(`${cite(escape)} is not an escape, and is printed as it is`);
  return character ?? escape;
}

/** With the operand that is part of its spelling: an xattr's name, or a time's letter. */
function findDirective(name: string): [Directive | undefined, string] {
  const named = (spelling: string): Directive | undefined =>
    DIRECTIVES.find(({ names }) => names.includes(spelling));
  if (name.startsWith('%{') && !name.endsWith('}'))
    throw new OperandError(`${cite(name)} has no closing brace`);
  if (name === `${XATTR_PREFIX}}`) throw new OperandError('%{xattr:NAME} needs a name, such as user.project');
  if (name.startsWith(XATTR_PREFIX)) return [named('%{xattr:NAME}'), name.slice(XATTR_PREFIX.length, -1)];
  if (/^%[ABCTW][!-~]$/.test(name)) return [named(`${name.slice(0, 2)}k`), name.slice(2)];
  return [named(name), name === '%Z' ? 'security.selinux' : ''];
}

/** GNU find prints a directive that it does not know. One that it cannot mean is an error. */
function rejectUnknown(name: string): void {
  if (name === '%')
    throw new OperandError('the format ends in the middle of a directive; %% prints a percent sign');
  if (!/^%[{L]/.test(name)) return;
  const family = DIRECTIVES.flatMap(({ names }) => names).filter((known) => known[1] === name[1]);
  throw unknownChoice(name, 'a directive', family);
}

function directivePart(piece: RegExpExecArray, context: FormatContext): Operation | string {
  const [whole, flagText = '', width, precision, letters = ''] = piece;
  const name = `%${letters}`;
  if (name === '%%') return '%';
  const [directive, operand] = findDirective(name);
  if (!directive) {
    rejectUnknown(name);
    context.warn(`${cite(whole)} is not a directive, and is printed as it is`);
    return whole;
  }
  const lipe = context.dialect === 'lipe';
  const field = lipe && name === '%p' ? 'mountedPath' : directive.field;
  const flags = Object.entries(PRINTF_FLAGS).flatMap(([sign, flag]) =>
    flagText.includes(sign) ? [flag] : [],
  );
  if (name === '%W@' || (lipe && /^%[ACT]@$/.test(name))) flags.push('wholeSeconds');
  return operation('show', field, {
    flags,
    numbers: [
      width ? integer(width, MAX_WIDTH) : -1n,
      precision === undefined ? -1n : integer(precision || '0', MAX_WIDTH),
    ],
    strings: operand || FIELDS[field].kind === 'time' ? [operand] : [],
  });
}

export function formatParts(format: string, context: FormatContext): Operation[] {
  const parts: Operation[] = [];
  const directives = new Map<string, Operation | string>();
  let text = '';
  const endText = (): void => {
    if (text) parts.push(textPart(text));
    text = '';
  };
  for (const piece of format.matchAll(PIECE)) {
    const [whole] = piece;
    if (whole === '\\c') break;
    let part: Operation | string = whole;
    if (whole.startsWith('\\')) part = unescape(whole, context);
    else if (whole.startsWith('%'))
      directives.set(whole, (part = directives.get(whole) ?? directivePart(piece, context)));
    if (typeof part === 'string') {
      text += part;
    } else {
      endText();
      parts.push(part);
    }
  }
  endText();
  return parts;
}

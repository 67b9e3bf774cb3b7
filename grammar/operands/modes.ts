// The operand of -perm: chmod's language, applied to a mode of 0.
import { cite } from '../diagnostics.js';
import type { Choices } from './choices.js';
import { OperandError } from './operand-error.js';

export const ALL_PERMISSIONS = 0o7777;
const SET_ID = 0o6000;
const EXECUTE = 0o111;
const CLASSES: Choices<number> = { u: 0o4700, g: 0o2070, o: 0o1007, a: ALL_PERMISSIONS };
const RIGHTS: Choices<number> = { r: 0o444, w: 0o222, x: EXECUTE, s: SET_ID, t: 0o1000 };
const COPY_SHIFTS: Choices<number> = { u: 6, g: 3, o: 0 };
const CLAUSE = /^([ugoa]*)((?:[-+=](?:[ugo]|[rwxXst]*))+)$|^([-+=]0*[0-7]{1,4})$/;

const bitsOf = (letters: string, table: Choices<number>): number =>
  letters.split('').reduce((bits, letter) => bits | (table[letter] ?? 0), 0);

/** One step such as `+rw`, `=u` or `-022`, for the classes in `who`. */
function applyStep(mode: number, who: number, step: string, directory: boolean): number {
  const rights = step.slice(1);
  const octal = /^\d/.test(rights);
  const shift = COPY_SHIFTS[rights];
  let value = octal ? parseInt(rights, 8) : bitsOf(rights, RIGHTS);
  if (shift !== undefined) value = ((mode >> shift) & 7) * EXECUTE;
  if (rights.includes('X') && (directory || mode & EXECUTE)) value |= EXECUTE;
  value &= who;
  if (step.startsWith('+')) return mode | value;
  if (step.startsWith('-')) return mode & ~value;
  // A directory keeps the set-ID bits that a symbolic step does not name.
  return (mode & (~who | (directory && !octal ? SET_ID : 0))) | value;
}

/** The result can differ for a directory, above all through `X`. */
export function parseMode(text: string, directory: boolean): number {
  if (/^0*[0-7]{1,4}$/.test(text)) return parseInt(text, 8);
  let mode = 0;
  for (const clause of text.split(',')) {
    const [, classes = '', symbolic, octal] = (clause.length < 256 ? CLAUSE.exec(clause) : null) ?? [];
    const steps = symbolic ?? octal;
    if (steps === undefined)
      throw new OperandError(`expected a mode such as 644, -u+w or /go=w, found ${cite(text)}`);
    const who = bitsOf(classes, CLASSES) || ALL_PERMISSIONS;
    for (const step of steps.split(/(?=[-+=])/)) mode = applyStep(mode, who, step, directory);
  }
  return mode;
}

// Looks up the operands of -under and -under-from for one run: reads the lists, and spells each path from the root
// of the file system. Whether it exists is for the scan to say.
import { realpathSync } from 'node:fs';
import {
  type Compiled,
  type Diagnostic,
  fromBytes,
  type PlaceOperand,
  toBytes,
  withPlaces,
} from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';
import type { MountFields } from '../devices/client-mount.js';
import { readPathList } from '../files/path-list.js';
import { printable } from '../text/escape.js';

const MOST_REPORTED = 20;
const LINES_IN_A_PIECE = 1024;
/** Has an empty part, `.` or `..`. */
const UNTIDY = /\/\/|(?:^|\/)\.\.?(?:\/|$)/;

/** Why a path is none of this file system's. */
interface Stray {
  readonly reason: string;
}

const partsOf = (path: string): string[] => path.split('/').filter((part) => part !== '' && part !== '.');

class Speller {
  private readonly point: string | undefined;
  private readonly root: string;
  private readonly resolved = new Map<string, string | undefined>();

  constructor(private readonly mount: MountFields) {
    this.point = mount.mount && fromBytes(mount.mount).replace(/\/?$/, '/');
    this.root = mount.mountRoot?.length ? `${fromBytes(mount.mountRoot)}/` : '';
  }

  /** It ends in a slash if it has to be a directory; the root is a slash alone. */
  fromRoot(typed: string): string | Stray {
    // Most lines of a long list need no taking apart.
    if (!UNTIDY.test(typed)) {
      const { point } = this;
      if (!typed.startsWith('/')) return typed;
      if (point !== undefined && typed !== point && typed.startsWith(point) && !this.mount.mountRootUnknown)
        return this.root + typed.slice(point.length);
    }
    const parts = partsOf(typed);
    if (parts.includes('..')) return { reason: 'holds .., which is not followed' };
    const path = typed.startsWith('/') ? this.belowMount(parts) : parts.join('/');
    if (typeof path !== 'string') return path;
    return path === '' || (/\/\.?$/.test(typed) && !path.endsWith('/')) ? `${path}/` : path;
  }

  private belowMount(parts: readonly string[]): string | Stray {
    const { point } = this;
    if (point === undefined)
      return {
        reason:
          'is absolute, but no mount is known; write it from the root, as in a/b, or give --client-mount',
      };
    if (this.mount.mountRootUnknown)
      return { reason: `is absolute, but it is not known which directory ${point} shows` };
    // The way to the mount may lead through a symbolic link, as from /scratch to /mnt/lustre/scratch.
    let real: string | undefined = '/';
    let taken = 0;
    if (`/${parts.join('/')}/`.startsWith(point)) [real, taken] = [point, partsOf(point).length];
    for (; real !== undefined && !real.startsWith(point); taken++)
      real = taken < parts.length ? this.resolve(`${real}${parts[taken] ?? ''}`) : undefined;
    if (real === undefined) return { reason: `is not under ${point.slice(0, -1) || '/'}` };
    return this.root + real.slice(point.length) + parts.slice(taken).join('/');
  }

  /** With a slash at the end. */
  private resolve(path: string): string | undefined {
    if (!this.resolved.has(path)) {
      try {
        this.resolved.set(path, fromBytes(realpathSync.native(toBytes(path), 'buffer')).replace(/\/?$/, '/'));
      } catch {
        this.resolved.set(path, undefined);
      }
    }
    return this.resolved.get(path);
  }
}

/** As native/subtree/places.cc reads it. */
const packed = (line: number, path: string, trimmed = ''): string => `${line}\0${path}\0${trimmed}\0`;

/** Beside starting points, a relative DIR means what it would as one of them. */
const fromHere = (text: string): string =>
  text.startsWith('/') ? text : `${fromBytes(realpathSync.native('.', 'buffer'))}/${text}`;

function packDirectory(text: string, speller: Speller): string {
  const path = speller.fromRoot(`${text}/`);
  if (typeof path !== 'string') throw new InoqError('usage', `-under ${text}: this ${path.reason}`);
  return packed(0, path);
}

function packList(
  { text: file, mustExist }: PlaceOperand,
  speller: Speller,
  warn: (message: string) => void,
): string {
  const pieces: string[] = [];
  const lines: string[] = [];
  const problems: string[] = [];
  let strays = 0;
  for (const { line, path, trimmed } of readPathList(file, !mustExist)) {
    // Joined early, since a million short strings take several times their length.
    if (lines.length === LINES_IN_A_PIECE) pieces.push(lines.splice(0).join(''));
    const asWritten = speller.fromRoot(path);
    const bare = trimmed === undefined ? asWritten : speller.fromRoot(trimmed);
    // Blanks before a slash are indentation.
    const first =
      typeof asWritten === 'string' && path.startsWith('/') === (trimmed ?? path).startsWith('/')
        ? asWritten
        : bare;
    if (typeof first === 'string')
      lines.push(packed(line, first, typeof bare === 'string' && bare !== first ? bare : ''));
    else if (++strays <= MOST_REPORTED) problems.push(`${file}:${line}: '${path}' ${first.reason}`);
  }
  if (strays > MOST_REPORTED) problems.push(`${file}: ${strays - MOST_REPORTED} more lines like these`);
  if (strays > 0 && mustExist) {
    const verdict = `${file}: ${strays} ${strays === 1 ? 'line names' : 'lines name'} nothing, so nothing was done; correct the list, or add -allow-missing`;
    throw new InoqError('usage', [verdict, ...problems].join('\n'));
  }
  if (strays + lines.length === 0)
    problems.push(`${file} lists no path, so -under-from is false for every file`);
  problems.forEach(warn);
  return [...pieces, ...lines].join('');
}

/** Throws an InoqError. */
export function fitPlaces(
  compiled: Compiled,
  mount: MountFields,
): { compiled: Compiled; warnings: Diagnostic[] } {
  const speller = new Speller(mount);
  const warnings: Diagnostic[] = [];
  const warn = (message: string): void =>
    void warnings.push({ severity: 'warning', message: printable(message) });
  const lookUp = (operand: PlaceOperand): string =>
    operand.isList
      ? packList(operand, speller, warn)
      : packDirectory(mount.starts ? fromHere(operand.text) : operand.text, speller);
  return { compiled: withPlaces(compiled, lookUp), warnings };
}

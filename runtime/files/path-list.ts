// The list of -under-from: one path a line, as people keep them.
import { fromBytes } from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';
import { inputName, readInput } from './expression.js';

const MAX_LIST_BYTES = 256 * 2 ** 20;
const SPACE = 0x20;

export interface ListedPath {
  readonly line: number;
  readonly path: string;
  /** Without the blanks around it or a comment after it, if it has any. A name can hold those too. */
  readonly trimmed: string | undefined;
}

function decode(bytes: Buffer): string {
  const isUtf16 = (mark: number): boolean =>
    bytes.length % 2 === 0 && bytes.length > 0 && bytes.readUInt16BE() === mark;
  if (isUtf16(0xfffe)) return bytes.toString('utf16le');
  return isUtf16(0xfeff) ? Buffer.from(bytes).swap16().toString('utf16le') : fromBytes(bytes);
}

function trim(line: string): string {
  const comment = line.search(/[ \t]#/);
  return (comment < 0 ? line : line.slice(0, comment)).trim();
}

/** `name` is for messages. Throws an InoqError. */
function* parsePathList(bytes: Buffer, name: string): Generator<ListedPath> {
  const text = decode(bytes);
  if (text.includes('\0'))
    throw new InoqError('usage', `${name} holds a NUL byte, so it is no list with one path a line`);
  const lines = text.split(text.includes('\n') ? '\n' : '\r');
  for (const [index, raw] of lines.entries()) {
    // Lists that were joined with cat have a byte order mark on any line.
    const path = raw.slice(raw.startsWith('\ufeff') ? 1 : 0, raw.endsWith('\r') ? -1 : undefined);
    const trimmed = trim(path);
    if (trimmed === '' || trimmed.startsWith('#')) continue;
    yield { line: index + 1, path, trimmed: trimmed === path ? undefined : trimmed };
  }
}

/** Throws an InoqError. A blank file is more often a failed export than a list. */
export function readPathList(file: string, mayBeBlank: boolean): Iterable<ListedPath> {
  const bytes = readInput(file, MAX_LIST_BYTES);
  if (bytes.length > MAX_LIST_BYTES)
    throw new InoqError('usage', `${inputName(file)} is too long for a list of paths: the limit is 256 MiB`);
  if (!mayBeBlank && bytes.every((byte) => byte <= SPACE))
    throw new InoqError(
      'usage',
      `${inputName(file)} is empty, so nothing was done; if that is right, put a # comment in it, or add -allow-missing`,
    );
  return parsePathList(bytes, inputName(file));
}

// Where an expression comes from: the command line, a file or standard input.
import { closeSync, openSync, readSync } from 'node:fs';
import {
  type Dialect,
  joinSources,
  MAX_EXPRESSION_BYTES,
  type Source,
  sourceFromFile,
  sourceFromWords,
  toBytes,
} from '../../compiler/index.js';
import { InoqError, reasonOf } from '../base/errors.js';
import { whenReady } from '../base/streams.js';

const PIECE_BYTES = 64 * 1024;

export const isStandardInput = (file: string): boolean => file === '-' || file === '/dev/stdin';

/** For messages. */
export const inputName = (file: string): string => (isStandardInput(file) ? 'standard input' : file);

/** Reads a file, or standard input for `-`, but stops once it has more than `limit` bytes. */
export function readInput(file: string, limit: number): Buffer {
  let opened: number | undefined;
  try {
    const descriptor = isStandardInput(file) ? 0 : (opened = openSync(toBytes(file), 'r'));
    const pieces: Buffer[] = [];
    const piece = Buffer.allocUnsafe(PIECE_BYTES);
    for (let total = 0; total <= limit;) {
      const length = whenReady(() => readSync(descriptor, piece));
      if (length === 0) break;
      pieces.push(Buffer.from(piece.subarray(0, length)));
      total += length;
    }
    return Buffer.concat(pieces);
  } catch (cause) {
    throw new InoqError('usage', `cannot read ${inputName(file)}: ${reasonOf(cause)}`, { cause });
  } finally {
    if (opened !== undefined) closeSync(opened);
  }
}

export const readSource = (file: string): Source =>
  sourceFromFile(readInput(file, MAX_EXPRESSION_BYTES), file === '-' ? '<stdin>' : file);

/** The expression of a command line: the files that --file names, in order, and then its words. */
export function chooseSource(
  words: readonly string[],
  files: readonly string[] = [],
  dialect?: Dialect,
): Source {
  if (files.filter(isStandardInput).length > 1)
    throw new InoqError('usage', 'only one --file can be standard input');
  const typed = words.length > 0 || files.length === 0 ? [sourceFromWords(words)] : [];
  return joinSources([...files.map(readSource), ...typed], dialect);
}

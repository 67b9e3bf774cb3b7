import { fromBytes } from '../../grammar/bytes.js';

/** The records of a scan's output, sorted, since their order is not fixed. */
export function records(output: Buffer | { readonly stdout: Buffer }, terminator = '\n'): string[] {
  const pieces = fromBytes(Buffer.isBuffer(output) ? output : output.stdout).split(terminator);
  if (pieces.pop() !== '') throw new Error('the last record is not terminated');
  return pieces.sort();
}

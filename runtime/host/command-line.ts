import { readFileSync } from 'node:fs';
import { fromBytes } from '../../compiler/index.js';

/** Node replaces bytes that are not UTF-8 in its arguments; the kernel still has them. */
export function recoverArguments(decoded: readonly string[]): readonly string[] {
  if (!decoded.some((argument) => argument.includes('\ufffd'))) return decoded;
  return fromBytes(readFileSync('/proc/self/cmdline'))
    .split('\0')
    .slice(-decoded.length - 1, -1);
}

import { basename, join } from 'node:path';
import findAndLoad from 'node-gyp-build';
import type { Addon, NativeErrorCode } from './types.js';
import { codeOf, InoqError, messageOf } from '../base/errors.js';

/** This code runs from a bundle in dist/, or in tests from its source. */
export const packageRoot = (): string =>
  join(import.meta.dirname, basename(import.meta.dirname) === 'dist' ? '..' : '../..');

let loaded: Addon | undefined;

export function loadAddon(): Addon {
  try {
    return (loaded ??= findAndLoad(packageRoot()) as Addon);
  } catch (cause) {
    const [reason] = messageOf(cause).split('\n');
    // A server package has its own Node, and no sources.
    const remedy = process.execPath.startsWith(join(packageRoot(), 'libexec/'))
      ? 'Install the package again.'
      : `To build it for this machine, install g++, make and python3, then run: npm run build:native --prefix ${packageRoot()}`;
    throw new InoqError('addon', `cannot load the native scanner: ${reason ?? ''}\n${remedy}`, { cause });
  }
}

const NATIVE_CODES: readonly NativeErrorCode[] = ['device', 'plan', 'mount', 'usage'];

/** Calls the addon, and turns what it throws into an InoqError. */
export function callAddon<Result>(call: (addon: Addon) => Result): Result {
  const addon = loadAddon();
  try {
    return call(addon);
  } catch (cause) {
    const code = NATIVE_CODES.find((known) => known === codeOf(cause)) ?? 'internal';
    throw new InoqError(code, messageOf(cause), { cause });
  }
}

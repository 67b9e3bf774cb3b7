// What a command prints itself. oclif's own output goes through process.stdout, which runtime/base/streams.ts avoids.
import { exit } from '@oclif/core/errors';
import manifest from '../../package.json' with { type: 'json' };
import { codeOf, writeFailure } from '../../runtime/base/errors.js';
import { writeAll } from '../../runtime/base/streams.js';
import { EXIT } from '../../runtime/scan/verdict.js';

/** A reader that has left ends the command quietly. */
export function print(data: string | Uint8Array): void {
  try {
    writeAll(1, data);
  } catch (cause) {
    if (codeOf(cause) === 'EPIPE') exit(EXIT.complete);
    throw writeFailure('standard output', cause);
  }
}

/** Ends the command. */
export function printVersion(program: string): never {
  print(`${program === 'inoq' ? program : `${program} (inoq)`} ${manifest.version}\n`);
  return exit(EXIT.complete);
}

// Writes a saved plan to the file that `explain --output` names.
import { writeFileSync } from 'node:fs';
import { toBytes } from '../../compiler/index.js';
import { whyPrecious } from '../devices/precious.js';
import { statIfPresent } from '../devices/storage.js';
import { InoqError, reasonOf } from '../base/errors.js';

/** Why writing there would destroy something. */
function objection(file: string, expressionFiles: readonly string[]): string | undefined {
  const target = statIfPresent(file);
  const sources = expressionFiles.map((name) => statIfPresent(name));
  const isSource =
    target?.isFile() && sources.some((source) => source?.dev === target.dev && source.ino === target.ino);
  return isSource ? 'it holds the expression' : whyPrecious(file);
}

export function writePlanFile(file: string, plan: Uint8Array, expressionFiles: readonly string[]): void {
  let reason: string | undefined;
  try {
    reason = objection(file, expressionFiles);
    if (reason === undefined) writeFileSync(toBytes(file), plan);
  } catch (cause) {
    throw new InoqError('output', `cannot write the plan to ${file}: ${reasonOf(cause)}`, { cause });
  }
  if (reason !== undefined) throw new InoqError('output', `refusing to write the plan to ${file}: ${reason}`);
}

// The names of projects, from the file that lfs and xfs_quota read: a `name:id` on each line.
import { readFileSync } from 'node:fs';
import { LookupFailure, sourceFromFile } from '../../compiler/index.js';
import { codeOf, messageOf, reasonOf } from '../base/errors.js';

const INVALID_ID = 0xffffffff;

/** lfs honours the same variable. */
const projectFile = (): string => process.env['LIBLUSTREAPI_PROJID_FILE'] ?? '/etc/projid';

function readLines(file: string): string[] {
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT') return [];
    throw new LookupFailure(`cannot read ${file}: ${reasonOf(cause)}`, { cause });
  }
  try {
    // It may have come through the same editors as an expression file.
    return sourceFromFile(bytes, file).text.split('\n');
  } catch (cause) {
    throw new LookupFailure(messageOf(cause).replace('error: ', ''), { cause });
  }
}

/** As in lfs, the first line with the name counts. Throws a LookupFailure. */
export function projectId(name: string): number | undefined {
  const file = projectFile();
  for (const [index, line] of readLines(file).entries()) {
    const [entry, id = ''] = line
      .replace(/(?:^|\s)#.*/, '')
      .split(':', 2)
      .map((field) => field.trim());
    if (entry !== name) continue;
    if (/^\d+$/.test(id) && Number(id) < INVALID_ID) return Number(id);
    throw new LookupFailure(
      `line ${index + 1} of ${file} should be ${name}:ID, with an ID under ${INVALID_ID}`,
    );
  }
  return undefined;
}

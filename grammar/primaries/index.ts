// The table of primaries. The parser, the typo hints, the manual and shell completion all read it.
import { ACTIONS } from './actions.js';
import { INODE_TESTS } from './inode.js';
import { LUSTRE_TESTS } from './lustre.js';
import { MOUNT_TESTS } from './mounted.js';
import { NAME_TESTS } from './names.js';
import { OPTIONS } from './options.js';
import type { Primary } from './primary.js';
import { REPORTS } from './reports.js';
import { SUBTREE_PRIMARIES } from './subtrees.js';
import { TIME_TESTS } from './times.js';

export interface PrimaryGroup {
  readonly title: string;
  readonly primaries: readonly Primary[];
}

export const PRIMARY_GROUPS: readonly PrimaryGroup[] = [
  { title: 'Inode tests', primaries: INODE_TESTS },
  { title: 'Time tests', primaries: TIME_TESTS },
  { title: 'Name and xattr tests', primaries: NAME_TESTS },
  { title: 'Subtrees', primaries: SUBTREE_PRIMARIES },
  { title: 'Lustre tests', primaries: LUSTRE_TESTS },
  { title: 'Mount tests', primaries: MOUNT_TESTS },
  { title: 'Options', primaries: OPTIONS },
  { title: 'Actions', primaries: ACTIONS },
  { title: 'Reports', primaries: REPORTS },
];

/** By each spelling. */
export const PRIMARIES: ReadonlyMap<string, Primary> = new Map(
  PRIMARY_GROUPS.flatMap(({ primaries }) => primaries).flatMap((row) => row.names.map((name) => [name, row])),
);

export const isPrimary = (word: string): boolean => PRIMARIES.has(word);

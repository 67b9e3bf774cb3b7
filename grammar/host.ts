// Everything that an expression can ask of the machine. Names and paths are strings in the form of bytes.ts.
import type { Zone } from './operands/zone.js';

/** Times are nanoseconds since the epoch. */
export interface ReferenceFile {
  readonly atime: bigint;
  readonly mtime: bigint;
  readonly ctime: bigint;
  /** Absent where the file system keeps no birth time. */
  readonly crtime?: bigint | undefined;
  readonly dev: bigint;
  readonly ino: bigint;
}

/** The name service did not say whether a user, group or project exists. */
export class LookupFailure extends Error {}

export interface Host {
  /** These three throw a LookupFailure. */
  userId(name: string): number | undefined;
  groupId(name: string): number | undefined;
  projectId(name: string): number | undefined;
  /** As lstat(2), or stat(2) with `follow`. A string is the reason for a failure, such as "No such file or directory". */
  stat(path: string, follow?: boolean): ReferenceFile | string;
  /** libc's complaint about a regular expression, if it has one. `syntax` indexes REGEX_SYNTAXES. */
  regexProblem(pattern: string, syntax: number): string | undefined;
  /** Nanoseconds since the epoch, for dates such as "yesterday". Ages do not use it. */
  now(): bigint;
  /** By default, JavaScript's. */
  readonly zone?: Zone;
}

/** What the primaries ask. Dates are among the questions because they depend on the clock and the time zone. */
export interface Lookups extends Omit<Host, 'now' | 'zone'> {
  date(text: string): bigint | undefined;
}

// The boundary with native/addon.cc. Paths cross as bytes. An error thrown by the addon has a `code` of
// NativeErrorCode and a message that is fit to show.
import type { VerifyStep } from './verify-types.js';

export type NativeErrorCode = 'device' | 'plan' | 'mount' | 'usage' | 'internal';

export interface NativeStart {
  readonly typed: Uint8Array;
  /** From the root of the file system, which is `.`. */
  readonly path: Uint8Array;
  /** Likewise: where other file systems are mounted below it. */
  readonly covered: readonly Uint8Array[];
  /** The type and the `st_dev` of its mount. */
  readonly fsType: Uint8Array;
  readonly device: bigint;
  /** It was typed as a symbolic link, which -H has followed. */
  readonly isFollowed: boolean;
  /** What was typed is not the file's own entry in its directory: `.`, `a/..`, or a link to it. */
  readonly isAlias: boolean;
}

/** What is needed to replay a device's journal, or to leave it alone. */
export interface NativeRecovery {
  /** External journals, of this device or of others. */
  readonly journals: readonly Uint8Array[];
  readonly isMounted: boolean;
}

export interface NativeDevice {
  readonly path: Uint8Array;
  readonly recovery?: NativeRecovery | undefined;
  /** False for a sibling that is only consulted (`--with`). */
  readonly listed: boolean;
  /** Where a client sees this file system. */
  readonly mount?: Uint8Array;
  /** The directory of the file system that `mount` shows, relative to its root; empty for a whole mount. */
  readonly mountRoot?: Uint8Array;
  /** It shows a subdirectory whose path is not known, so no path leads through it. */
  readonly mountRootUnknown?: boolean;
  /** Relative to `mount`: where other file systems are mounted over its own files. */
  readonly mountCovers?: readonly Uint8Array[];
  /** The `st_dev` of each mount of this file system, for -samefile. */
  readonly mountIds?: readonly bigint[];
  /** With these, only what lies below them is listed, as find spells it. It takes `eachLink`. */
  readonly starts?: readonly NativeStart[] | undefined;
}

/**
 * - `scan` runs the program on the devices.
 * - `relay` runs no action: it sends each file that may reach one to the `records` stream.
 * - `replay` runs the program on fed `records` chunks. It opens no device; `devices[0]` only gives the mount.
 *
 * The others are the rounds of docs/rounds.md. They are fed mail, and send theirs to `directories`: see
 * native/join/mail.h. So are `scan` and `relay` fed, if they have `peers`.
 * - `wanted` tells what the devices hold, and which FIDs they name but do not hold.
 * - `export` answers such requests.
 * - `rehearse` runs no action, and asks for the objects of each file that may reach one.
 * - `objects` answers those, from OSTs.
 * - `route` and `deliver` open no device. They pass on the requests, and the answers.
 */
export type ScanMode =
  'scan' | 'relay' | 'replay' | 'wanted' | 'export' | 'rehearse' | 'objects' | 'route' | 'deliver';

export interface Peers {
  /** The number of this share of the targets. */
  readonly self: number;
  /** It is the OSTs that are listed, here or elsewhere. */
  readonly listsObjects: boolean;
  /** Sizes and times come from the OSTs of other shares. `wanted` then asks for objects too. */
  readonly joins: boolean;
}

export interface NativeRequest {
  readonly mode: ScanMode;
  readonly program: Uint8Array;
  readonly devices: readonly NativeDevice[];
  /** A descriptor for each output of the program, or -1 to receive it as `output` chunks. */
  readonly outputs: readonly number[];
  readonly threads: number;
  /** Nanoseconds since the epoch: the clock, and the local midnight that ends its day. */
  readonly now: bigint;
  readonly endOfDay: bigint;
  readonly eachLink?: boolean;
  /** What is printed or emitted comes as `report` chunks instead, to be merged by path, or by atime. */
  readonly sorted?: boolean;
  readonly oldestFirst?: boolean;
  readonly allInodes?: boolean;
  /** Describes each change on output 0 and makes none. */
  readonly dryRun?: boolean;
  readonly direct?: boolean;
  /** Bytes a second. */
  readonly rateLimit?: number;
  /** Bytes, for the whole process. */
  readonly memory?: number;
  /** Counts evaluations and hits for each instruction. */
  readonly stats?: boolean;
  /** Counts the records of each output, in the summary's `printed`. */
  readonly countsRecords?: boolean;
  /** The names of users and groups are asked for in `question` chunks; native/base/accounts.h has the form. */
  readonly asksForAccounts?: boolean;
  /** The locale for patterns and dates; by default the environment's. */
  readonly locale?: string;
  /** Escapes control characters in output 0 even if it is no terminal here, because it ends on one. */
  readonly terminal?: boolean;
  readonly peers?: Peers | undefined;
  /** In place of a program: one step of `inoq verify`. */
  readonly verify?: VerifyStep;
  /** The most inode-table bytes that may stay in the page cache; by default an eighth of available memory. */
  readonly cacheBudget?: number;
  /** For tests: `count` device reads fail, starting with read number `first` (from 1). */
  readonly failReads?: { readonly first: number; readonly count: number };
}

export interface NativeChunk {
  /** `warning` and `error` hold one message in UTF-8; the others hold whole records. */
  readonly stream:
    'output' | 'warning' | 'error' | 'report' | 'batch' | 'records' | 'directories' | 'question';
  /** The number of the output or report; for `batch`, of the thread; for `directories`, the address. */
  readonly index: number;
  readonly data: Buffer;
}

export interface NativeSummary {
  /** Set if the scan could not start; nothing was scanned. */
  readonly failure?: { readonly code: NativeErrorCode; readonly message: string };
  /** `quit` covers -limit too; `closed` is a reader that left; `failed` has sent its `error`. */
  readonly ending: 'finished' | 'quit' | 'stopped' | 'closed' | 'failed';
  /** Damaged structures skipped. Only the first few are sent as `error` chunks. */
  readonly damaged: number;
  readonly damageShown: number;
  /** Failed removals, commands and writes, each sent as an `error` chunk. */
  readonly failedActions: number;
  /** Files for which an action was withheld; a file can count under several causes. */
  readonly undecided: number;
  readonly causes: {
    readonly size: number;
    readonly path: number;
    readonly shards: number;
    readonly encrypted: number;
    readonly crtime: number;
    readonly damage: number;
    readonly account: number;
    readonly mount: number;
    readonly owner: number;
    readonly object: number;
  };
  /** Files printed in the `.lustre/fid/…` form. */
  readonly fidPaths: number;
  /** Files left alone because they failed the re-check through the mount. */
  readonly changed: number;
  /** Other files that a -delete or an -exec left alone. All but `noSingleName` are failed actions. */
  readonly spared?: {
    /** Each test was passed by one of the file's links, but none of them passed all. */
    readonly noSingleName: number;
    readonly unchecked: number;
    readonly staleLinks: number;
    /** The file system would not remove them. */
    readonly refused: number;
  };
  /** Set if the plan has a -delete. `bytes` leaves out the `unsized` files, whose size was not known. */
  readonly deleted?: {
    readonly files: number;
    readonly directories: number;
    readonly bytes: number;
    readonly unsized: number;
  };
  /** Inodes in use that were read, and files that reached an action. */
  readonly inodes: number;
  readonly matched: number;
  readonly reads: number;
  readonly bytesRead: number;
  /** Blocks of users' directories that were read. */
  readonly directoryBlocks: number;
  /** Entries in the directory map. */
  readonly directories: number;
  /** Inodes whose xattrs were walked. */
  readonly xattrWalks: number;
  /** How often a pattern was compared with a name or a path. */
  readonly patternTries: number;
  /** Of the journals that were replayed in memory. */
  readonly replayedTransactions: number;
  readonly replayedBlocks: number;
  /** With `countsRecords`: by output. */
  readonly printed?: readonly number[];
  /** With `stats`: [evaluations, true, unknown] for each instruction. */
  readonly instructions: readonly (readonly [number, number, number])[];
}

export interface NativeScan {
  /** The waiting chunks. Threads block while too many bytes wait, which is the back-pressure. */
  take(): NativeChunk[];
  /** The summary as JSON, once every thread has ended. Chunks may still wait. */
  summary(): string | undefined;
  /** Bytes read so far and expected in all; the total can grow. */
  progress(): { done: number; total: number; inodes: number };
  /** For `replay`. Returns false, taking nothing, while too many bytes wait; `wake` follows. */
  feed(records: Uint8Array): boolean;
  endFeed(): void;
  /** Threads wait for the answer to a `question` chunk. */
  answer(question: Uint8Array, text: Uint8Array): void;
  /** Ends the scan promptly, with its child processes. */
  stop(): void;
  /** Whether the running scan keeps the event loop alive, as it does at first. */
  keepAlive(keep: boolean): void;
}

/** As in native/lustre/roster.h: the targets that one target knows of, by index, and their FID sequences. */
export interface Roster {
  readonly mdt: Readonly<Record<number, Evidence>>;
  readonly ost: Readonly<Record<number, Evidence>>;
  readonly isComplete: boolean;
  readonly isFromMgs: boolean;
  /** The bounds are decimal, and `end` is exclusive. */
  readonly sequences: readonly {
    readonly first: string;
    readonly end: string;
    readonly role: 'mdt' | 'ost';
    readonly index: number;
  }[];
}

export type Evidence = 'trace' | 'deactivated' | 'configured' | 'removed' | 'registered';

export interface Recovery {
  /** With `incomplete`, all or part of the journal could not be replayed, and a warning says why. */
  readonly state: 'not needed' | 'mounted' | 'in use' | 'replayed' | 'incomplete';
  readonly transactions: number;
  readonly blocks: number;
  readonly orphans: number;
  /** The external journal that was read. */
  readonly journal?: string;
  /** With `in use`: by whom. */
  readonly user?: string;
}

/** The device as its journal leaves it, if that has been replayed. */
export interface DeviceInfo {
  readonly role: 'mdt' | 'ost' | 'mgs' | 'ext';
  /** Absent on plain ext and on an MGS. */
  readonly fsname?: string;
  readonly index?: number;
  readonly name?: string;
  readonly roster?: Roster;
  /** On an MGS of its own, by file system. */
  readonly rosters?: Readonly<Record<string, Roster>>;
  readonly label: string;
  readonly uuid: string;
  /** As dumpe2fs names and orders them. */
  readonly features: readonly string[];
  readonly state: string;
  readonly needsRecovery: boolean;
  readonly recovery: Recovery;
  /** Set if the journal is on another device. */
  readonly journalUuid?: string;
  readonly blockSize: number;
  readonly inodeSize: number;
  /** Decimal, since they can exceed 2^53. */
  readonly blocks: string;
  readonly freeBlocks: string;
  readonly inodes: number;
  readonly freeInodes: number;
  readonly groups: number;
  readonly blocksPerGroup: number;
  readonly inodesPerGroup: number;
  readonly lastMounted: string;
  readonly warnings: readonly string[];
}

/** A column of a Parquet file, or the struct of all its columns. */
export interface ColumnShape {
  readonly name: string;
  /** 0 a 32-bit number, 1 a 64-bit number, 2 text, 3 bytes, 4 a list of its one child, 5 a struct. */
  readonly kind: number;
  /** It holds the bytes of the column before it, in the rows where those are not UTF-8. */
  readonly isTwin: boolean;
  readonly children: readonly ColumnShape[];
}

/** How the columns lie in the body of an Arrow record batch. */
export interface BatchLayout {
  readonly rows: number;
  readonly nodes: readonly (readonly [length: number, nulls: number])[];
  readonly regions: readonly (readonly [offset: number, length: number])[];
  readonly size: number;
}

export interface Addon {
  /** Returns at once. `wake` runs on this thread when chunks wait, there is room to feed, or the scan has ended. */
  start(request: NativeRequest, wake: () => void): NativeScan;
  /**
   * A DeviceInfo as JSON. Throws a `device` error that names the cause if the device cannot be scanned. A scan
   * verifies every block of a journal that it replays; this does so only if it is `thorough`.
   */
  describe(path: Uint8Array, recovery?: NativeRecovery, thorough?: boolean): string;
  /** The FID of the directory at this mount point, if a Lustre client answers there. Asks no server. */
  mountFid(point: Uint8Array): string | undefined;
  /** The name of that directory, if it lies right in the root of its file system. */
  mountNameInRoot(point: Uint8Array): Buffer | undefined;
  /** Through the name service, so LDAP and SSSD count. */
  userId(name: Uint8Array): number | undefined;
  groupId(name: Uint8Array): number | undefined;
  /** Seconds east of UTC at that epoch time, as libc has it. */
  utcOffset(seconds: number): number;
  userName(id: number): Buffer | undefined;
  groupName(id: number): Buffer | undefined;
  /** The mark of a list that -fprintf-each wrote under this name. A file system may refuse it. */
  markList(descriptor: number, name: Uint8Array): void;
  isMarkedList(path: Uint8Array): boolean;
  /** libc's complaint about a regular expression, if it has one. `syntax` indexes REGEX_SYNTAXES. */
  regexProblem(pattern: Uint8Array, syntax: number): string | undefined;
  /** libc's, in the environment's locale. `flags` are FNM_* bits. */
  fnmatch(pattern: Uint8Array, text: Uint8Array, flags: number): boolean;
  /** Each chunk holds whole rows, as -fparquet sends them. The body of each batch is written where `roomFor` says. */
  toColumns(
    shape: ColumnShape,
    batches: readonly (readonly Uint8Array[])[],
    roomFor: (layout: BatchLayout) => Uint8Array,
  ): void;
}

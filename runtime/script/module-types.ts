// What a script of `inoq scan --script` exports and is given.
import type { ScanOptions } from '../library/options.js';
import type { Attr, FileRecord, ScannedDevice } from '../library/records.js';

/** The command line. */
export interface Invocation {
  readonly devices: readonly string[];
  /** Its options, to pass on to `scan`. */
  readonly options: Omit<ScanOptions, 'where' | 'attrs'>;
  readonly requiredAttrs: readonly Attr[];
  /** Whether --debug was given. */
  readonly debug: boolean;
}

export interface PolicyContext extends Invocation {
  /** The device that the file is on, and the scanning thread that found it, from 0. */
  readonly device: ScannedDevice;
  readonly thread: number;
  readonly threadCount: number;
  /** Prints a line. Names keep their bytes; on a terminal, control characters are escaped. */
  readonly print: (text: string) => void;
  /** Ends the scan after this file, with that exit status. */
  readonly stop: (status?: number) => void;
}

/** The default export of a policy module. The next file waits for a promise that it returns. */
export type Policy<Asked extends Attr = 'path'> = (file: FileRecord<Asked>, scan: PolicyContext) => unknown;

// A file that is replaced in one step, so that a reader finds the old one or the new one, whole.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fromBytes, toBytes } from '../../compiler/index.js';
import { writeAll } from '../base/streams.js';
import { statIfPresent } from '../devices/storage.js';
import { attempt } from '../scan/list-directory.js';

const READABLE_BY_ALL = 0o644;
const MOST_LINKS = 40;

const realPath = (path: string): string => fromBytes(fs.realpathSync.native(toBytes(path), 'buffer'));

/**
 * Where the file is or would be, past every symbolic link. Undefined if it cannot be replaced: a pipe, a device, or
 * a descriptor of this process.
 */
export function placeOf(file: string): string | undefined {
  if (statIfPresent(file)?.isFile() === false || file.endsWith('/')) return undefined;
  return attempt('open', file, () => {
    let path = file;
    for (let links = 0; links < MOST_LINKS; links++) {
      path = join(realPath(dirname(path)), basename(path));
      if (path.startsWith('/proc/')) break;
      if (!fs.lstatSync(toBytes(path), { throwIfNoEntry: false })?.isSymbolicLink()) return path;
      path = resolve(dirname(path), fromBytes(fs.readlinkSync(toBytes(path), 'buffer')));
    }
    return undefined;
  });
}

export class Replacement {
  /** Hidden, and without the ending that a reader looks for. It exists only while it is written. */
  private readonly temporary: Buffer;
  private descriptor: number | undefined;

  /** Throws an `output` error if the directory takes no new file. */
  constructor(
    name: string,
    private readonly place: string,
  ) {
    this.temporary = toBytes(join(dirname(place), `.inoq-${randomUUID()}.tmp`));
    attempt('create a file beside', name, () => this.open());
    this.discard();
  }

  readonly write = (data: Uint8Array): void => {
    writeAll(this.open(), data);
  };

  /** The new file gets the mode and owner of the old. A first one can be read by all, whatever the umask. */
  commit(): void {
    const descriptor = this.open();
    const old = statIfPresent(this.place);
    fs.fchmodSync(descriptor, old ? Number(old.mode) & 0o777 : READABLE_BY_ALL);
    try {
      if (old) fs.fchownSync(descriptor, Number(old.uid), Number(old.gid));
    } catch {
      // Only root may give a file away.
    }
    fs.fsyncSync(descriptor);
    fs.renameSync(this.temporary, toBytes(this.place));
    this.discard();
  }

  /** Drops what was written. */
  discard(): void {
    const { descriptor } = this;
    if (descriptor === undefined) return;
    this.descriptor = undefined;
    fs.rmSync(this.temporary, { force: true });
    fs.closeSync(descriptor);
  }

  /** For when the old file must not pass for the new one. */
  remove(): void {
    this.discard();
    fs.rmSync(toBytes(this.place), { force: true });
  }

  private open(): number {
    return (this.descriptor ??= fs.openSync(this.temporary, 'wx', 0o600));
  }
}

// One target's part of all lists, from its hidden directory to the rename that makes it appear.
import { createHash } from 'node:crypto';
import { closeSync, constants, fsync, openSync } from 'node:fs';
import { posix } from 'node:path';
import { promisify } from 'node:util';
import { toBytes } from '../../../compiler/index.js';
import { writeFailure } from '../../base/errors.js';
import { send, writeAll } from '../../base/streams.js';
import { attempt } from '../../scan/list-directory.js';
import type { Directory } from './directory.js';
import { CHECKSUMS, MARK } from './names.js';
import type { Store } from './store.js';

/** A line of the manifest. `name` is relative to the part. */
export interface WrittenFile {
  readonly name: string;
  readonly records: number;
  readonly sha256: string;
}

const WRITE_SIZE = 64 * 2 ** 10;
const SYNCS_AT_ONCE = 16;
const sync = promisify(fsync);
/** Some file systems cannot sync a directory. */
const syncNames = (descriptor: number): Promise<void> => sync(descriptor).catch(() => undefined);

export class PartFile {
  records = 0;
  private readonly hash = createHash('sha256');
  private digest = '';
  private descriptor: number | undefined;
  private pending = '';

  constructor(
    readonly name: string,
    private readonly path: Buffer,
    private readonly shown: string,
  ) {
    // Only a new file will do, so no link is followed and nothing is overwritten.
    this.descriptor = attempt('create', shown, () => openSync(path, 'wx', 0o666));
  }

  /** Does not hold up the heartbeat, however slow the file system is. */
  async write(data: Buffer): Promise<void> {
    this.hash.update(data);
    await send(this.descriptor ?? -1, data).catch(this.fail);
  }

  /** One record, with a character for each byte. */
  append(record: string): void {
    this.records++;
    this.pending += record;
    if (this.pending.length >= WRITE_SIZE) this.flush();
  }

  finish(): void {
    if (this.descriptor === undefined) return;
    this.flush();
    this.digest = this.hash.digest('hex');
    this.discardUnfinished();
  }

  /** Only closes it, since the whole part is removed. */
  discardUnfinished(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    try {
      if (descriptor !== undefined) closeSync(descriptor);
    } catch (cause) {
      this.fail(cause);
    }
  }

  /** After a power cut, a part must not be there without its bytes. */
  async secure(): Promise<WrittenFile> {
    this.finish();
    const flags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
    const descriptor = attempt('open', this.shown, () => openSync(this.path, flags));
    await sync(descriptor)
      .catch(this.fail)
      .finally(() => {
        closeSync(descriptor);
      });
    return { name: this.name, records: this.records, sha256: this.digest };
  }

  private flush(): void {
    const data = Buffer.from(this.pending, 'latin1');
    this.pending = '';
    this.hash.update(data);
    try {
      writeAll(this.descriptor ?? -1, data);
    } catch (cause) {
      this.fail(cause);
    }
  }

  private readonly fail = (cause: unknown): never => {
    throw writeFailure(this.shown, cause);
  };
}

export class Part {
  /** Empty before it has begun, and once it has appeared. */
  private hiddenName = '';
  private readonly directories = new Map<string, Directory>();
  private readonly files: PartFile[] = [];

  constructor(
    private readonly store: Store,
    private readonly target: string,
  ) {}

  /** Call `close` afterwards, whatever happens. */
  async begin(): Promise<void> {
    const { name, directory } = await this.store.begin(this.target);
    this.hiddenName = name;
    this.directories.set('.', directory);
  }

  directory(place: string): Directory {
    const known = this.directories.get(place);
    if (known) return known;
    const [parent, name] = [this.directory(posix.dirname(place)), posix.basename(place)];
    parent.make(name);
    const directory = parent.enter(name);
    this.directories.set(place, directory);
    return directory;
  }

  create(place: string): PartFile {
    const [directory, name] = [this.directory(posix.dirname(place)), posix.basename(place)];
    const file = new PartFile(place, directory.pathOf(name), directory.show(name));
    this.files.push(file);
    return file;
  }

  async publish(signal: AbortSignal): Promise<WrittenFile[]> {
    const written: WrittenFile[] = [];
    for (let at = 0; at < this.files.length; at += SYNCS_AT_ONCE) {
      signal.throwIfAborted();
      written.push(
        ...(await Promise.all(this.files.slice(at, at + SYNCS_AT_ONCE).map((file) => file.secure()))),
      );
    }
    const checksums = this.create(CHECKSUMS);
    await checksums.write(toBytes(written.map(({ sha256, name }) => `${sha256}  ${name}\n`).join('')));
    await checksums.secure();
    await this.create(MARK).secure();
    for (const { descriptor } of this.directories.values()) await syncNames(descriptor);
    signal.throwIfAborted();
    this.store.rename(this.hiddenName, this.target);
    this.hiddenName = '';
    await syncNames(this.store.descriptor);
    return written;
  }

  async close(): Promise<void> {
    try {
      for (const file of this.files) file.discardUnfinished();
    } finally {
      for (const directory of this.directories.values()) directory.close();
      if (this.hiddenName !== '') await this.store.remove(this.hiddenName);
    }
  }
}

// The directory of a -fprintf-each. The lists of an earlier run go before the scan, and no other file is touched.
import { accessSync, type BigIntStats, closeSync, constants, fstatSync, lstatSync } from 'node:fs';
import { mkdirSync, openSync, readdirSync, unlinkSync } from 'node:fs';
import { fromBytes, toBytes } from '../../compiler/index.js';
import { callAddon } from '../addon/load.js';
import { InoqError, reasonOf, writeFailure } from '../base/errors.js';
import { writeAll } from '../base/streams.js';

const NUMERIC_KEYS = ['uid', 'gid', 'projid', 'ost', 'stripe-count'];
const NUMERIC_NAME = /^(?:\d+|%none|%unknown)(?:,(?:\d+|%none|%unknown))*$/;
const WRITE_SIZE = 64 * 2 ** 10;

export function attempt<Result>(verb: string, name: string, action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw new InoqError('output', `cannot ${verb} ${name}: ${reasonOf(cause)}`, { cause });
  }
}

export class ListFile {
  private descriptor: number | undefined;
  private isFinished = false;
  private pending = '';

  constructor(
    private readonly path: Buffer,
    name: Buffer,
    private readonly shown: string,
  ) {
    // Only a new file will do, so no link is followed and nothing is overwritten.
    const descriptor = (this.descriptor = attempt('create', shown, () => openSync(path, 'wx', 0o666)));
    callAddon((addon) => {
      addon.markList(descriptor, name);
    });
  }

  /** `bytes` has one character for each. */
  append(bytes: string): void {
    this.pending += bytes;
    if (this.pending.length >= WRITE_SIZE) this.flush();
  }

  finish(): void {
    this.flush();
    this.close();
    this.isFinished = true;
  }

  discardUnfinished(): void {
    if (this.isFinished) return;
    attempt('remove', this.shown, () => {
      unlinkSync(this.path);
    });
    this.close();
  }

  private flush(): void {
    this.withDescriptor((descriptor) => {
      writeAll(descriptor, Buffer.from(this.pending, 'latin1'));
    });
    this.pending = '';
  }

  private close(): void {
    this.withDescriptor((descriptor) => {
      this.descriptor = undefined;
      closeSync(descriptor);
    });
  }

  private withDescriptor(action: (descriptor: number) => void): void {
    try {
      if (this.descriptor !== undefined) action(this.descriptor);
    } catch (cause) {
      throw writeFailure(this.shown, cause);
    }
  }
}

export class ListDirectory {
  private readonly descriptor: number;
  private earlier: string[] = [];

  /** Creates it if need be. */
  constructor(
    readonly name: string,
    private readonly keys: readonly string[],
  ) {
    this.descriptor = attempt('keep lists in', name, () => {
      mkdirSync(toBytes(name), { recursive: true });
      accessSync(toBytes(name), constants.W_OK | constants.X_OK);
      return openSync(toBytes(name), constants.O_RDONLY | constants.O_DIRECTORY);
    });
  }

  get identity(): string {
    const { dev, ino } = fstatSync(this.descriptor, { bigint: true });
    return `${dev}/${ino}`;
  }

  /**
   * Finds the lists of an earlier run, and shows each to `guard`. Throws for another file that could be taken for a
   * list. Where the marks are missing, a directory of nothing but numbers still is one of numbered lists.
   */
  inspect(guard: (path: string, file: BigIntStats) => void): void {
    const names = attempt('read', this.name, () => readdirSync(this.pathOf(''), 'buffer')).map(fromBytes);
    const isNumbered = this.keys.every((key) => NUMERIC_KEYS.includes(key));
    const holdsOnlyLists = isNumbered && names.every((name) => NUMERIC_NAME.test(name));
    this.earlier = names.sort().filter((name) => {
      const [path, shown] = [this.pathOf(name), this.shown(name)];
      const isMarked = callAddon((addon) => addon.isMarkedList(path));
      if (!isMarked && (isNumbered ? !NUMERIC_NAME.test(name) : name.startsWith('.'))) return false;
      const file = attempt('inspect', shown, () => lstatSync(path, { bigint: true }));
      guard(shown, file);
      if (file.isFile() && (isMarked || holdsOnlyLists)) return true;
      throw new InoqError(
        'output',
        `refusing to write lists to ${this.name}: ${shown} could be taken for one, and is not known to be from an earlier run; remove it, or name a new directory`,
      );
    });
  }

  /** Returns how many there were. */
  removeEarlierLists(): number {
    for (const name of this.earlier) {
      attempt('remove', this.shown(name), () => {
        unlinkSync(this.pathOf(name));
      });
    }
    return this.earlier.splice(0).length;
  }

  create(name: Buffer): ListFile {
    return new ListFile(this.pathOf(fromBytes(name)), name, this.shown(fromBytes(name)));
  }

  close(): void {
    closeSync(this.descriptor);
  }

  /** Through the descriptor, in case the directory's name is pointed elsewhere during the scan. */
  private pathOf(name: string): Buffer {
    return toBytes(`/proc/self/fd/${this.descriptor}/${name}`);
  }

  private shown(name: string): string {
    return `${this.name.replace(/\/+$/, '')}/${name}`;
  }
}

// A directory that is held open. Each name is looked up in it alone, and none may be a symbolic link, so nothing
// that others do to the tree can lead a write elsewhere.
import {
  closeSync,
  constants,
  type Dirent,
  mkdirSync,
  openSync,
  readdirSync,
  rmdirSync,
  unlinkSync,
} from 'node:fs';
import { posix } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { fromBytes, toBytes } from '../../../compiler/index.js';
import { codeOf, InoqError } from '../../base/errors.js';
import { attempt } from '../../scan/list-directory.js';

const { O_RDONLY, O_DIRECTORY, O_NOFOLLOW } = constants;

/** For `catch`. On a shared mount, another node may have been first. */
export const ignoring =
  (codes: readonly string[]) =>
  (error: unknown): void => {
    const cause = error instanceof InoqError ? error.cause : error;
    if (!codes.includes(codeOf(cause) ?? '')) throw error;
  };

export const GONE = ['ENOENT', 'ESTALE'];

export class Directory {
  constructor(
    readonly descriptor: number,
    readonly shown: string,
  ) {}

  pathOf(name: string): Buffer {
    if (name.includes('/') || name === '..')
      throw new InoqError('output', `"${name}" is not in ${this.shown}`);
    return toBytes(`/proc/self/fd/${this.descriptor}/${name}`);
  }

  show(name: string): string {
    return posix.join(this.shown, name);
  }

  entries(): { name: string; type: Pick<Dirent, 'isFile' | 'isDirectory'> }[] {
    const options = { encoding: 'buffer', withFileTypes: true } as const;
    const found = attempt('read', this.shown, () => readdirSync(this.pathOf(''), options));
    return found.map((entry) => ({ name: fromBytes(entry.name), type: entry }));
  }

  enter(name: string): Directory {
    const shown = this.show(name);
    return new Directory(
      attempt('open', shown, () => openSync(this.pathOf(name), O_RDONLY | O_DIRECTORY | O_NOFOLLOW)),
      shown,
    );
  }

  /** Lets the heartbeat through first: a shared directory may hold millions of lists. */
  async within<Result>(name: string, action: (inner: Directory) => Promise<Result>): Promise<Result> {
    await setImmediate();
    const inner = this.enter(name);
    try {
      return await action(inner);
    } finally {
      inner.close();
    }
  }

  make(name: string): void {
    attempt('create', this.show(name), () => {
      mkdirSync(this.pathOf(name));
    });
  }

  /** A directory, with all that is in it. */
  async remove(name: string): Promise<void> {
    await this.within(name, async (inner) => {
      for (const { name: below, type } of inner.entries())
        await (type.isDirectory() ? inner.remove(below) : inner.unlink(below)).catch(ignoring(GONE));
    });
    attempt('remove', this.show(name), () => {
      rmdirSync(this.pathOf(name));
    });
  }

  private async unlink(name: string): Promise<void> {
    await setImmediate();
    attempt('remove', this.show(name), () => {
      unlinkSync(this.pathOf(name));
    });
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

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
import { fromBytes, toBytes } from '../../../compiler/index.js';
import { codeOf, InoqError } from '../../base/errors.js';
import { attempt } from '../../scan/list-directory.js';

const { O_RDONLY, O_DIRECTORY, O_NOFOLLOW } = constants;

/** On a shared mount, another node may have been first. */
export function unless(codes: readonly string[], action: () => void): void {
  try {
    action();
  } catch (error) {
    const cause = error instanceof InoqError ? error.cause : error;
    if (!codes.includes(codeOf(cause) ?? '')) throw error;
  }
}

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

  within<Result>(name: string, action: (inner: Directory) => Result): Result {
    const inner = this.enter(name);
    try {
      return action(inner);
    } finally {
      inner.close();
    }
  }

  make(name: string): void {
    attempt('create', this.show(name), () => mkdirSync(this.pathOf(name)));
  }

  /** A directory, with all that is in it. */
  remove(name: string): void {
    this.within(name, (inner) => {
      for (const { name: below, type } of inner.entries()) {
        unless(GONE, () => {
          if (type.isDirectory()) inner.remove(below);
          else attempt('remove', inner.show(below), () => unlinkSync(inner.pathOf(below)));
        });
      }
    });
    attempt('remove', this.show(name), () => rmdirSync(this.pathOf(name)));
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

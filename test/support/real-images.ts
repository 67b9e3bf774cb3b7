// Two file systems from the Lustre project's test suite (lustre/tests/disk2_*-ldiskfs.tar.bz2), if they are at hand.
import { existsSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Image } from './image.js';
import { scratch } from './scratch.js';
import { tool } from './tools.js';

export const REAL_IMAGES_DIR =
  process.env.INOQ_LUSTRE_IMAGES ?? fileURLToPath(new URL('../../../shared/lustre-images', import.meta.url));

const CONTENTS = {
  disk2_9: { mdts: ['mdt'], osts: ['ost'], lists: { list: '.' } },
  disk2_10: {
    mdts: ['mdt', 'mdt2'],
    osts: ['ost', 'ost2'],
    lists: { list: 'remote_dir', list2: 'striped_dir_old' },
  },
};

export type RealName = keyof typeof CONTENTS;

export const REAL_NAMES = Object.keys(CONTENTS) as RealName[];

/** One line of a client's `ls`. */
export interface ListedFile {
  readonly path: string;
  readonly inode: bigint;
  readonly mode: string;
  readonly links: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
  readonly mtime: number;
  readonly target: string;
}

export interface RealLustre {
  readonly mdts: Image[];
  readonly osts: Image[];
  readonly listing: ListedFile[];
}

const archiveOf = (name: RealName): string => join(REAL_IMAGES_DIR, `${name}-ldiskfs.tar.bz2`);

export const hasRealImages = (): boolean => REAL_NAMES.every((name) => existsSync(archiveOf(name)));

function parseListing(text: string, root: string): ListedFile[] {
  return text.split('\n\n').flatMap((section) => {
    const [heading = '', , ...lines] = section.trim().split('\n');
    return lines.map((line) => {
      const [inode = '', mode = '', links, uid, gid, size, mtime, name = '', , target = ''] = line
        .trim()
        .split(/ +/);
      return {
        path: posix.join(root, heading.slice(0, -1), name),
        inode: BigInt(inode),
        mode,
        links: Number(links),
        uid: Number(uid),
        gid: Number(gid),
        size: Number(size),
        mtime: Number(mtime),
        target,
      };
    });
  });
}

/** Unpacks a fresh copy. Its fsname is `t32fs`. */
export function realLustre(name: RealName): RealLustre {
  const dir = scratch();
  const { mdts, osts, lists } = CONTENTS[name];
  tool('tar', ['-xSjf', archiveOf(name), '--no-same-owner', '-C', dir]);
  return {
    mdts: mdts.map((file) => new Image(join(dir, file))),
    osts: osts.map((file) => new Image(join(dir, file))),
    listing: Object.entries(lists).flatMap(([file, root]) =>
      parseListing(readFileSync(join(dir, file), 'utf8'), root),
    ),
  };
}

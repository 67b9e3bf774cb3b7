// File systems that a real Lustre wrote, if they are at hand: two from the Lustre project's test suite
// (lustre/tests/disk2_*-ldiskfs.tar.bz2), and `lab`, from Lustre 2.17.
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

const LAB_ARCHIVE = join(REAL_IMAGES_DIR, 'lab.tar.xz');
const HURT_ARCHIVE = join(REAL_IMAGES_DIR, 'hurt.tar.xz');

export const hasRealImages = (): boolean =>
  [...REAL_NAMES.map(archiveOf), LAB_ARCHIVE, HURT_ARCHIVE].every(existsSync);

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

/** One name, as a client's lstat and `lfs find -printf` showed it. Times are whole seconds. */
export interface ClientFile {
  readonly path: string;
  readonly mode: number;
  readonly nlink: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
  readonly blocks: number;
  readonly atime: number;
  readonly mtime: number;
  readonly ctime: number;
  readonly target?: string;
  /** By directive, without the %. */
  readonly printf: Readonly<Record<string, string>>;
}

/** One run of `lfs find . ARGS`, at the time `now`. */
export interface LfsQuery {
  readonly args: string[];
  readonly now: number;
  readonly status: number;
  readonly paths: string[];
}

export interface Lab {
  readonly mdts: Image[];
  readonly osts: Image[];
  /** The client had the key to the directory `secret`. */
  readonly client: ClientFile[];
  readonly queries: LfsQuery[];
}

/** Unpacks a fresh copy of the file system with an example of each feature. */
export function realLab(): Lab {
  const dir = scratch();
  tool('tar', ['-xSf', LAB_ARCHIVE, '--no-same-owner', '-C', dir]);
  const images = (...files: string[]): Image[] => files.map((file) => new Image(join(dir, file)));
  const lines = (file: string): unknown[] =>
    readFileSync(join(dir, file), 'utf8')
      .trimEnd()
      .split('\n')
      .map((line): unknown => JSON.parse(line));
  return {
    mdts: images('mdt0', 'mdt1'),
    osts: images('ost0', 'ost1', 'ost2', 'ost3'),
    client: lines('client.jsonl') as ClientFile[],
    queries: lines('lfs-find.jsonl') as LfsQuery[],
  };
}

/** Unpacks a fresh copy of the file system with faults. Its fsname is `hurt`. */
export function realHurt(): Pick<Lab, 'mdts' | 'osts'> {
  const dir = scratch();
  tool('tar', ['-xSf', HURT_ARCHIVE, '--no-same-owner', '-C', dir]);
  const images = (role: string): Image[] => [0, 1].map((index) => new Image(join(dir, `${role}${index}`)));
  return { mdts: images('mdt'), osts: images('ost') };
}

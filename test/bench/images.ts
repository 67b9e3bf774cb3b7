// The benchmark's images and native programs, made on first use and kept in INOQ_BENCH_DIR.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { makeExt } from '../support/ext.js';
import { encodeLma, ROOT_FID } from '../support/lustre-formats.js';
import { withMount } from '../support/scratch.js';
import type { Shape } from '../support/shapes.js';
import { DEFAULT_FSNAME, makeOst, mdtFiles, targetShape } from '../support/targets.js';
import { tool } from '../support/tools.js';
import { MiB } from '../support/tree.js';

// populate.cc repeats these.
export const RARE_UID = '4242';
export const RARE_POOL = 'flash';
export const NOW = '1750000000';
const AGED_OSTS = 8;

export const MILLION = 1_000_000;
const here = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const cacheDir = resolve(process.env.INOQ_BENCH_DIR ?? here('../../.cache/bench'));

/** An image whose content changes needs a new name. */
function cached(name: string, make: (path: string) => void): string {
  const path = join(cacheDir, name);
  if (existsSync(path)) return path;
  console.error(`making ${path}`);
  mkdirSync(cacheDir, { recursive: true });
  make(`${path}.part`);
  // Pages that have yet to be written cannot be dropped for a cold run.
  tool('sync', [`${path}.part`]);
  renameSync(`${path}.part`, path);
  return path;
}

export function program(name: 'floor' | 'populate' | 'slow-device'): string {
  const source = here(`${name}.cc`);
  const version = createHash('sha256')
    .update(readFileSync(source))
    .update(readFileSync(here('file_writer.h')))
    .update(readFileSync(here('index_writer.h')))
    .digest('hex')
    .slice(0, 8);
  const flags = ['-std=c++20', '-O2', '-Wall', '-Wextra', '-Werror', '-pthread'];
  return cached(`${name}-${version}`, (path) =>
    tool('sh', [
      '-c',
      '${CXX:-c++} "$@"',
      'sh',
      ...flags,
      '-o',
      path,
      source,
      ...(name === 'slow-device' ? ['-lfuse3'] : []),
    ]),
  );
}

/** Half full, with mke2fs's usual groups. */
const shapeFor = (path: string, files: number, bytesPerInode: number): Shape => ({
  path,
  inodes: 2 * files + 1024,
  bytes: 2 * files * bytesPerInode + 16 * MiB,
  blocksPerGroup: 32768,
});

interface Tree {
  readonly age: 'fresh' | 'aged';
  readonly files: number;
  readonly directories: number;
}

const fresh = (files: number, directories = files / 25): Tree => ({ age: 'fresh', files, directories });
const AGED: Tree = { age: 'aged', files: MILLION, directories: 83_000 };

/** As mkfs.lustre makes an MDT: an inode for every 2,560 bytes, and no checksums. */
const AGED_MDT: Shape = {
  inodes: 1_638_400,
  bytes: 4000 * MiB,
  blocksPerGroup: 20_480,
  features: '^metadata_csum,uninit_bg',
};

function populate(path: string, below: string, role: string, { age, files, directories }: Tree): void {
  withMount(path, 'rw,noinit_itable', (dir) => {
    mkdirSync(join(dir, below), { recursive: true });
    tool(program('populate'), [join(dir, below), age, role, `${files}`, `${directories}`]);
  });
}

const mdt = (name: string, tree: Tree, shape: Shape = {}): string =>
  cached(name, (path) => {
    const internal = {
      ...mdtFiles(DEFAULT_FSNAME, 0),
      'ROOT/': { xattrs: { 'trusted.lma': encodeLma(ROOT_FID) } },
    };
    makeExt(
      internal,
      targetShape(DEFAULT_FSNAME, 'MDT', 0, { ...shapeFor(path, tree.files, 4096), ...shape }),
    );
    populate(path, 'ROOT', 'mdt', tree);
    if (tree.age === 'aged')
      withMount(path, 'rw,noinit_itable', (dir) => tool(program('populate'), [dir, 'index']));
  });

const ext = (name: string, tree: Tree): string =>
  cached(name, (path) => {
    makeExt({}, shapeFor(path, tree.files, 16384));
    populate(path, '.', 'ext', tree);
  });

const agedOst = (index: number): string =>
  cached(`aged-2-ost${index}`, (path) => {
    const shape = { ...shapeFor(path, MILLION / AGED_OSTS, 16384), features: AGED_MDT.features };
    makeOst({}, { index, shape });
    const sequence = `O/${(0x280000400 + index * 0x40000000).toString(16)}`;
    populate(path, sequence, `${index}`, AGED);
    const lastId = BigUint64Array.of(BigInt(AGED.files));
    withMount(path, 'rw,noinit_itable', (dir) => writeFileSync(join(dir, sequence, 'LAST_ID'), lastId));
  });

export const images = {
  agedMdt: (): string => mdt('aged-2-mdt', AGED, AGED_MDT),
  /** The objects of `agedMdt`. */
  agedOsts: (): string[] => Array.from({ length: AGED_OSTS }, (_, index) => agedOst(index)),
  /** The last of them, formatted anew. */
  emptiedOst: (): string =>
    cached('emptied-ost', (path) => void makeOst({}, { index: AGED_OSTS - 1, shape: { path } })),
  /** Small blocks keep the image small. */
  directoriesMdt: (): string =>
    mdt('mdt-directories', fresh(1000, MILLION), {
      ...{ inodes: 1_200_000, bytes: 2400 * MiB },
      ...{ blockSize: 1024, inodeSize: 512, blocksPerGroup: 8192 },
    }),
  mdt: (): string => mdt('mdt-1m', fresh(MILLION)),
  tenthMdt: (): string => mdt('mdt-100k', fresh(MILLION / 10)),
  tinyMdt: (): string => mdt('mdt-100', fresh(100)),
  flatMdt: (): string => mdt('mdt-flat', fresh(MILLION, 1)),
  tenthFlatMdt: (): string => mdt('mdt-flat-100k', fresh(MILLION / 10, 1)),
  ext: (): string => ext('ext-1m', fresh(MILLION)),
  flatExt: (): string => ext('ext-flat', fresh(MILLION, 1)),
  tenthFlatExt: (): string => ext('ext-flat-100k', fresh(MILLION / 10, 1)),
};

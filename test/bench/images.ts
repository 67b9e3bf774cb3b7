// The benchmark's images and native programs, made on first use and kept in INOQ_BENCH_DIR.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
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
const OSTS = 4;

const MILLION = 1_000_000;
const FILES_PER_DIRECTORY = 25;
const here = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const cacheDir = resolve(process.env.INOQ_BENCH_DIR ?? here('../../.cache/bench'));

function cached(name: string, make: (path: string) => void): string {
  const path = join(cacheDir, name);
  if (existsSync(path)) return path;
  console.error(`making ${path}`);
  mkdirSync(cacheDir, { recursive: true });
  make(`${path}.part`);
  renameSync(`${path}.part`, path);
  return path;
}

export function program(name: 'floor' | 'populate'): string {
  const source = here(`${name}.cc`);
  const version = createHash('sha256').update(readFileSync(source)).digest('hex').slice(0, 8);
  const flags = ['-std=c++20', '-O2', '-Wall', '-Wextra', '-Werror', '-pthread'];
  return cached(`${name}-${version}`, (path) =>
    tool('sh', ['-c', '${CXX:-c++} "$@"', 'sh', ...flags, '-o', path, source]),
  );
}

/** Half full, with mke2fs's usual groups. */
const shapeFor = (path: string, files: number, bytesPerInode: number): Shape => ({
  path,
  inodes: 2 * files + 1024,
  bytes: 2 * files * bytesPerInode + 16 * MiB,
  blocksPerGroup: 32768,
});

function populate(path: string, below: string, role: string, files: number, perDirectory: number): void {
  withMount(path, 'rw,noinit_itable', (dir) => {
    mkdirSync(join(dir, below), { recursive: true });
    tool(program('populate'), [join(dir, below), role, `${files}`, `${perDirectory}`]);
  });
}

const mdt = (name: string, files: number, perDirectory = FILES_PER_DIRECTORY): string =>
  cached(name, (path) => {
    const tree = {
      ...mdtFiles(DEFAULT_FSNAME, 0),
      'ROOT/': { xattrs: { 'trusted.lma': encodeLma(ROOT_FID) } },
    };
    makeExt(tree, targetShape(DEFAULT_FSNAME, 'MDT', 0, shapeFor(path, files, 4096)));
    populate(path, 'ROOT', 'mdt', files, perDirectory);
  });

const ext = (name: string, files: number, perDirectory = FILES_PER_DIRECTORY): string =>
  cached(name, (path) => {
    makeExt({}, shapeFor(path, files, 16384));
    populate(path, '.', 'ext', files, perDirectory);
  });

const ost = (index: number): string =>
  cached(`ost${index}`, (path) => {
    makeOst({}, { index, shape: shapeFor(path, MILLION / OSTS, 16384) });
    populate(
      path,
      `O/${(0x280000400 + index * 0x40000000).toString(16)}`,
      `${index}`,
      MILLION,
      FILES_PER_DIRECTORY,
    );
  });

export const images = {
  mdt: (): string => mdt('mdt-1m', MILLION),
  tenthMdt: (): string => mdt('mdt-100k', MILLION / 10),
  tinyMdt: (): string => mdt('mdt-100', 100),
  flatMdt: (): string => mdt('mdt-flat', MILLION, MILLION),
  tenthFlatMdt: (): string => mdt('mdt-flat-100k', MILLION / 10, MILLION / 10),
  ext: (): string => ext('ext-1m', MILLION),
  flatExt: (): string => ext('ext-flat', MILLION, MILLION),
  tenthFlatExt: (): string => ext('ext-flat-100k', MILLION / 10, MILLION / 10),
  /** The objects of `mdt`. */
  osts: (): string[] => Array.from({ length: OSTS }, (_, index) => ost(index)),
};

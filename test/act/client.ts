// A stand-in for a Lustre client: a loop mount of the same tree, and stand-in.cc preloaded into the command.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import type { Image, Lustre, LustreSpec, Tree } from '../support/index.js';
import { DEFAULT_TIME, entriesOf, makeExt, mount, scratch, tool } from '../support/index.js';
import { cli, type CliOptions } from '../support/run.js';
import { contents, shell } from './harness.js';

let library: string | undefined;

export function buildStandIn(...flags: string[]): string {
  const path = join(scratch(), 'stand-in.so');
  tool('g++', [
    '-std=c++20',
    ...flags,
    '-shared',
    '-fPIC',
    '-o',
    path,
    join(import.meta.dirname, 'stand-in.cc'),
  ]);
  return path;
}

/** The layout of a file, as its MDT stores it. */
export function layoutOf(fs: Lustre, path: string): Buffer {
  const { image, ino } = fs.locate(path);
  const file = join(scratch(), 'lov');
  tool('debugfs', ['-R', `ea_get -f ${file} <${ino}> trusted.lov`, image.path]);
  return readFileSync(file);
}

/** A client of `fs` that shows `tree`, which may differ from what the targets hold. */
export function makeClient(fs: Lustre, tree: Tree<LustreSpec>, quirks = '') {
  const entries = [...entriesOf(tree).values()];
  const fidOf = (path: string, spec: LustreSpec) => spec.fid ?? fs.fid(path);
  const files = entries.map(({ path, spec, type }) => [
    path,
    spec.linkTo ? spec : { ...spec, type, xattrs: { ...spec.xattrs, 'trusted.fid_text': fidOf(path, spec) } },
  ]);
  const { dir } = mount(makeExt({ ...Object.fromEntries(files), '.lustre/fid/': {} }), 'rw');
  const [names, log] = [join(scratch(), 'names'), join(scratch(), 'log')];
  writeFileSync(names, entries.map(({ path, spec }) => `${fidOf(path, spec)} ${path}\n`).join(''));
  writeFileSync(log, '');
  const env = {
    LD_PRELOAD: (library ??= buildStandIn()),
    STAND_IN_MOUNT: dir,
    STAND_IN_NAMES: names,
    STAND_IN_LOG: log,
    STAND_IN_QUIRKS: quirks,
  };
  return {
    dir,
    env,
    change: (script: string) => shell(dir, script),
    left: () => contents(dir).filter((path) => !path.startsWith('.lustre')),
    /** The size of each RMFID call so far. */
    batches: () => readFileSync(log, 'utf8').split('\n').slice(0, -1).map(Number),
    /** Mounts one of its directories elsewhere, until the test ends. */
    bind(path: string, options = 'rw') {
      const point = scratch();
      tool('mount', ['--bind', '-o', options, join(dir, path), point]);
      onTestFinished(() => void tool('umount', [point]));
      return point;
    },
    find: (
      devices: Image[],
      words: string,
      { through = dir, ...options }: CliOptions & { through?: string } = {},
    ) =>
      cli(
        [
          'find',
          `--client-mount=${through}`,
          `--now=${DEFAULT_TIME}`,
          ...devices.map(({ path }) => path),
          ...words.split(' '),
        ],
        { env, ...options },
      ),
  };
}

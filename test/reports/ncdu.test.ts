// -fncdu, as ncdu itself reads it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { fromBytes } from '../../grammar/bytes.js';
import {
  AWKWARD_NAMES,
  makeExt,
  makeLustre,
  many,
  MiB,
  requires,
  scratch,
  tool,
  withMount,
} from '../support/index.js';
import { find, type FindOptions } from '../support/run.js';
import { du, onTerminal } from './helpers.js';

interface Item {
  name: string;
  asize?: number;
  read_error?: boolean;
}
type Node = Item | [Item, ...Node[]];

async function exported(devices: string | string[], tests: string[] = [], options: FindOptions = {}) {
  const file = join(scratch(), 'tree');
  expect((await find(devices, [...tests, '-fncdu', file], options)).status).toBe(0);
  return file;
}

/** The items below the root, by path, as ncdu writes them out again. */
function reread(file: string) {
  tool('ncdu', ['-0', '-e', '-f', file, '-o', `${file}.again`]);
  const [, , , [, ...top]] = JSON.parse(fromBytes(readFileSync(`${file}.again`))) as [0, 0, 0, Node[]];
  const walk = (nodes: Node[], prefix: string): [string, Item][] =>
    nodes.flatMap((node) => {
      const [item, ...children] = Array.isArray(node) ? node : [node];
      return [[prefix + item.name, item], ...walk(children, `${prefix}${item.name}/`)];
    });
  return walk(top, '');
}

/** Disk usage and apparent size of the largest item, from ncdu's own screen. */
async function totalsOfLargest(file: string) {
  const screen = await onTerminal(`stty rows 30 cols 100; ncdu -f ${file}`, {}, [
    [/Total disk usage/, 'i'],
    [/ B\)[^]* B\)/, 'iq'],
  ]);
  return [...stripVTControlCharacters(screen).matchAll(/\(([\d.,]+) B\)/g)].map(([, digits]) =>
    Number(digits?.replace(/\D/g, '')),
  );
}

requires('ncdu', 'script').describe('-fncdu', () => {
  const content = 'x'.repeat(20_000);
  const tree = {
    ...many(AWKWARD_NAMES.length, (n) => [`top/names/${AWKWARD_NAMES[n]}`, { content: 'y'.repeat(n * 500) }]),
    'top/a/b/big.dat': { content, size: MiB, uid: 4_000_000_000, mtime: -5 },
    'top/a.b/again.dat': { linkTo: 'top/a/b/big.dat' },
    'top/a/third': { linkTo: 'top/a/b/big.dat' },
    'top/a b/c/other.dat': { content },
    'top/link': { target: 'a' },
    'top/empty/': {},
  };
  const image = makeExt(tree);

  test.each([false, true])('holds every name, with eachLink %s', async (eachLink) => {
    const { stdout } = await find(image.path, ['-mindepth', '1', '-print0'], { eachLink: true });
    const paths = reread(await exported(image.path, [], { eachLink })).map(([path]) => path);
    expect(paths.sort()).toEqual(fromBytes(stdout).split('\0').slice(0, -1).sort());
  });

  requires('mount').test('has the totals of du', async () => {
    const [used, apparent] = withMount(image, 'ro', (dir) => [
      du(dir, '-s', 'top').top,
      // Since coreutils 9.2, du leaves out the apparent size of directories.
      [
        ...new Set(
          String(tool('find', ['top', '-printf', '%s %i\n'], { cwd: dir }).stdout)
            .trim()
            .split('\n'),
        ),
      ].reduce((sum, line) => sum + parseInt(line), 0),
    ]);
    expect(await totalsOfLargest(await exported(image.path))).toEqual([used, apparent]);
  });

  test('counts only the selected files', async () => {
    const [, apparent] = await totalsOfLargest(await exported(image.path, ['-name', '*.dat']));
    expect(apparent).toBe(MiB + content.length);
  });

  test('opens when nothing is selected', async () => {
    expect(reread(await exported(image.path, ['-false']))).toEqual([]);
  });

  test('gives each file system a directory', async () => {
    const devices = [makeExt({ f: { size: 1 } }).path, makeExt({ f: { size: 2 } }).path];
    const files = reread(await exported(devices, ['-type', 'f'])).filter(([, { asize }]) => asize);
    expect(files.map(([path, { asize }]) => [decodeURIComponent(path), asize]).sort()).toEqual(
      devices.map((device, n) => [`${device}/f`, n + 1]).sort(),
    );
  });

  const fs = makeLustre(
    {
      'd/wide': { size: 3 * MiB, layout: { count: 2 } },
      'd/far/': { mdt: 1 },
      'd/far/unsized': { size: 9, som: 'none' },
      'd/far/again': { linkTo: 'd/wide' },
    },
    { osts: 2 },
  );
  const mdts = fs.mdts.map(({ path }) => path);

  test('joins MDTs, and flags an unknown size', async () => {
    const file = await exported(mdts, ['-type', 'f']);
    expect(Object.fromEntries(reread(file))['d/far/unsized']).toMatchObject({ read_error: true });
    expect((await totalsOfLargest(file))[1]).toBe(3 * MiB);
  });

  test("adds up a file's objects", async () => {
    const file = await exported(
      fs.osts.map(({ path }) => path),
      [],
      { with: mdts },
    );
    expect(reread(file).filter(([path]) => path === 'd/wide')).toMatchObject([
      ['d/wide', { asize: 3 * MiB }],
    ]);
    expect((await totalsOfLargest(file))[1]).toBe(3 * MiB + 9);
  });
});

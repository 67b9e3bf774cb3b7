// `inoq find --each-link` against GNU find, on seeded trees and expressions. INOQ_SEED picks other ones.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  format,
  hasFeature,
  KiB,
  lackOf,
  makeExt,
  many,
  mount,
  requires,
  scratch,
} from '../support/index.js';
import { makeLustre, type Shape, SHAPES, type Tree, withMount } from '../support/index.js';
import { SEED } from '../support/seed.js';
import { gnuFind } from './gnu-find.js';
import { type Devices, scan } from './harness.js';
import { findExpression } from './random-expressions.js';
import { randomTree } from './random-tree.js';
import { writeTree } from './write-tree.js';

const FIRST_SEED = SEED * 1000;
// Over 2,000 in all.
const EXPRESSIONS_PER_LOCALE = 32;
const KERNEL_SHAPES = ['ext4', 'ext3', 'ext2', 'inline_data', 'bigalloc', 'meta_bg'] as const;

const clock = (): number => Math.floor(Date.now() / 1000);
const hasWideTimes = (shape: Shape): boolean => shape.inodeSize !== 128;

/** Not every kernel has quotas and Unicode tables, and a block must fit a page. */
const isMountable = (shape: Shape): boolean =>
  (shape.blockSize ?? 0) <= 4 * KiB &&
  !['quota', 'casefold', 'verity'].some((name) => hasFeature(shape, name));

/** GNU find widens the columns of -ls as it goes, so they depend on the order of files. */
function comparable(output: Buffer, words: readonly string[]): string[] {
  const text = output.toString('latin1');
  return (words.includes('-ls') ? text.replace(/ +/g, ' ') : text).split(/(?<=[\n\0])/).sort();
}

const fewBeyond = (lines: string[], others: string[]): string[] =>
  lines
    .filter((line) => !others.includes(line))
    .sort((a, b) => a.length - b.length)
    .slice(0, 3);

async function compare(
  seed: number,
  devices: Devices,
  tree: Tree,
  dir: string,
  sameInodes: boolean,
  now: number,
) {
  const paths = Object.keys(tree);
  const references = paths.filter((path) => !tree[path].type).map((path) => join(dir, path));
  const arbitrary = findExpression({ sameInodes, now, paths, references });
  const runs = ['C', 'C.UTF-8'].map((locale, n) => {
    const expressions = fc.sample(arbitrary, {
      seed: 2 * seed + n,
      numRuns: EXPRESSIONS_PER_LOCALE,
      unbiased: true,
    });
    return { locale, expressions, outputs: gnuFind(dir, expressions, locale) };
  });
  const disagreements: string[] = [];
  // Later than every change time that the kernel set.
  const later = clock() + 1;
  for (const { locale, expressions, outputs } of runs) {
    expect(new Set(outputs.map(String)).size).toBeGreaterThan(EXPRESSIONS_PER_LOCALE / 2);
    for (const [n, words] of expressions.entries()) {
      const result = await scan(devices, words, { eachLink: true, locale, now: later, threads: 1 + (n % 3) });
      const [ours, theirs] = [result.stdout, outputs[n]].map((output) => comparable(output, words));
      if (result.status === 0 && ours.join('') === theirs.join('')) continue;
      const [extra, missing] = [fewBeyond(ours, theirs), fewBeyond(theirs, ours)];
      disagreements.push(
        JSON.stringify({ locale, words, extra, missing, stderr: result.status ? result.stderr : '' }),
      );
    }
  }
  expect(disagreements).toEqual([]);
}

describe('on images that debugfs wrote', () => {
  Object.entries(SHAPES).forEach(([name, shape], n) => {
    test(name, async () => {
      const now = clock();
      const sameInodes = isMountable(shape) && !lackOf('mount');
      const traits = {
        now,
        wideTimes: hasWideTimes(shape),
        specials: sameInodes,
        privileged: !lackOf('root'),
      };
      const tree = randomTree(FIRST_SEED + n, traits);
      const image = makeExt(tree, shape).check();
      const dir = sameInodes ? mount(image).dir : scratch();
      if (!sameInodes) writeTree(dir, tree);
      await compare(FIRST_SEED + n, image, tree, dir, sameInodes, now);
    });
  });
});

requires('mount').describe('on images that the kernel wrote', () => {
  KERNEL_SHAPES.forEach((name, n) => {
    test(name, async () => {
      const now = clock();
      const seed = FIRST_SEED + 100 + n;
      const tree = randomTree(seed, {
        now,
        wideTimes: hasWideTimes(SHAPES[name]),
        specials: false,
        privileged: true,
      });
      const image = format(SHAPES[name], 500);
      withMount(image, 'rw', (dir) => {
        // Removed files leave their traces in directory blocks and inode tables.
        const doomed = many(150, (serial) => [`wide/${'gone'.repeat(20)}${serial}`, { content: 'x' }]);
        writeTree(dir, { ...doomed, ...tree });
        for (const path of Object.keys(doomed)) rmSync(join(dir, path));
      });
      await compare(seed, image, tree, mount(image).dir, true, now);
    });
  });
});

test.each([0, 1])('on a Lustre file system with remote and striped directories (%i)', async (n) => {
  const now = clock();
  const seed = FIRST_SEED + 200 + n;
  const tree = randomTree(seed, { now, wideTimes: false, specials: false, privileged: !lackOf('root') });
  const placements = [{}, { mdt: 1 }, { shards: [0, 1] }, { mdt: 0 }, { mdt: 2, shards: [2, 0, 1] }];
  const spread = Object.entries(tree).map(([path, spec], serial) => [
    path,
    spec.type === 'd' ? { ...spec, ...placements[serial % placements.length] } : spec,
  ]);
  const dir = scratch();
  writeTree(dir, tree);
  await compare(seed, makeLustre(Object.fromEntries(spread)).mdts, tree, dir, false, now);
});

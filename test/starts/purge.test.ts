// inoq and GNU find purge two copies of a tree with the same words, and leave the same names.
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { contents } from '../act/harness.js';
import { purges, trees } from '../act/random-purge.js';
import { makeExt, mount, requires, tool } from '../support/index.js';
import { find, ROOT } from '../support/run.js';
import { SEED } from '../support/seed.js';

const TREES = Number(process.env.INOQ_PURGE_TREES ?? 2);
const PURGES_OF_A_TREE = 20;

const starts = fc.constantFrom(
  ['.'],
  ['.'],
  ['./'],
  ['./a', './tmp/'],
  ['./keep', 'tmp', './keep'],
  ['.', '.'],
);

afterEach(() => {
  process.chdir(ROOT);
});

requires('mount').describe('against GNU find', () => {
  const commands = fc.array(fc.tuple(starts, purges), {
    minLength: PURGES_OF_A_TREE,
    maxLength: PURGES_OF_A_TREE,
  });
  const cases = fc.sample(fc.tuple(trees, commands), { seed: SEED + 50, numRuns: TREES, unbiased: true });

  test.each(cases.map((one, index) => [index, ...one] as const))('random tree %i', async (_, tree, list) => {
    const image = makeExt({ 'a/': {}, 'tmp/': {}, 'keep/': {}, ...tree });
    let removals = 0;
    for (const [from, { words, action, depths }] of list) {
      // From the second of two overlapping starts, find sees what it has changed from the first.
      const points = /-empty|-newermt/.test(words.gnu) ? [...new Set(from)] : from;
      const text = `${depths} ! -name lost+found ${action.includes('rm') ? '! -type d' : ''} ( ${words.gnu.replaceAll('ACT', action.replace('rm', 'rm -f'))} )`;
      const expression = text.split(/ +/).map((word) => (word === 'EMPTY' ? '' : word));
      const [ours, theirs] = [mount(image.copy(), 'rw'), mount(image.copy(), 'rw')];
      try {
        const before = contents(ours.dir);
        tool('find', [...points, ...expression], { cwd: theirs.dir, tolerate: 1 });
        process.chdir(ours.dir);
        const { stderr } = await find(points, expression);
        const left = contents(ours.dir);
        expect
          .soft(left, `INOQ_SEED=${SEED}: ${points.join(' ')} ${text}\n${stderr}`)
          .toEqual(contents(theirs.dir));
        removals += before.length - left.length;
      } finally {
        process.chdir(ROOT);
        ours.unmount();
        theirs.unmount();
      }
    }
    expect(removals).toBeGreaterThan(PURGES_OF_A_TREE);
  });
});

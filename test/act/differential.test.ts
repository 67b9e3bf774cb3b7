// inoq and GNU find purge two copies of a tree. inoq never removes a name that GNU find keeps, but for the other
// links of a file, and removes less only for a stated reason.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Image, makeExt, mount, records, requires, tool } from '../support/index.js';
import { find } from '../support/run.js';
import { SEED } from '../support/seed.js';
import { type Purge, purges, trees } from './random-purge.js';

const TREES = Number(process.env.INOQ_PURGE_TREES ?? 3);
const PURGES_OF_A_TREE = 20;

interface Name {
  readonly path: string;
  readonly ino: string;
  readonly isDirectory: boolean;
}

const namesIn = (dir: string): Name[] =>
  records(tool('find', [dir, '-mindepth', '1', '-printf', '%P %i %y\\n'])).map((line) => {
    const [path, ino, type] = line.split(' ');
    return { path, ino, isDirectory: type === 'd' };
  });

function wordsOf({ words, action, depths, links }: Purge, side: 'ours' | 'gnu'): string[] {
  const filesOnly = links || action.includes('rm') ? '! -type d' : '';
  const text = `${depths} ! -name lost+found ${filesOnly} ${links} ( ${words[side].replaceAll('ACT', action)} )`;
  return text.split(/ +/).map((word) => (word === 'EMPTY' ? '' : word));
}

async function run(image: Image, purge: Purge) {
  const [ours, theirs] = [mount(image.copy(), 'rw'), mount(image.copy(), 'rw')];
  try {
    const before = namesIn(ours.dir);
    const removedFrom = (dir: string) => {
      const left = new Set(namesIn(dir).map(({ path }) => path));
      return before.filter(({ path }) => !left.has(path));
    };
    const gnu = (what: Purge) =>
      tool('find', ['.', ...wordsOf(what, 'gnu')], { cwd: theirs.dir, tolerate: 1 });
    const passing = new Set(records(gnu({ ...purge, action: '-printf %P\\n', links: '' })));
    gnu(purge);
    const result = await find(image.path, wordsOf(purge, 'ours'), {
      clientMount: ours.dir,
      eachLink: purge.eachLink,
    });
    return { ...result, before, passing, byUs: removedFrom(ours.dir), byGnu: removedFrom(theirs.dir) };
  } finally {
    ours.unmount();
    theirs.unmount();
  }
}

type Outcome = Awaited<ReturnType<typeof run>>;

const linksOf = (name: Name, among: readonly Name[]) => among.filter(({ ino }) => ino === name.ino);

/** Why inoq may remove a name that GNU find kept. */
function isExcused(
  name: Name,
  { eachLink, links, action }: Purge,
  { before, passing, byUs, byGnu }: Outcome,
) {
  // What kept it from GNU find was a name inside, which is judged by itself.
  if (name.isDirectory)
    return (
      passing.has(name.path) &&
      before.some((one) => one.path.startsWith(`${name.path}/`) && !byGnu.includes(one))
    );
  if (!eachLink && action === '-delete') return linksOf(name, byGnu).length > 0;
  // Which of the passing names is left over depends on their order.
  return links !== '' && passing.has(name.path) && linksOf(name, byUs).length <= linksOf(name, byGnu).length;
}

/** Why inoq may keep a name that GNU find removed. */
function mayStay(name: Name, purge: Purge, outcome: Outcome): boolean {
  const { before, byUs, byGnu, status } = outcome;
  if (status === 2 || purge.words.foreign) return true;
  if (name.isDirectory) {
    const holdsMore = before.some((one) => one.path.startsWith(`${name.path}/`) && !byUs.includes(one));
    return holdsMore;
  }
  // Without --each-link, an exclusion of one link holds for the whole file, and a command gets one name.
  if (!purge.eachLink) return linksOf(name, before).length > 1;
  return purge.links !== '' && linksOf(name, byUs).length === linksOf(name, byGnu).length;
}

requires('mount').describe('against GNU find', () => {
  const cases = fc.sample(
    fc.tuple(trees, fc.array(purges, { minLength: PURGES_OF_A_TREE, maxLength: PURGES_OF_A_TREE })),
    { seed: SEED, numRuns: TREES, unbiased: true },
  );

  test.each(cases.map((one, index) => [index, ...one] as const))('random tree %i', async (_, tree, list) => {
    const image = makeExt(tree);
    let removals = 0;
    for (const purge of list) {
      const outcome = await run(image, purge);
      const { before, byUs, byGnu, status, stderr } = outcome;
      const describe = (name: Name) =>
        linksOf(name, before).reduce((text, { path }) => `${text} ${path}`, `${name.path} of`);
      const wrongly = {
        removed: byUs
          .filter((name) => !byGnu.includes(name) && !isExcused(name, purge, outcome))
          .map(describe),
        kept: byGnu.filter((name) => !byUs.includes(name) && !mayStay(name, purge, outcome)).map(describe),
      };
      const command = [purge.eachLink ? '--each-link' : '', ...wordsOf(purge, 'ours')].join(' ');
      expect.soft(wrongly, `INOQ_SEED=${SEED}: ${command}\n${stderr}`).toEqual({ removed: [], kept: [] });
      if (status === 2) expect([byUs, stderr]).toEqual([[], expect.stringContaining('this is an error')]);
      removals += byUs.length;
    }
    expect(removals).toBeGreaterThan(PURGES_OF_A_TREE);
  });
});

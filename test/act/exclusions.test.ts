// An exclusion never protects nothing in silence: its files are spared, or the command is refused, or it warns.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { compile, scan } from '../../runtime/index.js';
import { makeLustre, records, requires, scratch, tool } from '../support/index.js';
import { cli } from '../support/run.js';
import { makeClient } from './client.js';
import { stage } from './harness.js';

const TREE = {
  'keep/x': {},
  'keep/sub/y': {},
  'a/keep/z': {},
  'a/old': {},
  'run[1]/r': {},
  alias: { target: 'keep' },
  old: {},
};
const FILES = ['a/keep/z', 'a/old', 'keep/sub/y', 'keep/x', 'old', 'run[1]/r'];
const TOP = ['keep/sub/y', 'keep/x'];
const ANY = ['a/keep/z', ...TOP];
const ACTIONS = ['-delete', '-exec rm {} ;', '-exec rm {} +'];

/** `EMPTY` is the empty word. */
const wordsOf = (text: string, mount = '') =>
  text
    .split(' ')
    .map((word) =>
      word.replace('EMPTY', '').replace('MOUNT', mount).replace('LAST', mount.replace(/.*\//, '')),
    );

requires('mount').describe('exclusions', () => {
  let fs: ReturnType<typeof stage>;
  beforeAll(() => void (fs = stage(TREE)));

  /** What a dry run leaves, which is what a real one does: see the tests further down. */
  async function rehearse(text: string, clientMount = fs.dir, files = FILES) {
    const result = await fs.find(wordsOf(`-type f ( ${text} )`, clientMount), { dryRun: true, clientMount });
    const named = result.stdout.toString().replaceAll("'", '').split(/\s/);
    return { ...result, left: files.filter((file) => !named.includes(`${clientMount}/${file}`)) };
  }

  test.each([
    ['! -path */keep/*', ANY],
    ['-not -wholename */keep/*', ANY],
    ['! -ipath */KEEP/*', ANY],
    ['! -path */k[a-e]e?/*', ANY],
    ['! -path [.]/keep/*', TOP],
    ['! -path \\./keep/*', TOP],
    ['! -path .\\/keep/*', TOP],
    ['! -path .[/]keep/*', TOP],
    ['! -path ?/keep/*', ANY],
    ['! -path .*/keep/*', ANY],
    ['! -path */old', ['a/old', 'old']],
    ['! -path */LAST/keep/*', TOP],
    ['! -path *MOUNT/keep/*', TOP],
    ['! -regex ./keep/.*', ANY],
    ['! -regex .*/keep/.*', ANY],
    ['! -regex ^[.]/keep/.*$', TOP],
    ['! -iregex ./KEEP/[a-z]*', ['a/keep/z', 'keep/x']],
    ['! -regex \\(\\./keep\\|none\\)/.*', TOP],
    ['! -regex .*/LAST/keep/.*', TOP],
    ['-regextype posix-extended ! -regex (\\./){1}ke{2}p/.+', TOP],
    ['-regextype sed ! -regex .\\{1\\}/ke\\w*/.*', ANY],
    ['! ( -path */keep/* -o -name old )', ['a/keep/z', 'a/old', ...TOP, 'old']],
    ['! ( -path */keep/* -name x )', ['keep/x']],
    ['( ! -path */keep/* -o -name x )', ['a/keep/z', 'keep/sub/y']],
    ['-path */keep/* -o', ANY],
    ['-regex .*/keep/.* -true -o', ANY],
    ['! -path keep/*', TOP],
  ])('%s spares what GNU find spares', async (exclusion, spared) => {
    for (const action of ACTIONS)
      expect(await rehearse(`${exclusion} ${action}`), action).toMatchObject({ left: spared, stderr: '' });
  });

  test.each(['-path ./keep/*', '-path MOUNT/keep/*', '-regex \\./keep/.*', '-regex MOUNT/keep/.*'])(
    '! %s spares its files from -exec',
    async (exclusion) => {
      const result = await rehearse(`! ${exclusion} -exec rm {} +`);
      expect([result.status, result.left]).toEqual([0, TOP]);
    },
  );

  test.each(['MOUNT', 'MOUNT/', '.'])('! -path %s spares the root', async (start) => {
    const result = await fs.find(wordsOf(`-maxdepth 0 ! -path ${start} -exec echo {} ;`, fs.dir), {
      dryRun: true,
    });
    expect([result.status, records(result)]).toEqual([0, []]);
  });

  test.each([
    ['! -path */*', FILES.filter((file) => file !== 'old')],
    ['! -regex .*/.*', FILES.filter((file) => file !== 'old')],
    ['! -path .* ! -name x', ['keep/x']],
    ['! -path */LAST/*', []],
    ['! -regex .*/LAST/.*', []],
    ['-path */keep/*', FILES.filter((file) => file !== 'a/keep/z')],
    ['! ! -path */keep/*', FILES.filter((file) => file !== 'a/keep/z')],
    ['-path */keep/* -delete -o -name x', FILES.filter((file) => !['a/keep/z', 'keep/x'].includes(file))],
  ])('%s keeps its meaning', async (tests, left) => {
    expect((await rehearse(`${tests} -delete`)).left).toEqual(left);
  });

  test('a test that selects for one change and excludes from another gets neither, and says so', async () => {
    const result = await rehearse('-path */keep/* -exec touch {} + -o -delete');
    expect(result.left).toEqual(TOP);
    expect(result.stderr).toContain('both selects and excludes');
  });

  test('a listing keeps its meaning', async () => {
    const result = await fs.find(wordsOf('-type f ! -path */keep/*'));
    expect([result.stderr, records(result)]).toEqual(['', FILES.filter((file) => file !== 'a/keep/z')]);
  });

  test.each([
    '! -path keep//*',
    '! -path ../keep/*',
    '! -path keep/./*',
    '! -path */../keep/*',
    '! -path .//keep/*',
    '! -path keep/',
    '! -path keep[/]',
    '! -path keep\\',
    '! -path EMPTY',
    '! -ipath EMPTY',
    '! -path /elsewhere/keep/*',
    '! -path [/]elsewhere/keep/*',
    '! -path MOUNT//keep/*',
    '! -regex EMPTY',
    '! -regex keep//.*',
    '! -regex keep/',
    '! -regex ../keep/.*',
    '! -regex \\.\\./keep/.*',
    '! -regex /elsewhere/.*',
    '! -name EMPTY',
    '! -iname keep/*',
    '! -name keep/[xy]',
    '-path EMPTY -o',
  ])('%s is refused', async (exclusion) => {
    for (const action of ACTIONS) {
      const result = await fs.find(wordsOf(`-type f ( ${exclusion} ${action} )`, fs.dir));
      expect([result.status, result.stderr]).toEqual([2, expect.stringContaining('this is an error')]);
    }
    expect(fs.left()).toEqual(expect.arrayContaining(FILES));
  });

  test.each([
    '-path kepe/*',
    '-path kepe',
    '-path kepe*',
    '-path keep/bus/*',
    '-path keep/*/../x -o -path k?pe/*',
    '-path Keep/*',
    '-ipath KEPE/*',
    '-path alias/*',
    '-path old/*',
    '-path run[1]/*',
    '-path */run[1]/*',
    '-regex run[1]/.*',
    '-regex ./kepe/.*',
  ])('! ( %s ) gets a warning', async (exclusion) => {
    expect((await rehearse(`! ( ${exclusion} ) -delete`)).stderr).toContain(
      'this exclusion names no directory',
    );
  });

  test.each([
    '-path run\\[1]/*',
    '-ipath KEEP/Sub/*',
    '-path ke*',
    '-path keep/*.none',
    '-path */none/*',
    '-path [ab]/keep/*',
  ])('! %s gets none', async (exclusion) => {
    expect((await rehearse(`! ${exclusion} -delete`)).stderr).toBe('');
  });

  test('the warning comes before the first command runs', async () => {
    const result = await fs.cli([...wordsOf('! -path kepe/* -name x -exec sh -c'), 'echo ran >&2', ';']);
    expect(result.stderr).toMatch(/names no directory.*\nran\n$/s);
  });

  test('under a mount of a subdirectory, it may be written from there or from the root', async () => {
    const view = scratch();
    tool('mount', ['--bind', `${fs.dir}/a`, view]);
    try {
      for (const exclusion of [
        '-path keep/*',
        '-path a/keep/*',
        '-path ./keep/*',
        '-path MOUNT/keep/*',
        '-path keep/z',
        '-regex ke+p/.*',
        '-regex MOUNT/keep/.*',
      ]) {
        const result = await rehearse(`-path a/* ! ${exclusion} -exec rm {} +`, view, ['keep/z', 'old']);
        expect(result.left, exclusion).toEqual(['keep/z']);
        expect(result.stderr).not.toContain('names no directory');
      }
      expect((await rehearse('-mindepth 2 -delete', view)).stderr).toContain(
        '-mindepth counts from the root',
      );
      expect((await rehearse('-mindepth 2 -delete')).stderr).toBe('');
    } finally {
      tool('umount', [view]);
    }
  });
});

requires('mount').describe('files are really spared by', () => {
  const PURGE = wordsOf('-type f ! -path */keep/* ! -regex ./run.*/r -delete');
  const filesIn = (fs: ReturnType<typeof stage>) => fs.left().filter((path) => FILES.includes(path));
  const SPARED = [...ANY, 'run[1]/r'];

  test.each(['inoq', 'lipe_find3'] as const)('%s', async (program) => {
    const fs = stage(TREE);
    const result = await cli(fs.args(PURGE).slice(program === 'inoq' ? 0 : 1), { program });
    expect([result.status, filesIn(fs)]).toEqual([0, SPARED]);
  });

  test('the library', async () => {
    const fs = stage(TREE);
    const removed = [];
    for await (const file of scan(fs.scanned, { where: compile(PURGE), clientMount: fs.dir }))
      removed.push(file.path);
    expect([removed.sort(), filesIn(fs)]).toEqual([['a/old', 'old'], SPARED]);
  });

  test('a saved plan, which meets its mount only when it is run', async () => {
    const fs = stage(TREE);
    const plan = join(scratch(), 'plan');
    writeFileSync(plan, compile(wordsOf('-type f ! -path MOUNT/keep/* -exec rm {} +', fs.dir)).save());
    const result = await cli(['scan', `--plan=${plan}`, `--client-mount=${fs.dir}`, fs.scanned]);
    expect([result.status, filesIn(fs)]).toEqual([0, TOP]);
  });

  const oldPlan = (name: string, fs: ReturnType<typeof stage>) =>
    cli([
      'scan',
      `--plan=${join(import.meta.dirname, `../language/fixtures/${name}.plan`)}`,
      `--client-mount=${fs.dir}`,
      fs.scanned,
    ]);

  test('a plan that release 0.1.0 saved', async () => {
    const fs = stage(TREE);
    // From ! -path '' -type f -delete, and from -type f ! -path '*/keep/*' -delete.
    const refused = await oldPlan('empty-exclusion', fs);
    expect([refused.status, filesIn(fs)]).toEqual([2, FILES]);
    expect(refused.stderr).toContain('no path can match this');
    expect([(await oldPlan('exclusion', fs)).status, filesIn(fs)]).toEqual([0, ANY]);
  });

  requires('g++').test('a Lustre client that shows a subdirectory', async () => {
    const tree = { 'a/b/keep/x': {}, 'a/b/old': {} };
    const lustre = makeLustre(tree);
    const client = makeClient(lustre, tree);
    const result = await client.find(lustre.mdts, '-type f ! -path keep/* -delete', {
      through: client.bind('a/b'),
    });
    expect([result.status, client.left()]).toEqual([0, ['a', 'a/b', 'a/b/keep', 'a/b/keep/x']]);
  });

  requires('g++').test('a Lustre client', async () => {
    const lustre = makeLustre(TREE);
    const client = makeClient(lustre, TREE);
    const result = await client.find(lustre.mdts, PURGE.join(' '));
    expect([result.status, client.left().filter((path) => FILES.includes(path))]).toEqual([0, SPARED]);
  });
});

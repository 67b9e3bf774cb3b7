// Runs the shell blocks of the recipes, as they stand on the page, on built images.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { ROOT } from '../support/run.js';
import { blocksOf, read, sectionOf } from './pages.js';
import { bash, sortedLines } from './shell.js';

const PAGE = 'docs/recipes.md';
const daysAgo = (days: number): number => Math.floor(Date.now() / 1000) - days * s.DAY;
const AWKWARD = 'data/two words\n"and a line"';

const mirrored = (flags: number, days: number): s.LustreSpec => ({
  time: daysAgo(days),
  layout: { mirrors: [[{ osts: [0] }], [{ osts: [3], flags }]], state: flags ? 'wp' : 'ro' },
});

let fs: s.Lustre;

beforeAll(() => {
  fs = s.makeLustre(
    {
      'data/': { uid: 2004 },
      'data/big': { size: 5 * s.GiB, projid: 1, time: daysAgo(400), layout: { osts: [2, 3] } },
      [AWKWARD]: { size: 10, projid: 1, uid: 2004, time: daysAgo(40), layout: { osts: [3], pool: 'flash' } },
      'data/hot': { size: 7, projid: 2, time: daysAgo(1), layout: { osts: [1], pool: 'flash' } },
      'data/link': { target: 'hot', uid: 2004 },
      'mirrors/in-sync': mirrored(0, 2),
      'mirrors/stale': mirrored(s.COMPONENT.stale, 2),
      'mirrors/being-written': mirrored(s.COMPONENT.stale, 0),
      'mirrors/frozen': mirrored(s.COMPONENT.stale | s.COMPONENT.nosync, 2),
    },
    { osts: 4 },
  );
});

const MIRRORED = ['being-written', 'frozen', 'in-sync', 'stale'].map((name) => `mirrors/${name}`);

/** A reader who follows one recipe, in a folder of their own. */
class Reader {
  readonly cwd = s.scratch();
  private readonly blocks: string[];

  constructor(
    heading: string,
    private readonly mdt = fs.mdt.path,
    readonly mount = s.scratch(),
  ) {
    this.blocks = blocksOf(sectionOf(PAGE, heading)).map(({ code }) => code);
  }

  /** Runs the next block, and gives its output. `standIns` defines shell functions in place of commands. */
  run(standIns = ''): string {
    const env = { MDT: this.mdt, OST: fs.osts[3].path, MNT: this.mount, LFS_LOG: join(this.cwd, 'lfs.log') };
    const { output, status } = bash(`${standIns}\n${this.blocks.shift() ?? 'false'}`, this.cwd, env);
    expect(status, output).toBe(0);
    return output;
  }

  file(name: string): string {
    return readFileSync(join(this.cwd, name), 'utf8');
  }

  /** One call of lfs: where it ran, the words that `command` expects first, and the rest in any order. */
  expectLfs(directory: string, command: string[], operands: string[]): void {
    const words = this.file('lfs.log').split('\0').slice(0, -1);
    expect(words.splice(0, command.length + 1)).toEqual([directory, ...command]);
    expect(words.sort()).toEqual(operands.toSorted());
  }

  expectFinished(): void {
    expect(this.blocks).toEqual([]);
  }
}

const covered: string[] = [];

function recipe(heading: string, follow: (reader: Reader) => void): void {
  covered.push(heading);
  test(heading, () => {
    const reader = new Reader(heading);
    follow(reader);
    reader.expectFinished();
  });
}

// No Lustre client can be mounted here, so this one runs on plain ext, where files really go.
covered.push('Purge old files');
s.requires('mount').test('Purge old files', () => {
  const [NAMELESS, DAYS_OF_NOTICE] = [54321, 7];
  const old = { time: daysAgo(100), size: 3 };
  const neverListed = {
    'home/old': old,
    'scratch-too/old': old,
    'scratch/new': { time: daysAgo(10) },
    'scratch/read': { ...old, atime: daysAgo(10) },
    'scratch/shared': { linkTo: 'home/old' },
    'scratch/old-since-the-notice': { time: daysAgo(95) },
  };
  const saved = { 'scratch/read-later': old, 'scratch/reference/old': old, 'scratch/thesis/draft': old };
  const purged = { 'scratch/job/old': { ...old, uid: NAMELESS }, 'scratch/thesis-notes': old };
  const image = s.makeExt({ ...neverListed, ...saved, ...purged });
  s.withMount(image, 'rw,strictatime', (dir) => {
    const files = () => sortedLines(bash("find . -type f -printf '%P\\n'", dir).output);
    const reader = new Reader('Purge old files', image.path, dir);
    reader.run();

    reader.run(`date() { echo ${daysAgo(DAYS_OF_NOTICE)}; }`);
    expect(reader.file('purge.csv')).toMatch(/^root,4,12,/m);

    reader.run('mail() { cat >"mail-to-$3"; }');
    expect(reader.file(`mail-to-${NAMELESS}`)).toBe('3\tscratch/job/old\n');
    expect(sortedLines(reader.file('mail-to-root'))).toEqual(
      [...Object.keys(saved), 'scratch/thesis-notes'].map((path) => `3\t${path}`).sort(),
    );

    reader.run();
    readFileSync(join(dir, 'scratch/read-later'));
    // The scan reads the file behind the loop device.
    bash('sync -f .', dir);
    const before = files();

    reader.run();
    expect(sortedLines(reader.file('dry-run.txt'))).toEqual(
      Object.keys(purged).map((path) => `delete ${dir}/${path}`),
    );
    expect(files()).toEqual(before);

    reader.run('date() { echo today; }');
    expect(files()).toEqual(before.filter((path) => !(path in purged)));
    expect(sortedLines(reader.file('deleted-today.jsonl')).map((line) => JSON.parse(line))).toEqual([
      { path: 'scratch/job/old', uid: NAMELESS, size: 3, atime: old.time },
      { path: 'scratch/thesis-notes', uid: 0, size: 3, atime: old.time },
    ]);
    reader.expectFinished();
  });
});

recipe('Drain an OST', (reader) => {
  reader.run();
  reader.expectLfs(reader.mount, ['migrate', '--'], ['data/big', AWKWARD]);
  // The stand-in for lfs has moved nothing.
  expect(sortedLines(reader.run())).toEqual(sortedLines(['data/big', AWKWARD, ...MIRRORED].join('\n')));
});

recipe('List the files of a failed OST', (reader) => {
  reader.run();
  expect(sortedLines(reader.file('lost.txt'))).toEqual(sortedLines(`data/big\n${AWKWARD}`));
  expect(sortedLines(reader.file('mirrored.txt'))).toEqual(MIRRORED);
  expect(reader.run()).toBe(`${2.5 * s.GiB} data/big\n`);
});

test('after the loss of an OST, only a current mirror or a clean archive is a safe copy', () => {
  const { stale, parity } = s.COMPONENT;
  const { exists, archived, dirty, lost, pccrw } = s.HSM;
  const beside = (...mirror: s.ComponentSpec[]) => ({ layout: { mirrors: [[{ osts: [3] }], mirror] } });
  const withState = (hsm: number) => ({ hsm, layout: { osts: [3] } });
  const slots = [{ ost: 3, object: 9 }];
  const cached = s.encodeCompositeLayout(
    [
      { id: 0x10001, flags: s.COMPONENT.init, start: 0, end: s.EOF, layout: s.encodePlainLayout({ slots }) },
      {
        id: 0x20002,
        flags: s.COMPONENT.init,
        start: 0,
        end: s.EOF,
        layout: s.encodeForeign('lov', 'cache', { type: 3 }),
      },
    ],
    { mirrors: 2 },
  );
  const tree = {
    'mirrored/plain': beside({ osts: [0] }),
    'mirrored/progressive': beside({ end: s.MiB, dom: true }, { osts: [1, 2] }),
    'archived/clean': withState(exists | archived),
    'lost/cached': { layout: null, xattrs: { 'trusted.lov': cached } },
    'lost/cached-for-writing': withState(exists | archived | pccrw),
    'lost/dirty': withState(exists | archived | dirty),
    'lost/from-the-archive-too': withState(exists | archived | lost),
    'lost/parity': beside({ osts: [0], flags: parity }),
    'lost/partly-stale': beside({ end: s.MiB, osts: [0] }, { osts: [1], flags: stale }),
    'lost/same-ost': beside({ end: s.MiB, osts: [0] }, { osts: [1, 3] }),
    'lost/short': beside({ end: s.MiB, osts: [0] }),
    'lost/stale': beside({ osts: [0], flags: stale }),
  };
  const reader = new Reader('List the files of a failed OST', s.makeLustre(tree).mdt.path);
  reader.run();
  for (const list of ['mirrored', 'archived', 'lost']) {
    expect(sortedLines(reader.file(`${list}.txt`))).toEqual(
      Object.keys(tree).filter((path) => path.startsWith(`${list}/`)),
    );
  }
});

recipe('Usage by project', (reader) => {
  const rows = (name: string) => sortedLines(reader.file(name)).map((row) => row.split(',', 3).join());
  reader.run();
  expect(rows('usage.csv')).toEqual(['0,4,0', `1,2,${5 * s.GiB + 10}`, '2,1,7', 'projid,count,size']);
  expect(rows('cold.csv')).toEqual([`1,1,${5 * s.GiB}`, 'projid,count,size']);
});

recipe('Find stale mirrors', (reader) => {
  reader.run();
  reader.expectLfs(reader.mount, ['mirror', 'resync', '--'], ['mirrors/stale']);
});

recipe('Move cold files to another pool', (reader) => {
  reader.run();
  reader.expectLfs(reader.mount, ['migrate', '--pool', 'disk', '--'], [AWKWARD]);
});

recipe('Feed lfs rmfid', (reader) => {
  reader.run();
  reader.expectLfs(reader.cwd, ['rmfid', reader.mount], [AWKWARD, 'data/link'].map(fs.fid));
});

covered.push('Compare two scans');
test('Compare two scans', () => {
  const file = (n: number, uid: number, size: number): s.LustreSpec => ({
    fid: s.fid(0x200000700, n),
    uid,
    size,
  });
  const [same, unsized, far] = [file(1, 0, 5), file(6, 0, s.GiB), file(7, 0, 3)];
  const onAnotherMdt = s.fid(0x240000400, 1);
  const weeks = [
    { same, grows: file(2, 0, 10), 'a\udcfe': file(3, 0, 1), again: file(4, 54321, 70), unsized, far },
    {
      ...{ same, grows: file(2, 0, 110), 'a\udcff': file(3, 0, 1), again: file(5, 0, 2) },
      unsized: { ...unsized, som: 'none' },
      far: { ...far, xattrs: { 'trusted.link': s.encodeLink([{ parent: onAnotherMdt, name: 'far' }]) } },
    },
  ].map((tree) => s.makeLustre(tree).mdt.path);
  const [keep = '', compare = ''] = blocksOf(sectionOf(PAGE, 'Compare two scans')).map(({ code }) => code);
  const cwd = s.scratch();
  const duckdb = `duckdb() { '${process.execPath}' '${ROOT}/test/support/duckdb.mjs'; }`;
  const compared = () => bash(`${duckdb}\n${compare}`, cwd);
  expect(bash(keep, cwd, { MDT: weeks[0] })).toEqual({ status: 0, output: '' });
  expect(bash(keep, cwd, { MDT: 'absent' }).status).toBe(2);
  expect(bash(keep, cwd, { MDT: weeks[1] })).toEqual({
    status: 0,
    output: expect.stringContaining('1 path printed as .lustre/fid'),
  });
  expect(compared()).toEqual({ status: 0, output: '' });
  const text = (name: string) => readFileSync(join(cwd, name), 'utf8');
  expect(text('growth.csv')).toBe('user,files,bytes,unknown_sizes\nroot,1,102,1\n54321,-1,-70,0\n');
  expect(sortedLines(text('changes.csv'))).toEqual([
    'change,old_path,new_path',
    'created,,again',
    'moved,a\ufffd,a\ufffd',
    'removed,again,',
  ]);

  bash(keep, cwd, { MDT: s.makeExt({}).path });
  expect(compared().output).toContain('cannot be compared: inoq.targets is');
  bash(`${keep}\n${keep}`.replaceAll('-type f', '-limit 1'), cwd, { MDT: weeks[1] });
  expect(compared().output).toContain('cannot be compared: inoq.complete is false');
});

test('every recipe has a test', () => {
  expect(read(PAGE).match(/(?<=^## ).*/gm)).toEqual(covered);
});

s.requires('git').test('the pre-commit hook judges the staged text', () => {
  const cwd = s.scratch();
  const hook = join(cwd, '.git/hooks/pre-commit');
  const env = { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };
  const commit = (staged: string, unstaged: string) =>
    bash(
      `echo '${staged}' >'a b.find'; git add .; echo '${unstaged}' >'a b.find'
       git -c user.name=test -c user.email=test@example.invalid commit -qm policy`,
      cwd,
      env,
    );
  bash('git init -q --template= && mkdir .git/hooks', cwd, env);
  const blocks = blocksOf(sectionOf('docs/commands.md', 'Checking expressions'));
  writeFileSync(hook, blocks.find(({ language }) => language === 'sh')?.code ?? '', { mode: 0o755 });
  expect(commit('-size 1Q', '-size 1k')).toEqual({
    status: 1,
    output: expect.stringContaining('in a b.find'),
  });
  expect(commit('-size 1k', '-size 1Q').status).toBe(0);
});

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  AWKWARD_NAMES,
  format,
  makeExt,
  many,
  mount,
  records,
  requires,
  scratch,
  SHAPES,
  tool,
} from '../support/index.js';
import { find } from '../support/run.js';
import { contents, OLD, shell, stage } from './harness.js';

const words = (text: string) => text.split(' ');

requires('mount').describe('-delete on plain ext', () => {
  test('finds the mount by itself, and removes what GNU find removes', async () => {
    const tree = {
      ...many(AWKWARD_NAMES.length, (n) => [`odd.tmp/${AWKWARD_NAMES[n]}`, { uid: 7 }]),
      'odd.tmp/': { uid: 7 },
      'a.tmp/b.tmp/c.tmp/f.tmp': {},
      'keep/file': {},
      'keep/link.tmp': { target: 'file' },
      'keep/up.tmp': { target: '../keep' },
      'keep/fifo.tmp': { type: 'p' },
      'keep/socket.tmp': { type: 's' },
      'keep/null.tmp': { type: 'c', device: [1, 3] },
    } as const;
    const [ours, theirs] = [makeExt(tree), makeExt(tree)];
    const [dir, reference] = [mount(ours, 'rw').dir, mount(theirs, 'rw').dir];
    const expression = words('( -name *.tmp -o -uid 7 ) -delete -printf %P\\n');
    const result = await find(ours.path, expression, { threads: 4 });
    expect(records(result)).toEqual(records(tool('find', [reference, ...expression])));
    expect([result.status, contents(dir)]).toEqual([0, ['keep', 'keep/file']]);
  });

  test('spares the root, and the inodes that ext4 keeps for itself', async () => {
    const fs = stage(makeExt({ 'a/b': {} }, SHAPES.ext4));
    const result = await fs.find(words('-delete -print'), { allInodes: true });
    expect([result.status, records(result), fs.left()]).toEqual([0, ['a', 'a/b', 'lost+found'], []]);
    expect(result.stderr).toContain('leave internal inodes alone');
  });

  test('a directory that is not empty is an error, and false', async () => {
    const fs = stage({ 'd.tmp/keep': {}, 'd.tmp/f.tmp': {} });
    const result = await fs.find(words('-name *.tmp ( -delete -o -print )'));
    expect([result.status, records(result), fs.left()]).toEqual([1, ['d.tmp'], ['d.tmp', 'd.tmp/keep']]);
    expect(result.stderr).toContain(`cannot delete ${fs.dir}/d.tmp: Directory not empty`);
  });

  test('is refused beside a test that cannot protect anything, except in a dry run', async () => {
    const fs = stage({ 'keep/f': {} });
    const words = ['!', '-path', './keep/*', '-type', 'f', '-delete'];
    expect(await fs.cli(words)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('this is an error'),
    });
    expect((await fs.find(words, { dryRun: true })).stderr).toContain('warning');
    expect(fs.left()).toEqual(['keep', 'keep/f']);
  });

  test('a read-only mount is an error', async () => {
    const result = await stage({ f: {} }, 'ro').find(words('-name f -delete -print'));
    expect([result.status, records(result)]).toEqual([1, []]);
    expect(result.stderr).toContain('Read-only file system');
  });

  test('removes every link; with --each-link, only those that match', async () => {
    const tree = { 'a/one': {}, 'b/two': { linkTo: 'a/one' }, '.lustre/fid/x': { linkTo: 'a/one' } };
    const [all, each] = [stage(tree), stage(tree)];
    await all.find(words('-name two -delete'));
    await each.find(words('-name two -delete'), { eachLink: true });
    expect(all.change('find . -type f')).toBe('');
    expect(each.change('find . -type f | sort')).toBe('./.lustre/fid/x\n./a/one\n');
  });

  test('its own removals do not count as changes to a directory', async () => {
    const fs = stage({
      ...many(300, (n) => [`d/e/f${n}`, OLD]),
      'd/e/': OLD,
      'd/': OLD,
    });
    const result = await fs.find(words('-mtime +90 -ctime +90 ! -links 9 -delete'), {
      eachLink: true,
      threads: 4,
    });
    expect([result.stderr, fs.left()]).toEqual(['', []]);
  });

  test.each(['-links +1', '-links 3', '! -links 1', '-ctime +90', '-mtime +90'])(
    'they do count for the next name of a file, as in find: --each-link %s',
    async (tests) => {
      const tree = { a: OLD, b: { linkTo: 'a' }, c: { linkTo: 'a' } };
      const [ours, theirs] = [stage(tree), stage(tree)];
      const expression = words(`-type f ${tests} -delete`);
      tool('find', [theirs.dir, ...expression]);
      const dry = await ours.find(expression, { eachLink: true, dryRun: true });
      const result = await ours.find([...expression, '-printf', `delete ${ours.dir}/%p\\n`], {
        eachLink: true,
      });
      expect([result.status, ours.left().length]).toEqual([0, theirs.left().length]);
      expect(records(dry)).toEqual(records(result));
    },
  );

  test.each(['-delete', '-exec rm {} ;', '-exec rm {} +'])(
    '%s needs one name that passes all the tests',
    async (action) => {
      const fs = stage({ 'tmp/a.dat': {}, 'keep/b.log': { linkTo: 'tmp/a.dat' }, 'tmp/c.log': {} });
      const result = await fs.find(words(`-path tmp/* -name *.log ${action}`));
      expect([result.status, fs.left()]).toEqual([0, ['keep', 'keep/b.log', 'tmp', 'tmp/a.dat']]);
      expect(result.stderr).toContain('1 file left alone: each test matched one of the hard links');
    },
  );

  test('that name has to pass them still', async () => {
    const fs = stage({ 'tmp/a.dat': OLD, 'keep/b.log': { linkTo: 'tmp/a.dat' } });
    fs.change('touch tmp/a.dat');
    await fs.find(words('-type f ( -path tmp/* -name *.log -o -mtime +90 ) -delete'));
    expect(fs.left()).toHaveLength(4);
  });

  test('its own removals do not hide a change that somebody else made', async () => {
    const fs = stage({ 'd/f': OLD, 'd/': OLD });
    fs.change('touch d');
    const result = await fs.find(words('-mtime +90 -delete'));
    expect([result.summary.changed, fs.left()]).toEqual([1, ['d']]);
  });

  test('nested directories go, whichever -delete selects them', async () => {
    const fs = stage({ 'a/b/a/b/f': {} });
    const result = await fs.find(words('-name a -delete -printf 1 -o -name [bf] -delete -printf 2'));
    expect([result.status, result.stdout.toString(), fs.left()]).toEqual([0, '22121', []]);
  });

  test.each([
    ['-delete -quit', 1],
    ['-delete -limit 5', 5],
    ['-limit 5 -delete', 5],
    ['-type d -delete -quit', 1],
    ['-type d -limit 3 -delete', 3],
  ])('%s removes %i', async (expression, count) => {
    const fs = stage(many(40, (n) => [n % 2 ? `x${n}` : `x${n}/`, {}]));
    const result = await fs.find(words(`-name x* ${expression}`), { threads: 4 });
    expect([result.status, fs.left().length]).toEqual([0, 40 - count]);
  });

  test('directories that wait count towards a limit', async () => {
    const fs = stage({ 'a/b/c/d/f': {} });
    await fs.find(words('-name ? -delete -limit 3'));
    expect(fs.left()).toEqual(['a', 'a/b']);
  });

  test('a path may be longer than PATH_MAX', async () => {
    const image = makeExt({});
    const building = mount(image, 'rw');
    shell(building.dir, `for n in {1..30}; do mkdir ${'d'.repeat(200)}; cd d*; done; : > f`);
    building.unmount();
    const fs = stage(image);
    const result = await fs.find(words('-name [df]* -delete -count'));
    expect([result.stdout.toString(), fs.left()]).toEqual(['31\n', []]);
  });

  requires('strace').test('the walk grows with the number of files, not with their depth', async () => {
    const depth = 200;
    const image = format({ inodes: 4 * depth + 100 }, 0);
    const building = mount(image, 'rw');
    const chain = `for n in {1..${depth}}; do : > f; cd d; done`;
    shell(building.dir, `for top in a b; do mkdir -p $top/${'d/'.repeat(depth)}; (cd $top; ${chain}); done`);
    building.unmount();
    const fs = stage(image);
    const log = `${scratch()}/log`;
    const wrapper = ['strace', '-f', '--seccomp-bpf', '-e', 'trace=openat', '-o', log];
    const result = await fs.cli(words('-name ? -delete'), { wrapper });
    expect([result.stderr, fs.left()]).toEqual(['', []]);
    // One walk for each would take 200 * 200 * 2.
    expect(readFileSync(log, 'utf8').split('O_PATH').length).toBeLessThan(20 * 4 * depth);
  });

  test('directories go after all that lies below them, though many go at once', async () => {
    const names = ['a', 'a.b', 'a-', 'ab'];
    const path = (n: number) => [0, 2, 4, 6].map((shift) => names[(n >> shift) & 3]).join('/');
    const fs = stage(many(256, (n) => [`${path(n)}/f`, {}]));
    const result = await fs.find(words('( -name a* -o -name f ) -delete -count'));
    expect([result.stderr, result.stdout.toString(), fs.left()]).toEqual(['', '596\n', []]);
  });

  test('what a file prints before and after its removal stays together', async () => {
    const fs = stage(many(50, (n) => [`f${n}`, {}]));
    const expected = fs.left().map((name) => `${name}:${name}`);
    expect(records(await fs.find(words('-type f -printf %p: -delete -print')))).toEqual(expected.sort());
  });

  test('--stats ends with what went, and what was spared and why', async () => {
    const fs = stage({
      'd.tmp/big.tmp': { size: 3072 },
      'twin.tmp': { linkTo: 'd.tmp/big.tmp' },
      'small.tmp': { size: 1024 },
      'moved.tmp': {},
      'full.tmp/keep': {},
    });
    fs.change('mv moved.tmp moved');
    const closing = async (options: object) =>
      (await fs.find(words('-name *.tmp -delete'), options)).stderr.split('\n').at(-2);
    const why = '2: 1 changed or no longer matching, 1 could not be removed';
    expect(await closing({ stats: true, dryRun: true })).toBe(
      `inoq: would delete 2 files (4.0 KiB) and 1 directory; would spare ${why}`,
    );
    expect(await closing({ dryRun: true })).not.toContain('would');
    expect(await closing({ stats: true })).toBe(
      `inoq: deleted 2 files (4.0 KiB) and 1 directory; spared ${why}`,
    );
  });

  test('--stats counts the result of each removal', async () => {
    const { summary } = await stage({ a: {}, b: {} }).find(words('-type f -delete'), { stats: true });
    expect(summary.instructions.at(-1)).toEqual([2, 2, 0]);
  });

  requires('script').test('on a terminal, -delete ends with such a line too', async () => {
    const result = await stage({ f: { size: 5 } }).cli(words('-name f -delete'), {
      wrapper: ['bash', '-c', 'exec script -qec "${*@Q}" /dev/null', 'bash'],
      env: { SHELL: '/bin/bash' },
    });
    expect(result.stdout.toString()).toMatch(/inoq: deleted 1 file \(5 B\); spared none\r\n$/);
  });

  test('what another file system covers is undecided, also in absolute paths', async () => {
    const fs = stage({ 'd/f': {}, 'dd/f': {} });
    fs.change('mount -t tmpfs none d; : > d/f');
    try {
      for (const action of ['-print-absolute-path', '-exec true {} ; -print', '-delete -print']) {
        const result = await fs.find(words(`-name f ${action}`));
        expect([result.status, result.summary.causes.mount]).toEqual([1, 1]);
        expect(records(result)).toEqual([expect.stringMatching(/dd\/f$/)]);
        expect(result.stderr).toContain('another file system covers it');
      }
      expect(fs.left()).toEqual(['d', 'd/f', 'dd']);
    } finally {
      fs.change('umount d');
    }
    expect(fs.left()).toEqual(['d', 'd/f', 'dd']);
  });

  test('a command does not get another name for one that the mount does not show', async () => {
    const fs = stage({ 'sub/keep': {}, junk: { linkTo: 'sub/keep' }, 'view/': {} });
    fs.change('mount --bind sub view');
    const result = await fs
      .find(words('-name junk -exec rm {} ;'), { clientMount: `${fs.dir}/view` })
      .finally(() => fs.change('umount view'));
    expect([result.summary.causes.mount, fs.left()]).toEqual([1, ['junk', 'sub', 'sub/keep', 'view']]);
  });

  test('a mount of a subdirectory acts only on files that it shows whole', async () => {
    const fs = stage({ 'sub/in': {}, 'sub/both': {}, both: { linkTo: 'sub/both' }, in: {}, 'view/': {} });
    fs.change('mount --bind sub view');
    try {
      const clientMount = `${fs.dir}/view`;
      const printed = await fs.find(words('-name in -print-absolute-path'), { clientMount });
      expect([records(printed), printed.summary.undecided]).toEqual([[`${clientMount}/in`], 1]);
      const result = await fs.find(words('( -type f -o -name sub ) -delete'), { clientMount });
      expect([result.status, result.summary.undecided]).toEqual([1, 2]);
      expect(result.stderr).toContain('shows only sub');
    } finally {
      fs.change('umount view');
    }
    expect(fs.left()).toEqual(['both', 'in', 'sub', 'sub/both', 'view']);
  });

  test('--dry-run tells what would happen, and does none of it', async () => {
    const fs = stage({ 'a.tmp/b.tmp': {}, "it's.tmp": { linkTo: 'a.tmp/b.tmp' }, 'full.tmp/keep': {} });
    const before = fs.left();
    const result = await fs.find(
      ['-name', '*.tmp', '-delete', '-o', '-name', 'keep', '-exec', 'rm', '{}', '+'],
      {
        dryRun: true,
      },
    );
    expect(records(result)).toEqual([
      `delete '${fs.dir}/it'\\''s.tmp'`,
      `delete ${fs.dir}/a.tmp`,
      `delete ${fs.dir}/a.tmp/b.tmp`,
      `exec rm ${fs.dir}/full.tmp/keep`,
    ]);
    expect(result.stderr).toContain('full.tmp: Directory not empty');
    expect([result.status, fs.left()]).toEqual([0, before]);
  });
});

import { expect, test } from 'vitest';
import { AWKWARD_NAMES, makeExt, many, mount, records, requires, SHAPES, tool } from '../support/index.js';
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

  test('its own removals do not count as changes', async () => {
    const fs = stage({
      ...many(300, (n) => [`d/e/f${n}`, OLD]),
      'd/e/link': { linkTo: 'd/e/f0' },
      'd/e/': OLD,
      'd/': OLD,
    });
    const result = await fs.find(words('-mtime +90 -ctime +90 ! -links 9 -delete'), {
      eachLink: true,
      threads: 4,
    });
    expect([result.stderr, fs.left()]).toEqual(['', []]);
  });

  test('but they do not hide a change that somebody else made', async () => {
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

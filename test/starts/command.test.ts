// Starting points on a mounted ext file system: the command line, other mounts, changes, plans and reports.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { compile, scan } from '../../runtime/index.js';
import { contents, shell } from '../act/harness.js';
import { expectRefusal } from '../cli/refusal.js';
import { makeExt, mount, records, requires, scratch, tool } from '../support/index.js';
import { cli, type CliOptions, find } from '../support/run.js';

const TREE = {
  'proj/a.tmp': { size: 10 },
  'proj/keep/b.tmp': { size: 20 },
  'proj/sub/deep/c': { size: 30 },
  'projects/d.tmp': {},
  'other/twin': { linkTo: 'proj/a.tmp' },
  link: { target: 'proj' },
  broken: { target: 'nowhere' },
};

function mounted() {
  const image = makeExt(TREE);
  const { dir } = mount(image, 'rw');
  const run = (line: string, options: CliOptions = {}) =>
    cli(['find', ...line.split(' ')], { cwd: dir, ...options });
  return { image, dir, run, list: async (line: string) => records(await run(line)) };
}

function mountAt(point: string, ...how: string[]): void {
  tool('mount', [...how, point]);
  onTestFinished(() => void tool('umount', [point]));
}

requires('mount').describe('the command line', () => {
  test('the last of -H and -P counts, and -L is refused by name', async () => {
    const { run, list } = mounted();
    expect(await list('link -maxdepth 1 -printf %p:%y\\n')).toEqual(['link:l']);
    expect(await list('-L -P -H link -name *.tmp')).toEqual(['link/a.tmp', 'link/keep/b.tmp']);
    expect(await list('-H broken -xtype l')).toEqual(['broken']);
    expect(await list('-H proj -samefile link')).toEqual(['proj']);
    expectRefusal(await run('-H -L link'), '-L is not supported');
  });

  test('without a starting point it is ., except where an empty variable could cost files', async () => {
    const { dir, run, list } = mounted();
    expect(await list('-name c')).toEqual(['./proj/sub/deep/c']);
    expectRefusal(await run('-name c -delete'), 'with -delete, name a device or a directory');
    expectRefusal(await run('--dialect=lipe -name c'), 'no device to scan');
    expect(contents(dir)).toContain('proj/sub/deep/c');
  });

  test('one that is missing is reported, and the others are searched', async () => {
    const result = await mounted().run('absent other');
    expect([result.status, records(result)]).toEqual([1, ['other', 'other/twin']]);
    expect(result.stderr).toBe('inoq: absent: no such file or directory\n');
  });

  test('a regular file is an image, except in -files0-from', async () => {
    const { dir, run, list } = mounted();
    shell(dir, 'mkfifo pipe');
    expect(await list('pipe -type p')).toEqual(['pipe']);
    expectRefusal(await run('proj/a.tmp'), 'ext2');
    expectRefusal(await run('other proj/a.tmp'), 'cannot be mixed with directories');
    const listed = await run('-files0-from - -printf %p:%d\\n', { input: 'proj/a.tmp\0other\0broken' });
    expect(records(listed)).toEqual(['broken:0', 'other/twin:1', 'other:0', 'proj/a.tmp:0']);
    const none = await run('-files0-from - -count', { input: '' });
    expect([none.status, none.stdout.toString()]).toEqual([0, '0\n']);
    expectRefusal(await run('other -files0-from -'), 'leave out other');
  });

  test('two file systems, and a bind mount of a subdirectory', async () => {
    const [one, two] = [mounted(), mounted()];
    const bound = scratch();
    mountAt(bound, '--bind', join(one.dir, 'proj/sub'));
    expect(await one.list(`other ${two.dir}/other ${bound} -type f`)).toEqual(
      ['other/twin', `${two.dir}/other/twin`, `${bound}/deep/c`].sort(),
    );
    expectRefusal(await one.run(`other ${bound} -delete`), 'two mounts of one file system');
    expect((await one.run(`${bound} -type f -delete`)).status).toBe(0);
    expect(contents(join(one.dir, 'proj/sub'))).toEqual(['deep']);
  });

  test('another file system below is named, and listed as find -xdev lists it', async () => {
    const { dir, run } = mounted();
    mountAt(join(dir, 'proj/sub'), '-t', 'tmpfs', '-o', 'mode=1707', 'none');
    writeFileSync(join(dir, 'proj/sub/new'), '');
    const format = '%p:%m:%i:%d\\n';
    const expected = records(tool('find', ['proj', '-xdev', '-printf', format], { cwd: dir }));
    const [plain, quiet] = [await run(`proj -printf ${format}`), await run(`proj -xdev -printf ${format}`)];
    expect([records(plain), plain.status]).toEqual([expected, 0]);
    expect(plain.stderr).toMatch(/^inoq: warning: proj\/sub is another file system/);
    expect([records(quiet), quiet.stderr]).toEqual([expected, '']);
    expect((await run('other')).stderr).toBe('');
    const pruned = await run('. -xdev -name proj -prune -o -name sub -print');
    const kept = await run('proj -xdev -name keep -prune -o -name sub -print');
    expect([pruned.status, records(pruned), kept.status, records(kept)]).toEqual([0, [], 0, ['proj/sub']]);
  });

  test('-prune does not look above a starting point, and -under is spelled like one', async () => {
    const { dir, run, list } = mounted();
    expect(await list('. proj/sub -name proj -prune -o -name c -print')).toEqual(['proj/sub/deep/c']);
    const inside = await run('. -type f ! -under keep', { cwd: join(dir, 'proj') });
    expect(records(inside)).toEqual(['./a.tmp', './sub/deep/c']);
  });

  test('each change shows at once', async () => {
    const { dir } = mounted();
    for (const script of [
      'mkdir new; echo 123 >new/f',
      'echo 4567 >>new/f',
      'mv new/f new/g; touch -d 2001-01-01 new/g',
    ]) {
      shell(dir, script);
      const words = ['-printf', '%p %s %T@\\n'];
      const ours = await find(join(dir, 'new'), words, { cacheBudget: 0 });
      expect(records(ours)).toEqual(records(tool('find', [join(dir, 'new'), ...words])));
    }
  });
});

requires('mount').describe('-delete', () => {
  test('removes one name, once, and takes ./ as find does', async () => {
    const { dir, run } = mounted();
    const result = await run('./proj ./proj/ -name *.tmp ! -path ./proj/keep/* -path ./* -delete -print');
    expect([result.status, result.stderr, records(result)]).toEqual([0, '', ['./proj/a.tmp']]);
    expect(contents(dir)).toEqual(
      expect.arrayContaining(['other/twin', 'proj/keep/b.tmp', 'projects/d.tmp']),
    );
  });

  test('tells of an exclusion that cannot match', async () => {
    const { dir, run } = mounted();
    const rehearsal = await run('--dry-run proj -name b.tmp ! -path ./keep/* -delete');
    expect(rehearsal.stderr).toMatch('this exclusion protects nothing');
    expect(records(rehearsal)).toEqual(['delete proj/keep/b.tmp']);
    expectRefusal(await run('proj ! -path proj/keep/ -delete'), 'ends in a slash');
    expect(contents(dir)).toContain('proj/keep/b.tmp');
  });

  test.each([
    ['other', 0, false],
    ['other/', 0, false],
    ['other/.', 1, true],
    ['-H way', 1, true],
    ['way/', 1, true],
  ])('of the starting point %s', async (start, status, stays) => {
    const { dir, run } = mounted();
    shell(dir, 'ln -s other way');
    expect((await run(`${start} -delete`)).status).toBe(status);
    expect(contents(dir).filter((path) => /^(other|way)/.test(path))).toEqual(
      stays ? ['other', 'way'] : ['way'],
    );
  });

  test.each(['a directory', 'a device'])('removes what it has itself emptied, from %s', async (form) => {
    const { dir, image } = mounted();
    shell(dir, 'mkdir -p e/f/g/h e/i proj/sub/j/k; sync -f .');
    const before = contents(dir);
    const gone = ['e', 'e/f', 'e/f/g', 'e/f/g/h', 'e/i', 'proj/sub/j', 'proj/sub/j/k'];
    const operand = form === 'a device' ? image.path : dir;
    const words = '! -name lost+found -type d -empty -count -delete'.split(' ');
    expect(records(await find(operand, words, { dryRun: true }))).toEqual([
      '7',
      ...gone.map((path) => `delete ${dir}/${path}`),
    ]);
    expect(contents(dir)).toEqual(before);
    const result = await find(operand, words);
    expect([result.status, result.stderr, records(result)]).toEqual([0, '', ['7']]);
    expect(contents(dir)).toEqual(before.filter((path) => !gone.includes(path)));
  });
});

requires('mount').describe('commands', () => {
  const WHERE = ['sh', '-c', 'for name; do echo "$PWD $name"; done', '-', '{}'];

  test.each([';', '+'])('-execdir up to %s runs where GNU find runs it', async (end) => {
    const { dir, image } = mounted();
    const args = ['proj/', 'other/.', `${dir}/proj/sub`, '-execdir', ...WHERE, end];
    expect(records(await cli(['find', ...args], { cwd: dir }))).toEqual(
      records(tool('find', args, { cwd: dir })),
    );
    const onDevice = await cli([
      'find',
      image.path,
      '-name',
      '[bc]*',
      '-type',
      'f',
      '-execdir',
      ...WHERE,
      end,
    ]);
    expect(records(onDevice)).toEqual([`${dir}/proj/keep ./b.tmp`, `${dir}/proj/sub/deep ./c`]);
  });

  test('-execdir refuses a relative PATH, and is rehearsed with its directory', async () => {
    const { run, list } = mounted();
    expectRefusal(
      await run('proj -execdir true ;', { env: { PATH: `bin:${process.env.PATH}` } }),
      'the relative directory bin',
    );
    expect(await list('--dry-run proj -name c -execdir rm {} +')).toEqual(['execdir proj/sub/deep/ rm ./c']);
  });

  test('-ok asks for each file, and keeps the answers from the command', async () => {
    const { run, image, dir } = mounted();
    const result = await run('proj -type f -ok cat ; -printf yes\\n -o -type f -printf no\\n', {
      input: 'n\nyes\n',
    });
    expect(records(result)).toEqual(['no', 'no', 'yes']);
    expect(result.stderr).toContain('< cat ... proj/keep/b.tmp > ? ');
    const onDevice = await run(`${image.path} -name c -okdir echo {} + ;`, { input: 'y\n' });
    expect([records(onDevice), onDevice.stderr]).toEqual([
      ['./c +'],
      `< echo ... ${dir}/proj/sub/deep/c > ? `,
    ]);
    expectRefusal(await run('-files0-from - -ok true ;'), 'both read standard input');
  });

  test('-xtype goes through the mount of a device, and needs one', async () => {
    const { image } = mounted();
    expect(records(await find(image.path, ['-xtype', 'l']))).toEqual(['broken']);
    expect(records(await find(image.path, ['-type', 'l', '-printf', '%p %Y\\n']))).toEqual([
      'broken N',
      'link d',
    ]);
    expectRefusal(await find(makeExt(TREE).path, ['-xtype', 'l']), '-xtype needs');
  });
});

requires('mount').describe('beyond a list', () => {
  test('a saved plan runs on directories, and one that is saved for them is checked again for a device', async () => {
    const { dir, image } = mounted();
    const plan = join(scratch(), 'plan');
    await cli(['explain', `--output=${plan}`, '-maxdepth', '1', '-name', '*.tmp']);
    expect(records(await cli(['scan', `--plan=${plan}`, 'proj'], { cwd: dir }))).toEqual(['proj/a.tmp']);
    await cli(['explain', '--from-directories', `--output=${plan}`, '-path', './keep/*', '-delete']);
    expectRefusal(await cli(['scan', `--plan=${plan}`, image.path]), 'the plan cannot run on devices');
    expect((await cli(['scan', `--plan=${plan}`, '.'], { cwd: join(dir, 'proj') })).status).toBe(0);
    expect(contents(join(dir, 'proj/keep'))).toEqual([]);
  });

  test('the library', async () => {
    const { dir } = mounted();
    const where = compile(['-path', `${dir}/*/keep/*`], { fromDirectories: true });
    const files = [];
    for await (const { path, relative_paths } of scan(`${dir}/proj`, {
      where,
      attrs: ['path', 'relative_paths'],
    }))
      files.push([path, relative_paths]);
    expect([where.warnings, files]).toEqual([[], [[`${dir}/proj/keep/b.tmp`, ['proj/keep/b.tmp']]]]);
    await expect(async () => {
      for await (const file of scan([`${dir}/other`, `${dir}/absent`])) files.push(file);
    }).rejects.toThrow('absent: no such file');
  });

  test('reports count levels from the starting point', async () => {
    const { dir, run } = mounted();
    const groups = await run('--report-format=csv ./proj -type f -summarize dir:1');
    expect(
      groups.stdout
        .toString()
        .match(/^\.[^,]*,\d+,\d+/gm)
        ?.sort(),
    ).toEqual(['./proj,1,10', './proj/keep,1,20', './proj/sub,1,30']);
    expect((await run('--sorted ./proj other -type f')).stdout.toString()).toBe(
      './proj/a.tmp\n./proj/keep/b.tmp\n./proj/sub/deep/c\nother/twin\n',
    );
    const tree = join(scratch(), 'tree');
    await run(`${dir}/other -fncdu ${tree}`);
    expect(JSON.parse(readFileSync(tree, 'utf8'))).toMatchObject([
      1,
      2,
      {},
      [{ name: `${dir}/other` }, { name: 'twin' }],
    ]);
  });
});

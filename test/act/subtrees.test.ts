// Exemptions protect, also where they have changed since the scan.
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeExt, mount, records, requires, scratch, tool } from '../support/index.js';
import { cli } from '../support/run.js';
import { contents, stage } from './harness.js';

const TREE = {
  'keep/a': {},
  'keep/shared': {},
  'work/twin': { linkTo: 'keep/shared' },
  'work/b': {},
  'work/deep/c': {},
  'marked/.nopurge': {},
  'marked/d': {},
  'marked/e': {},
};
const FILES = Object.keys(TREE).toSorted();
const MARKED = ['marked/.nopurge', 'marked/d', 'marked/e'];

function listFile(content: string): string {
  const file = join(scratch(), 'exempt');
  writeFileSync(file, content);
  return file;
}

requires('mount').describe('a purge', () => {
  const staged = () => {
    const fs = stage(TREE);
    return {
      ...fs,
      files: () => fs.left().filter((path) => FILES.includes(path)),
      purge: (...words: string[]) => fs.find(['-type', 'f', ...words, '-delete']),
    };
  };

  test('spares a file that has one name under an exempted directory', async () => {
    const fs = staged();
    const alias = join(scratch(), 'alias');
    symlinkSync(fs.dir, alias);
    const list = listFile(`${alias}/keep/\r\n${fs.dir}/work/deep/c\r\n`);
    expect((await fs.purge('!', '-under-from', list, '!', '-under-marker', '.nopurge')).stderr).toBe('');
    expect(fs.files()).toEqual(FILES.filter((path) => path !== 'work/b'));
  });

  test.each(['kept', '/elsewhere/keep'])('stops at the line %s, unless that is allowed', async (line) => {
    const fs = staged();
    const list = listFile(`marked\n${line}\n`);
    const refused = await fs.purge('!', '-under-from', list);
    expect(refused.status).toBe(2);
    expect(refused.stderr).toContain(`${list}:2: '${line}'`);
    expect(fs.files()).toEqual(FILES);
    expect((await fs.purge('-allow-missing', '!', '-under-from', list)).status).toBe(0);
    expect(fs.files()).toEqual(MARKED);
  });

  test('stops at an empty list, but not at one with only a comment', async () => {
    const fs = staged();
    expect((await fs.purge('!', '-under-from', listFile('\n'))).stderr).toContain(
      'is empty, so nothing was done',
    );
    expect(fs.files()).toEqual(FILES);
    await fs.purge('!', '-under-from', listFile('# none yet\n'));
    expect(fs.files()).toEqual([]);
  });

  test('heeds a marker, and a directory, that have appeared since the scan', async () => {
    const fs = staged();
    fs.change('touch work/.nopurge; mkdir fresh');
    await fs.purge('!', '-under-marker', '.nopurge', '!', '-under', 'fresh');
    expect(fs.files()).toEqual(FILES.filter((path) => path !== 'keep/a'));
  });

  test('by a marker is called off by its removal, but not if that is its own', async () => {
    const [withdrawn, kept] = [staged(), staged()];
    withdrawn.change('rm marked/.nopurge');
    for (const fs of [withdrawn, kept]) await fs.purge('-under-marker', '.nopurge');
    expect(withdrawn.files()).toEqual(FILES.filter((path) => path !== 'marked/.nopurge'));
    expect(kept.files()).toEqual(FILES.filter((path) => !MARKED.includes(path)));
  });

  test('counts entries again', async () => {
    const fs = staged();
    fs.change('touch keep/more');
    const { stdout } = await fs.find([
      '-mindepth',
      '1',
      '-entries',
      '-3',
      '-name',
      '*e*p',
      '-exec',
      'true',
      ';',
      '-print',
    ]);
    expect(stdout.toString()).toBe('work/deep\n');
  });

  test('runs no command below a pruned directory, however that is spelled', async () => {
    const fs = staged();
    const rest = ['-o', '-type', 'f', '-exec', 'rm', '{}', '+'];
    await fs.find([
      '-path',
      './marked',
      '-prune',
      '-exec',
      'true',
      ';',
      '-o',
      '-path',
      `${fs.dir}/keep`,
      '-prune',
      ...rest,
    ]);
    expect(fs.files()).toEqual(['keep/a', 'keep/shared', ...MARKED]);
  });

  test('from a saved plan reads the list as it is now', async () => {
    const fs = staged();
    const [list, plan] = [listFile('work\n'), join(scratch(), 'plan')];
    expect(
      (await cli(['explain', `--output=${plan}`, '!', '-under-from', list, '-type', 'f', '-delete'])).status,
    ).toBe(0);
    writeFileSync(list, 'marked\n');
    const { stderr } = await cli(['scan', `--plan=${plan}`, `--client-mount=${fs.dir}`, fs.scanned]);
    expect(fs.files(), stderr).toEqual(MARKED);
  });
});

requires('mount').test('from starting points', async () => {
  const { dir } = mount(makeExt(TREE), 'rw');
  const ours = async (...words: string[]) =>
    records(await cli(['find', ...words], { cwd: join(dir, 'work') }));
  for (const line of [
    '.. deep -path ../keep -prune -o -name work -prune -o -print',
    `. ${dir} -type d -links 2 -prune`,
  ]) {
    const words = line.split(' ');
    expect(await ours(...words), line).toEqual(records(tool('find', words, { cwd: join(dir, 'work') })));
  }
  expect(await ours('.', '-under', 'deep')).toEqual(['./deep', './deep/c']);
  const exempt = ['!', '-under-from', listFile(`${dir}/keep\nwork/b\n`), '!', '-under-marker', '.nopurge'];
  await ours(dir, '-type', 'f', ...exempt, '-delete');
  expect(contents(dir).filter((path) => FILES.includes(path))).toEqual([
    'keep/a',
    'keep/shared',
    ...MARKED,
    'work/b',
  ]);
});

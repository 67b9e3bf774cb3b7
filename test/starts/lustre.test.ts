// Starting points on a Lustre client, whose MDTs are local, named with --with, or on other servers.
import { expect, test } from 'vitest';
import { makeClient } from '../act/client.js';
import { expectRefusal } from '../cli/refusal.js';
import { Site, withCluster } from '../cluster/site.js';
import { writeTree } from '../scan/write-tree.js';
import { type Image, makeLustre, records, requires, scratch } from '../support/index.js';
import { cli, find } from '../support/run.js';

const TREE = {
  'proj/': { mdt: 1 },
  'proj/a.tmp': { fid: '[0x200000777:0x5:0x0]' },
  'proj/sub/': { mdt: 0 },
  'proj/sub/b.tmp': {},
  'proj/hollow/': {},
  'proj/hollow/inner/': {},
  'other/': {},
  'other/twin.tmp': { linkTo: 'proj/a.tmp' },
} as const;

const fs = makeLustre(TREE);
const TMP = ['-name', '*.tmp'];

function clientOf(local: readonly Image[], source = 'mgs@tcp:/testfs') {
  const dir = scratch();
  writeTree(dir, { proj: { type: 'd' }, sub: { type: 'd' } });
  const targets = local.map(({ path }, n) => `${40 + n} 1 0:${60 + n} / /mnt/t${n} ro - lustre ${path} ro`);
  return { dir, mountinfo: [`30 1 0:50 / ${dir} rw - lustre ${source} rw`, ...targets].join('\n') };
}

test('the MDTs that this host serves are found', async () => {
  const { dir, mountinfo } = clientOf(fs.mdts);
  const result = await find(`${dir}/proj`, TMP, { mountinfo });
  expect([records(result), result.stderr]).toEqual([[`${dir}/proj/a.tmp`, `${dir}/proj/sub/b.tmp`], '']);
});

test('-inum and %i are the number that a client sees', async () => {
  const { dir, mountinfo } = clientOf(fs.mdts);
  const number = String((0x200000777n << 24n) + 5n);
  expect(records(await find(dir, ['-inum', number, '-printf', '%P %i\\n'], { mountinfo }))).toEqual([
    `other/twin.tmp ${number}`,
    `proj/a.tmp ${number}`,
  ]);
});

test('an MDT that is missing is named', async () => {
  const none = clientOf([]);
  expectRefusal(await find(none.dir, [], none), /cannot read testfs-MDT0000; name each MDT with --with/);
  const { dir, mountinfo } = clientOf([fs.mdts[1]]);
  const partial = await find(`${dir}/proj`, TMP, { mountinfo });
  expect([partial.status, records(partial)]).toEqual([1, [`${dir}/proj/a.tmp`]]);
  expect(partial.stderr).toMatch(/cannot read testfs-MDT0000.*incomplete\n.*undecided/);
  expect(records(await find(`${dir}/proj`, TMP, { mountinfo, with: [fs.mdts[0].path] }))).toHaveLength(2);
});

test('a mount of a subdirectory', async () => {
  const { dir, mountinfo } = clientOf(fs.mdts, 'mgs@tcp:/testfs/proj');
  expect(records(await find(`${dir}/sub`, ['-printf', '%p %d\\n'], { mountinfo }))).toEqual([
    `${dir}/sub 0`,
    `${dir}/sub/b.tmp 1`,
  ]);
});

requires('mount', 'g++').describe('through a client', () => {
  const LEFT = ['other', 'other/twin.tmp', 'proj', 'proj/hollow', 'proj/hollow/inner', 'proj/sub'];

  test('-delete removes one name of a file', async () => {
    const { dir, env, left } = makeClient(fs, TREE);
    const siblings = fs.mdts.map(({ path }) => `--with=${path}`);
    const result = await cli(['find', `--client-mount=${dir}`, ...siblings, 'proj', ...TMP, '-delete'], {
      env,
      cwd: dir,
    });
    expect([result.status, result.stderr, left()]).toEqual([0, '', LEFT]);
  });

  withCluster.test('with --nodes', async () => {
    const { dir, env, left } = makeClient(fs, TREE);
    const site = await Site.start();
    try {
      site.arrange({ n1: { mounted: [fs.mdts[0]] }, n2: { mounted: [fs.mdts[1]] } });
      const run = (line: string) =>
        site.find(['--nodes=n[1-2]', '--fs=testfs', `--client-mount=${dir}`, ...line.split(' ')], {
          env,
          cwd: dir,
        });
      expect(records(await run('./proj proj/sub -name *.tmp -printf %p:%d\\n'))).toEqual([
        './proj/a.tmp:1',
        './proj/sub/b.tmp:2',
        'proj/sub/b.tmp:1',
      ]);
      expect(records(await run('. proj/sub -path ./proj -prune -o -name b.tmp -print'))).toEqual([
        'proj/sub/b.tmp',
      ]);
      const purge = await run('proj ( -name *.tmp -readable -o -type d -empty ) -delete');
      expect([purge.status, purge.stderr, left()]).toEqual([0, '', ['other', 'other/twin.tmp']]);
    } finally {
      await site.stop();
    }
  });
});

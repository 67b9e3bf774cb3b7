import { constants } from 'node:os';
import { expect, test } from 'vitest';
import {
  encodeHsm,
  fid,
  HSM,
  type LustreSpec,
  makeLustre,
  many,
  MiB,
  records,
  requires,
  type Tree,
} from '../support/index.js';
import { find } from '../support/run.js';
import { layoutOf, makeClient } from './client.js';
import { OLD } from './harness.js';

const { EBUSY, ENODATA } = constants.errno;
const EREMCHG = 78;
const answering = (errno: number) => ({ xattrs: { 'trusted.rmfid': String(errno) } });

function system(tree: Tree<LustreSpec>, quirks = '') {
  const fs = makeLustre(tree);
  return { fs, client: makeClient(fs, tree, quirks) };
}

requires('mount', 'g++').describe('through a stand-in for a Lustre client', () => {
  test('files go by FID in batches, and then their directories', async () => {
    const tree = {
      ...many(600, (n) => [`d/e${n % 7}/f${n}`, OLD]),
      ...many(7, (n) => [`d/e${n}/`, OLD]),
      'd/': OLD,
      keep: {},
    };
    const { fs, client } = system(tree);
    const result = await client.find(fs.mdts, '-mtime +90 -delete -count');
    expect([result.stderr, result.stdout.toString(), client.left()]).toEqual(['', '608\n', ['keep']]);
    expect(client.batches().reduce((sum, size) => sum + size)).toBe(600);
    expect(client.batches().length).toBeLessThan(50);
  });

  test('each FID has its own result, wherever it comes back', async () => {
    const tree = {
      a: answering(EBUSY),
      b: {},
      c: answering(EREMCHG),
      skipped: answering(0),
      bare: answering(ENODATA),
      z: {},
    };
    const { fs, client } = system(tree);
    const result = await client.find(fs.mdts, '-type f ( -delete -print -o -printf failed:%p\\n )');
    expect(records(result)).toEqual(['b', 'bare', 'failed:a', 'skipped', 'z']);
    expect([result.status, client.left()]).toEqual([1, ['a', 'c']]);
    expect(Math.max(...client.batches())).toBeGreaterThan(2);
    expect(result.stderr).toContain(`cannot delete ${client.dir}/a: Device or resource busy`);
    expect(result.stderr).toContain('1 file left alone for a stale link record');
  });

  test('names that the link xattr had no room for go too', async () => {
    const { fs, client } = system({ f: {}, ...many(40, (n) => [`${'n'.repeat(200)}${n}`, { linkTo: 'f' }]) });
    const result = await client.find(fs.mdts, '-name f -delete');
    expect([result.stderr, client.left(), client.batches()]).toEqual(['', [], [1]]);
  });

  test('--each-link never removes by FID', async () => {
    const { fs, client } = system({ a: {}, b: { linkTo: 'a' } });
    await client.find(fs.mdts, '--each-link -name b -delete');
    expect([client.left(), client.batches()]).toEqual([['a'], []]);
  });

  test.each([
    ['-delete -quit', 1],
    ['-delete -limit 3', 3],
    ['-limit 3 -delete', 3],
  ])('%s removes %i', async (expression, count) => {
    const { fs, client } = system(many(10, (n) => [`f${n}`, {}]));
    await client.find(fs.mdts, `-type f ${expression}`);
    expect(client.left()).toHaveLength(10 - count);
  });

  test.each(['', 'no-handles', 'no-rmfid', 'old-server', 'declining-server', 'unprivileged'])(
    'only the same FID is the same file (%s)',
    async (quirks) => {
      const kinds = { f: {}, l: { target: 'f' }, p: { type: 'p' }, d: { type: 'd' } } as const;
      const both = (spec: (n: number) => LustreSpec) =>
        Object.fromEntries(
          Object.entries(kinds).flatMap(([name, kind], n) => [
            [`same/${name}`, kind],
            [`new/${name}`, { ...kind, ...spec(n) }],
          ]),
        );
      const fs = makeLustre(both(() => ({})));
      const client = makeClient(
        fs,
        both((n) => ({ fid: fid(0x200000999, n + 1) })),
        quirks,
      );
      const result = await client.find(fs.mdts, '-mindepth 2 -delete');
      expect([result.status, client.left()]).toEqual([
        0,
        ['new', 'new/d', 'new/f', 'new/l', 'new/p', 'same'],
      ]);
      expect(result.stderr).toContain('4 files left alone');
    },
  );

  test('the times, size and layout on the MDT are not the last word', async () => {
    const file = { ...OLD, size: 10, layout: { pool: 'old' } };
    const fs = makeLustre({
      cold: file,
      read: file,
      grown: file,
      moved: file,
      new: { layout: { pool: 'new' } },
    });
    const shown = { ...file, xattrs: { 'trusted.lov': layoutOf(fs, 'cold') } };
    const moved = { ...file, xattrs: { 'trusted.lov': layoutOf(fs, 'new') } };
    const client = makeClient(fs, { cold: shown, read: shown, grown: { ...shown, size: MiB }, moved });
    client.change('touch -a read');
    await client.find(fs.mdts, '-type f -atime +90 -size -2k -pool old -delete');
    expect(client.left()).toEqual(['grown', 'moved', 'read']);
  });

  test('nor are its project and its HSM state', async () => {
    const file = { projid: 7, hsm: HSM.archived };
    const fs = makeLustre({ same: file, moved: file, dirty: file });
    const shown = (project: string, state: number) => ({
      xattrs: { 'trusted.project': project, 'trusted.hsm': encodeHsm(HSM.archived | state) },
    });
    const client = makeClient(fs, {
      same: shown('7', 0),
      moved: shown('8', 0),
      dirty: shown('7', HSM.dirty),
    });
    await client.find(fs.mdts, '-projid 7 -hsm-state archived ! -hsm-state dirty -delete');
    expect(client.left()).toEqual(['dirty', 'moved']);
  });

  test('a file of unknown size is never taken for empty, but can be asked for', async () => {
    const { fs, client } = system({ f: { size: MiB, som: 'none' } });
    const empty = await client.find(fs.mdts, '-type f -size 0 -delete');
    expect([empty.status, client.left()]).toEqual([1, ['f']]);
    const asked = await client.find(fs.mdts, '-unknown size -exec stat -c%s {} +');
    expect(records(asked)).toEqual([`${MiB}`]);
  });

  const remote = { 'top/mid/remote/': { mdt: 1 }, 'top/mid/remote/f': {} };

  test('the client names the ancestors on another MDT', async () => {
    const { fs, client } = system(remote);
    const result = await client.find(fs.mdts.slice(1), '-path top/* -print-absolute-path -delete');
    expect(records(result)).toEqual([`${client.dir}/top/mid/remote`, `${client.dir}/top/mid/remote/f`]);
    expect([result.stderr, client.left()]).toEqual(['', ['top', 'top/mid']]);
  });

  test('where it will not, the way leads through .lustre/fid', async () => {
    const { fs, client } = system(remote, 'unprivileged');
    const result = await client.find(fs.mdts.slice(1), '-name f -exec echo {} ; -delete');
    expect(records(result)).toEqual([`${client.dir}/.lustre/fid/${fs.fid('top/mid')}/remote/f`]);
    expect(result.stderr).toContain('user_fid2path');
    expect(client.left()).toEqual(['top', 'top/mid', 'top/mid/remote']);
  });

  test('an OST object stands for its file only while the file uses it, and matches too', async () => {
    const wide = { size: 3 * MiB, layout: { count: 2 } };
    const tree = {
      'd/wide': wide,
      other: { linkTo: 'd/wide' },
      tail: { ...wide, size: MiB + 1 },
      tiny: { size: 1 },
      migrated: { size: 1 },
    };
    const fs = makeLustre(tree, { osts: 2 });
    const shown = (path: keyof typeof tree, layout = path) => ({
      ...tree[path],
      xattrs: { 'trusted.lov': layoutOf(fs, layout) },
    });
    const client = makeClient(fs, {
      ...tree,
      'd/wide': shown('d/wide'),
      tail: shown('tail'),
      tiny: shown('tiny'),
      migrated: shown('migrated', 'tiny'),
    });
    const named = await client.find(fs.osts, '--each-link -size +1025k -print');
    expect(records(named)).toEqual(['d/wide', 'other']);
    const once = await client.find(fs.osts, '-exec echo {} +');
    expect(once.stdout.toString().trim().split(' ').sort()).toEqual(
      ['d/wide', 'tail', 'tiny'].map((path) => `${client.dir}/${path}`),
    );

    const small = await client.find(fs.osts, '-size 1c -delete -print');
    expect(records(small)).toEqual(['tiny']);
    expect(small.stderr).toContain('2 files left alone');
    await client.find(fs.osts, '--all-inodes -delete');
    expect(client.left()).toEqual(['d', 'migrated']);
  });

  test('the files of the MDT itself are never touched', async () => {
    const { fs, client } = system({ f: {} });
    const result = await client.find(fs.mdts, '--all-inodes -delete -print');
    expect([result.status, records(result), client.batches()]).toEqual([0, ['f'], [1]]);
  });
});

test('the mount is chosen by the whole name of the file system', async () => {
  const { mdt } = makeLustre({ f: {} }, { fsname: 'lustre2' });
  const mountinfo = ['lustre', 'lustre2']
    .map((name, n) => `${30 + n} 1 0:${50 + n} / /mnt/${name} rw - lustre mgs@tcp:/${name} rw\n`)
    .join('');
  expect(records(await find(mdt.path, ['-name', 'f', '-print-absolute-path'], { mountinfo }))).toEqual([
    '/mnt/lustre2/f',
  ]);
});

import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { findClientMount } from '../../runtime/devices/client-mount.js';
import { parseMountTable } from '../../runtime/devices/mount-table.js';
import { formatDeviceNumber, parseDeviceNumber } from '../../runtime/devices/storage.js';
import { makeExt, makeLustre, mount, records, requires, scratch, tool } from '../support/index.js';
import { cli, find } from '../support/run.js';
import { expectRefusal } from './refusal.js';

const ROOT_LINE = '1 0 8:1 / / rw - xfs /dev/root rw';
const client = (id: number, point: string, source: string, { root = '/', parent = 1 } = {}) =>
  `${id} ${parent} 0:${id} ${root} ${point} rw shared:7 - lustre ${source} rw,flock`;

function detected(fsname: string, ...lines: string[]) {
  const { mount, mountRoot } = findClientMount(
    parseMountTable([ROOT_LINE, ...lines].join('\n')),
    { fsname },
    undefined,
  );
  return mount && [String(mount), String(mountRoot)];
}

describe('the mount of a Lustre file system', () => {
  test('is chosen by its whole name', () => {
    const lines = [client(30, '/a', 'mgs@tcp:/lustre'), client(31, '/b', 'm1@o2ib:m2@o2ib:/lustre2')];
    expect(detected('lustre2', ...lines)).toEqual(['/b', '']);
    expect(detected('lustre', ...lines.toReversed())).toEqual(['/a', '']);
    expect(detected('lust', ...lines)).toBeUndefined();
  });

  test('is a full one if there is one', () => {
    const partial = [
      client(30, '/sub', 'm@tcp:/fs/home/x'),
      client(31, '/bind', 'm@tcp:/fs/home', { root: '/y/z' }),
    ];
    expect(detected('fs', ...partial, client(32, '/all', 'm@tcp:/fs/'))).toEqual(['/all', '']);
    expect(detected('fs', ...partial)).toEqual(['/sub', 'home/x']);
    expect(detected('fs', partial[1])).toEqual(['/bind', 'home/y/z']);
  });

  test('is a writable one of the root, if there is one', () => {
    const bound = client(30, '/ro', 'm@tcp:/fs').replace(' rw ', ' ro,relatime ');
    const mounted = client(31, '/also-ro', 'm@tcp:/fs').replace('rw,flock', 'ro,flock');
    const partial = client(32, '/sub', 'm@tcp:/fs/home');
    expect(detected('fs', bound, mounted, partial, client(33, '/rw', 'm@tcp:/fs'))).toEqual(['/rw', '']);
    expect(detected('fs', partial, bound)).toEqual(['/ro', '']);
  });

  test('knows where other file systems cover its files', () => {
    const lines = [
      ROOT_LINE,
      client(30, '/fs', 'm@tcp:/fs'),
      '31 30 0:31 / /fs/a/b rw - tmpfs none rw',
      '32 30 0:30 /elsewhere /fs/c rw - lustre m@tcp:/fs rw',
      '33 30 0:30 /same /fs/same ro - lustre m@tcp:/fs rw',
      '34 33 0:34 / /fs/same/d rw - tmpfs none rw',
      '35 1 0:35 / /fsx rw - tmpfs none rw',
    ];
    const { mountCovers } = findClientMount(parseMountTable(lines.join('\n')), { fsname: 'fs' }, undefined);
    expect(mountCovers?.map(String)).toEqual(['a/b', 'c', 'same/d']);
  });

  test('is never a server mount, or NFS', () => {
    const nfs = '31 1 0:31 / /nfs rw - nfs4 host:/fs rw';
    expect(detected('fs', client(30, '/mdt', '/dev/fs'), nfs)).toBeUndefined();
  });

  test('has its escapes undone', () => {
    expect(detected('fs', client(30, '/my\\040fs\\134', 'm@tcp:/fs'))).toEqual(['/my fs\\', '']);
  });

  test('is not one that another mount covers', () => {
    const covered = client(30, '/mnt/fs', 'm@tcp:/fs');
    expect(detected('fs', covered, '31 30 0:31 / /mnt/fs rw - tmpfs none rw')).toBeUndefined();
    expect(detected('fs', covered, '31 1 0:31 / /mnt rw - tmpfs none rw')).toBeUndefined();
    expect(detected('fs', covered, '31 1 0:31 / /mnt/f rw - tmpfs none rw')).toEqual(['/mnt/fs', '']);
    const automount = '29 1 0:29 / /mnt/fs rw - autofs systemd-1 rw';
    expect(detected('fs', automount, client(30, '/mnt/fs', 'm@tcp:/fs', { parent: 29 }))).toEqual([
      '/mnt/fs',
      '',
    ]);
  });
});

test.each([
  ['8:1', 0x801n],
  ['259:300', 0x11032cn],
  ['4096:0', 0x1000_0000_0000n],
])('device %s has the st_dev that makedev(3) gives', (text, id) => {
  expect([parseDeviceNumber(text), formatDeviceNumber(id)]).toEqual([id, text]);
});

describe('an MDT', () => {
  const mdt = makeLustre({ 'd/f': {} }, { fsname: 'lustre2' }).mdt.path;
  const words = ['-type', 'f', '-print-absolute-path'];
  const [first, second] = [scratch(), scratch()];
  const mountinfo = [
    ROOT_LINE,
    client(30, first, 'm@tcp:/lustre'),
    client(31, second, 'm@tcp:/lustre2'),
  ].join('\n');

  test('prints paths under the mount of its own file system', async () => {
    expect(records(await find(mdt, words, { mountinfo }))).toEqual([`${second}/d/f`]);
    expect(records(await find(mdt, ['-type', 'f', '-printf', '%H\n'], { mountinfo }))).toEqual([second]);
  });

  test.each([[['-delete']], [['-exec', 'true', '{}', ';']], [['-print-absolute-path']]])(
    'without a client refuses %j, and creates no file',
    async (action) => {
      const list = join(scratch(), 'list');
      const result = await cli(['find', mdt, '-fprint', list, ...action]);
      expectRefusal(result, `${action[0]} needs a client mount of the Lustre file system lustre2`);
      expect(existsSync(list)).toBe(false);
    },
  );

  test('refuses a --client-mount that cannot be its own', async () => {
    expectRefusal(
      await find(mdt, words, { mountinfo, clientMount: first }),
      'belongs to lustre, not to lustre2',
    );
    expectRefusal(await cli(['find', '--client-mount', scratch(), mdt]), 'is not a client mount of lustre2');
    expectRefusal(await cli(['find', '--client-mount', mdt, mdt]), 'is not a directory');
    expectRefusal(await cli(['find', '--client-mount=/no/such', mdt]), 'does not exist');
  });

  test('accepts a re-exported client', async () => {
    const dir = scratch();
    mkdirSync(join(dir, '.lustre'));
    expect(records(await cli(['find', `--client-mount=${dir}/`, mdt, ...words]))).toEqual([`${dir}/d/f`]);
  });
});

requires('mount').describe('plain ext', () => {
  const original = makeExt({ 'in/f': {}, 'out/g': {} });
  const absolute = ['-name', 'f', '-print-absolute-path'];

  test('is found by its backing file and by its loop device', async () => {
    const image = original.copy();
    expectRefusal(await cli(['find', image.path, ...absolute]), `needs ${image.path} to be mounted`);
    const { dir } = mount(image);
    const loop = tool('findmnt', ['-no', 'SOURCE', dir]).stdout.toString().trim();
    for (const device of [image.path, loop]) {
      expect(records(await cli(['find', device, ...absolute]))).toEqual([`${dir}/in/f`]);
    }
    expect(records(await cli(['find', image.path, '-samefile', `${dir}/in/f`]))).toEqual(['in/f']);
  });

  test('is seen through a bind mount of a subdirectory, once no whole mount is left', async () => {
    const image = original.copy();
    const whole = mount(image);
    const bound = scratch();
    tool('mount', ['--bind', `${whole.dir}/in`, bound]);
    onTestFinished(() => void tool('umount', [bound]));
    expect(records(await cli(['find', image.path, ...absolute]))).toEqual([`${whole.dir}/in/f`]);
    whole.unmount();
    expect(records(await cli(['find', image.path, ...absolute]))).toEqual([`${bound}/f`]);
    expect(records(await cli(['find', image.path, '-name', 'g', '-print-absolute-path']))).toEqual([]);
  });

  test('takes the mount of its origin for a snapshot, but no other', async () => {
    const { dir } = mount(original.copy());
    const run = (clientMount: string, device: string) =>
      cli(['find', '--client-mount', clientMount, device, ...absolute]);
    expect(records(await run(dir, original.path))).toEqual([`${dir}/in/f`]);
    expectRefusal(await run(`${dir}/in`, original.path), `is not a mount point; give ${dir}`);
    const stranger = original.copy().path;
    tool('tune2fs', ['-f', '-O', 'metadata_csum_seed', '-U', 'random', stranger]);
    expectRefusal(await run(dir, stranger), `is not a mount of ${stranger}`);
  });
});

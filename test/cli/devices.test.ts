import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findByTag } from '../../runtime/devices/tags.js';
import { makeExt, makeLustre, mount, records, requires, scratch, tool } from '../support/index.js';
import { cli, find } from '../support/run.js';
import { expectRefusal } from './refusal.js';

const plain = makeExt({ file: {} }, { label: 'inoq test/1' });
const lustre = makeLustre({ file: {} }, { osts: 1 });

describe('a device that cannot be scanned', () => {
  test('is missing', async () => {
    expectRefusal(await cli(['find', '/no/such/device']), /\/no\/such\/device.*no such file/i);
  });

  test('is no file system', async () => {
    const file = join(scratch(), 'text');
    writeFileSync(file, 'text\n'.repeat(10_000));
    expectRefusal(await cli(['find', file]), /ext2/);
  });

  test('is a directory on another kind of file system', async () => {
    expectRefusal(await cli(['find', '/proc']), '/proc is a directory; it is on proc, of type proc');
  });

  test('is a directory of a Lustre client', async () => {
    const dir = scratch();
    const mountinfo = `30 1 0:50 / ${dir} rw - lustre mgs@tcp:/home rw`;
    expectRefusal(
      await find(dir, [], { mountinfo }),
      'the Lustre file system home, and this host cannot read home-MDT0000',
    );
  });

  test('is a ZFS dataset', async () => {
    const mountinfo = '30 1 0:50 / /mnt/mdt0 ro - lustre tank/mdt0 ro,svname=fs-MDT0000';
    expectRefusal(await find('tank/mdt0', [], { mountinfo }), 'tank/mdt0 is a ZFS dataset');
    expectRefusal(await cli(['find', 'pool/mdt0'], { cwd: scratch() }), 'If it is a ZFS dataset');
  });
});

describe('devices that do not belong together', () => {
  test('one file under two names', async () => {
    const link = join(scratch(), 'link');
    symlinkSync(plain.path, link);
    expectRefusal(await cli(['find', plain.path, link]), 'given twice');
  });

  test('two copies of one target', async () => {
    expectRefusal(await find([lustre.mdt.path, lustre.mdt.copy().path]), 'testfs-MDT0000 is given twice');
  });

  test('--with a target of another file system, or no target', async () => {
    const other = makeLustre({}, { fsname: 'other' }).mdt.path;
    expectRefusal(await cli(['find', '--with', other, lustre.osts[0].path]), 'never joined');
    expectRefusal(await cli(['find', '--with', plain.path, lustre.mdt.path]), 'is not a Lustre MDT or OST');
  });

  test('--with takes one value, so the next word is a device to list', async () => {
    expect(records(await cli(['find', '--with', lustre.mdt.path, lustre.osts[0].path]))).toEqual(['file']);
  });
});

describe('a journal that needs recovery', () => {
  test('gets one warning on a device that is not mounted', async () => {
    const image = makeExt({ file: {} }, { features: 'has_journal' });
    image.edit(['feature needs_recovery']);
    const result = await cli(['find', image.path, '-type', 'f']);
    expect(result.stderr).toMatch(/^inoq: warning: .*the journal needs recovery.*\n$/);
    expect([records(result), result.status]).toEqual([['file'], 0]);
    const mountinfo = `30 1 0:50 / /mnt/mdt0 ro - lustre ${image.path} ro`;
    expect((await find(image.path, [], { mountinfo })).stderr).toBe('');
  });

  requires('mount').test('is normal on one that is', async () => {
    const image = makeExt({ file: {} }, { features: 'has_journal' });
    mount(image, 'rw');
    const { stdout } = await cli(['info', '--json', image.path]);
    expect(JSON.parse(stdout.toString()).needs_recovery).toBe(true);
    expect((await cli(['find', image.path])).stderr).toBe('');
  });
});

test('a device can have a name that is not UTF-8', async () => {
  const dir = scratch();
  symlinkSync(plain.path, Buffer.concat([Buffer.from(`${dir}/`), Buffer.of(0xfe)]));
  expect(records(await cli(['find', `${dir}/\udcfe`, '-type', 'f']))).toEqual(['file']);
});

requires('blkid').describe('LABEL= and UUID=', () => {
  const blkid = tool('sh', ['-c', 'command -v blkid']).stdout.toString().trim();

  /** The real blkid, confined to some images. */
  function seeing(...images: string[]) {
    const dir = scratch();
    writeFileSync(join(dir, 'blkid'), `#!/bin/sh\nexec ${blkid} "$@" ${images.join(' ')}\n`, { mode: 0o755 });
    return { env: { PATH: `${dir}:${process.env.PATH}` } };
  }

  test('find the device', async () => {
    const uuid = tool(blkid, ['-o', 'value', '-s', 'UUID', plain.path]).stdout.toString().trim();
    for (const tag of ['LABEL=inoq test/1', `UUID=${uuid.toUpperCase()}`]) {
      const result = await cli(['find', tag, '-name', 'lost*'], seeing(lustre.mdt.path, plain.path));
      expect(records(result)).toEqual(['lost+found']);
    }
  });

  test('must fit exactly one', async () => {
    const options = seeing(plain.path, plain.copy().path);
    expectRefusal(await cli(['find', 'LABEL=inoq none'], options), /no block device.* has LABEL=inoq none/);
    expectRefusal(await cli(['info', 'LABEL=inoq test/1'], options), 'fits several devices');
  });

  test("follow udev's link, whose name is escaped", () => {
    const links = scratch();
    mkdirSync(join(links, 'by-label'));
    symlinkSync(plain.path, join(links, 'by-label/inoq\\x20test\\x2f1'));
    expect(findByTag('LABEL=inoq test/1', links)).toBe(plain.path);
  });
});

test('a device that a glob has pushed out of --with gets a warning', async () => {
  const { mdt, osts } = makeLustre({ file: {} }, { osts: 2 });
  const [first, second] = osts.map(({ path }) => path);
  expect((await cli(['find', '--with', first, second, mdt.path])).stderr).toContain(
    `${second} is listed too`,
  );
  expect((await cli(['find', `--with=${first}`, `--with=${second}`, mdt.path])).stderr).toBe('');
});

test('-help works as in GNU find', async () => {
  expect((await cli(['find', '-help'])).stdout.toString()).toContain('--thread-count');
});

describe('an MDT and OSTs that are all listed', () => {
  const fs = makeLustre({ file: { size: 5 } }, { osts: 2 });
  const [mdt, ost0, ost1] = [fs.mdt, ...fs.osts].map(({ path }) => path);

  test.each([[['-summarize', 'uid']], [['-count']], [['-top', '3', 'size']], [['-print-file-fid']]])(
    'get one warning with %j',
    async (words) => {
      const { stderr } = await find([ost0, mdt, ost1], ['-type', 'f', ...words]);
      expect(stderr.match(/warning: .* are both listed, so a file is .* again .* --with\n/g)).toHaveLength(1);
    },
  );

  test('get it from inoq scan too', async () => {
    expect((await cli(['scan', '--print-file-fid', mdt, ost0])).stderr).toContain('are both listed');
  });

  test('name the word that --with did not take, wherever it stands', async () => {
    expect((await cli(['find', mdt, '--with', ost0, ost1, '-false'])).stderr).toContain(
      `${ost1} is listed too`,
    );
  });

  test('are no matter if the OSTs are joined, alone, or of another file system', async () => {
    const other = makeLustre({}, { fsname: 'other' }).mdt.path;
    expect((await find(mdt, ['-false'], { with: [ost0, ost1] })).stderr).toBe('');
    expect((await find([ost0, ost1, other, plain.path], ['-false'])).stderr).toBe('');
  });
});

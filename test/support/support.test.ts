// The fixtures are only as good as their likeness to the real thing.
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fromBytes } from '../../grammar/bytes.js';
import * as s from './index.js';
import { layOut } from './layouts.js';

const tree = {
  ...Object.fromEntries(s.AWKWARD_NAMES.map((name) => [`odd/${name}`, {}])),
  'a/file': {
    content: 'hello',
    uid: 70_000,
    gid: 5,
    mode: 0o4750,
    mtime: -1_500_000_000n,
    atime: 2 ** 32 + 5,
  },
  'a/sparse': { size: 5 * s.GiB, xattrs: { 'user.short': 'a"\\\n\0', 'user.long': 'v'.repeat(600) } },
  'line\nbreak/again': { linkTo: 'a/file' },
  link: { target: 'a/file' },
  socket: { type: 's' },
  disk: { type: 'b', device: [8, 1] },
} satisfies s.Tree;

describe('the builder', () => {
  s.requires('mount').test('stores what the kernel then shows', () => {
    s.withMount(s.makeExt(tree).check(), 'ro', (dir) => {
      const names = readdirSync(join(dir, 'odd'), 'buffer').map(fromBytes);
      expect(names.sort()).toEqual([...s.AWKWARD_NAMES].sort());
      expect(lstatSync(join(dir, 'line\nbreak/again'), { bigint: true })).toMatchObject({
        uid: 70_000n,
        gid: 5n,
        mode: 0o104750n,
        nlink: 2n,
        size: 5n,
        mtimeNs: -1_500_000_000n,
        atimeNs: (2n ** 32n + 5n) * 10n ** 9n,
      });
      expect(readlinkSync(join(dir, 'link'))).toBe('a/file');
      expect(lstatSync(join(dir, 'socket')).isSocket()).toBe(true);
    });
  });

  test('makes clean Lustre targets, with objects that add up to the file', () => {
    const fs = s.makeLustre(
      {
        'remote/': { mdt: 1 },
        'striped/': { shards: [0, 1] },
        'striped/a': { size: 3.5 * s.MiB, layout: { count: 2 } },
        'striped/b': { size: 3 * s.MiB, layout: { components: [{ end: 2 * s.MiB }, { osts: [1, 0] }] } },
        'remote/c': { linkTo: 'striped/a' },
        old: { igif: true },
      },
      { osts: 2 },
    );
    for (const image of [...fs.mdts, ...fs.osts]) image.check();
    expect(fs.objects('striped/a').map(({ size }) => size / s.MiB)).toEqual([2, 1.5]);
    expect(fs.objects('striped/b').map(({ size }) => size / s.MiB)).toEqual([2, 2, 0]);
    expect(s.clientInode(fs.fid('old'))).toBe(BigInt(fs.locate('old').ino));
  });
});

s.requires('real-images').describe('the encoders give the bytes of a real file system', () => {
  const { mdts, osts } = s.realLustre('disk2_10');
  const stored = (image, path, name) => {
    const file = join(s.scratch(), 'value');
    image.debugfs([name ? `ea_get -f ${file} ${path} trusted.${name}` : `dump ${path} ${file}`]);
    return readFileSync(file);
  };
  const remote = 'REMOTE_PARENT_DIR/0x240000402:0x1:0x0';
  const shard = 'REMOTE_PARENT_DIR/0x200000401:0x3:0x0';
  const pflFile = '[0x240000bd0:0x4:0x0]';

  test('lma, link and lmv', () => {
    const { remoteParent, striped } = s.LMA_INCOMPAT;
    expect(stored(mdts[0], shard, 'lma')).toEqual(
      s.encodeLma('[0x200000401:0x3:0x0]', { incompat: remoteParent | striped }),
    );
    expect(stored(mdts[0], `${shard}/init.d/README`, 'link')).toEqual(
      s.encodeLink([{ parent: '[0x200000402:0x1:0x0]', name: 'README' }]),
    );
    expect(stored(mdts[0], shard, 'lmv')).toEqual(s.encodeLmv('shard', { count: 2, index: 1 }));
    expect(stored(mdts[1], 'REMOTE_PARENT_DIR/0x240000402:0x3c:0x0', 'lmv')).toEqual(
      s.encodeLmv('master', { count: 2, index: 1 }),
    );
  });

  test('plain and composite layouts', () => {
    expect(stored(mdts[0], `${shard}/init.d/README`, 'lov')).toEqual(
      s.encodePlainLayout({ file: '[0x200000402:0x5:0x0]', slots: [{ ost: 1, object: 3 }] }),
    );
    const objects = ['[0x280000400:0x43:0x0]', '[0x2c0000400:0x42:0x0]'];
    const components = [{ end: 2 * s.MiB }, { osts: [1], stripeSize: 2 * s.MiB }];
    const encoded = layOut({ components }, 0, (ost) => objects[ost]).encode(pflFile);
    expect(stored(mdts[1], `${remote}/pfl_dir/pfl_file`, 'lov')).toEqual(encoded);
  });

  test('an object’s owner, and mountdata', () => {
    const component = { id: 2, start: 2 * s.MiB, end: s.EOF };
    const owner = { fid: pflFile, stripeSize: 2 * s.MiB, component };
    expect(stored(osts[1], s.objectPath('[0x2c0000400:0x42:0x0]'), 'fid')).toEqual(s.encodeOwner(owner, 44));
    expect(stored(mdts[1], 'CONFIGS/mountdata').subarray(24, 128)).toEqual(
      s.encodeMountdata('t32fs', 'MDT', 1).subarray(24, 128),
    );
  });
});

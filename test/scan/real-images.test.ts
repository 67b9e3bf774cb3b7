// The oracle is what a real client's `ls` showed.
import { expect, test } from 'vitest';
import { clientInode, EOF, MiB, REAL_NAMES, realLustre, records, requires } from '../support/index.js';
import { json, list, partial, scan } from './harness.js';

const HOLDERS = { disk2_9: ['.'], disk2_10: ['.', 'remote_dir', 'striped_dir_old'] };

for (const name of REAL_NAMES) {
  requires('real-images').describe(name, () => {
    const { mdts, osts, listing } = realLustre(name);
    const files = listing.filter(({ mode }) => mode.startsWith('-'));
    const listed = `${HOLDERS[name].map((path) => `! -path ${path}`).join(' ')}`;

    test('lists what the client listed, and the directories that hold it', async () => {
      const result = await scan(mdts);
      expect(records(result)).toEqual([...HOLDERS[name], ...listing.map(({ path }) => path)].sort());
      expect(result).toMatchObject({ stderr: '', status: 0 });
    });

    test('gives each file the FID, mode, links, owner and target that the client saw', async () => {
      const lines = await list(mdts, `${listed} -printf '%p %{fid} %M %n %U %G %l\\n'`);
      expect(lines.map((line) => line.replace(/\[.*\]/, (self) => `${clientInode(self)}`))).toEqual(
        listing.map((f) => `${f.path} ${f.inode} ${f.mode} ${f.links} ${f.uid} ${f.gid} ${f.target}`).sort(),
      );
    });

    test('does not know sizes from the MDTs alone', async () => {
      expect(await partial(mdts, '-type f -size -1000G')).toEqual({ lines: [], undecided: files.length });
    });

    test('with the OSTs joined, has every size and modification time', async () => {
      expect(await list(mdts, `${listed} -printf '%p %s %Ts\\n'`, { with: osts })).toEqual(
        listing.map(({ path, size, mtime }) => `${path} ${size} ${mtime}`).sort(),
      );
    });

    test('finds the owners of the OSTs’ objects', async () => {
      const owners = new Set((await list(osts, '-print-file-fid')).map(clientInode));
      const inodes = (some) => some.map(({ inode }) => inode);
      expect(inodes(files)).toEqual(expect.arrayContaining([...owners]));
      expect([...owners]).toEqual(expect.arrayContaining(inodes(files.filter(({ size }) => size > 0))));
    });

    test('names each object’s file, with the MDTs joined', async () => {
      const pathOf = new Map(files.map(({ inode, path }) => [inode, path]));
      const objects = await json(osts, '-print-json file_fid,path', { with: mdts });
      expect(objects).toHaveLength((await list(osts, '-print-self-fid')).length);
      for (const object of objects) expect(object.path).toBe(pathOf.get(clientInode(object.file_fid)));
    });

    test('names files from their dirdata entries when they have no link xattr', async () => {
      const bare = mdts.map((mdt) => mdt.copy());
      for (const mdt of bare) {
        for (const ino of await list(mdt, "-xattr trusted.link -printf '%i\\n'")) {
          mdt.patchInode(Number(ino), (inode) => inode.write('gone', inode.indexOf('link', 128)));
        }
      }
      expect(await list(bare, '-xattr trusted.link')).toEqual([]);
      expect(await list(bare)).toEqual(await list(mdts));
    });

    test('takes no xattr magic for a project', async () => {
      expect(await list(mdts, '-projid +1000000')).toEqual([]);
    });
  });
}

requires('real-images').describe('one MDT of disk2_10', () => {
  const { mdts } = realLustre('disk2_10');

  test('reaches files through the FID of an ancestor on the other', async () => {
    expect(await list(mdts[0], '-name README')).toEqual(['.lustre/fid/[0x240000402:0x3c:0x0]/init.d/README']);
  });

  test('names them with the other joined', async () => {
    expect(await list(mdts[0], '-name README', { with: mdts[1] })).toEqual(['striped_dir_old/init.d/README']);
  });

  test('decodes the progressive layout', async () => {
    expect(await list(mdts, "-component-count 2 -type f -printf '%p %Lc %LS %Lo\\n'")).toEqual([
      'remote_dir/pfl_dir/pfl_file 1 2097152 [0][1]',
    ]);
  });

  test('describes layouts in JSON', async () => {
    const component = (id, start, end, size, fid) =>
      `{"id":${id},"mirror":0,"flags":["init"],"_flags":16,"start":${start},"end":${end},"pattern":["raid0"],` +
      `"_pattern":1,"stripe_count":1,"stripe_size":${size},"objects":[{"ost":${id - 1},"fid":"${fid}"}]}`;
    expect(await list(mdts, '-name pfl_file -print-json lov')).toEqual([
      '{"lov":{"kind":"composite","generation":3,"mirror_count":1,"mirror_state":"none","components":[' +
        `${component(1, 0, 2 * MiB, MiB, '[0x280000400:0x43:0x0]')},` +
        `${component(2, 2 * MiB, EOF, 2 * MiB, '[0x2c0000400:0x42:0x0]')}]}}`,
    ]);
    expect(await json(mdts, '-print-json lmv')).toMatchObject([
      { lmv: { kind: 'master', stripe_count: 2, mdt_index: 1, hash: 'fnv_1a_64' } },
    ]);
  });

  test('merges the striped directory’s link count', async () => {
    expect(await list(mdts, "-mdt-count 2 -printf '%p %n %s %Lh\\n'")).toEqual([
      'striped_dir_old 10 8192 fnv_1a_64',
    ]);
  });
});

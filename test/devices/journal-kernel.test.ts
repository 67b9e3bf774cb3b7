// Crashes of file systems that this kernel has mounted. The kernel's own recovery gives the right answers.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gnuFind } from '../scan/gnu-find.js';
import { list, scan } from '../scan/harness.js';
import { Image, KiB, MiB, mount, records, requires, scratch, tool, withMount } from '../support/index.js';
import { cli, find } from '../support/run.js';
import { commit, EVERYTHING, Log, recoveredByE2fsck } from './journal-images.js';
import { damaged } from './outcomes.js';

function formatted(options: string): Image {
  const path = join(scratch(), 'image');
  tool('mke2fs', [
    '-q',
    '-t',
    'ext4',
    '-I',
    '256',
    '-E',
    'lazy_itable_init=0',
    ...options.split(' '),
    path,
    '40M',
  ]);
  return new Image(path);
}

/** The image as a power cut would leave it after `work`, which ends with a commit. */
function crash(image: Image, options: string, work: (dir: string) => void): Image {
  return withMount(image, `${options},commit=600`, (dir) => {
    work(dir);
    tool('xfs_io', ['-x', '-c', 'shutdown', dir]);
    return image.copy();
  });
}

/** Directory blocks are freed and become file data, which only revoke records keep from being overwritten. */
function churn(dir: string, rounds: number): void {
  for (let round = 0; round < rounds; round++) {
    const home = join(dir, `round${round}`);
    for (let n = 0; n < 12; n++) {
      fs.mkdirSync(join(home, `d${n}`), { recursive: true });
      fs.writeFileSync(join(home, `d${n}/file`), 'x'.repeat(n * 300));
      fs.symlinkSync(`${round}`.repeat(n * 9 + 1), join(home, `d${n}/link`));
    }
    fs.linkSync(join(home, 'd1/file'), join(dir, `kept${round}`));
    fs.renameSync(join(home, 'd2'), join(dir, `moved${round}`));
    if (round > 1) fs.rmSync(join(dir, `round${round - 2}`), { recursive: true });
    commit(home);
  }
}

const byKernel = (image: Image, words = EVERYTHING, options = 'rw'): string[] =>
  withMount(image.copy(), options, (dir) => records(gnuFind(dir, [words], 'C')[0] ?? Buffer.alloc(0)));

const byInoq = (image: Image, words = EVERYTHING): Promise<string[]> =>
  list(image, words, { eachLink: true });

const infoOf = async (image: Image) => JSON.parse(`${(await cli(['info', '--json', image.path])).stdout}`);

function withLoopDevice<T>(path: string, use: (device: string) => Promise<T>): Promise<T> {
  const device = `${tool('losetup', ['--find', '--show', path]).stdout}`.trim();
  return use(device).finally(() => tool('losetup', ['--detach', device]));
}

requires('mount', 'xfs_io', 'setfattr').describe('after a crash', () => {
  test.each([
    ['-b 4096', 'rw'],
    ['-b 2048 -O ^64bit,inline_data', 'data=journal'],
    ['-b 1024 -O ^metadata_csum', 'data=writeback,journal_async_commit'],
    ['-b 4096 -O meta_bg,^resize_inode', 'data=writeback,journal_async_commit'],
    ['-b 1024 -O ^extent,^64bit,^flex_bg,^metadata_csum', 'rw'],
  ])('with %s and %s, the answer is that of the recovered image', async (shape, options) => {
    const image = crash(formatted(shape), options, (dir) => churn(dir, 8));
    // The kernel may have begun to write blocks to their places, but the replay is not to rely on that.
    image.patchBlock(image.blocks(2)[0] ?? 0, (block) => block.fill(0));
    const answer = await byInoq(image);
    expect(answer).toContainEqual(expect.stringMatching(/^moved7\/link /));
    expect(answer).toEqual(byKernel(image));
    expect(answer).toEqual(await byInoq(recoveredByE2fsck(image)));
  });

  test('the heartbeat that this host has left does not hold up the replay', async () => {
    const image = crash(formatted('-b 4096 -O mmp'), 'rw', (dir) => churn(dir, 2));
    expect((await infoOf(image)).recovery.state).toBe('replayed');
  });

  test('a log that has gone round its ring is followed', async () => {
    const base = formatted('-b 1024 -J size=1');
    const image = crash(base, 'rw', (dir) => {
      const isWrapped = (places: number[]): boolean => (places.at(-1) ?? 0) < (places[0] ?? 0);
      for (let n = 0; !isWrapped(new Log(base).places('commit')); n++) {
        fs.mkdirSync(join(dir, `${n}`));
        churn(join(dir, `${n}`), 3);
      }
    });
    expect(await byInoq(image)).toEqual(byKernel(image));
  });

  test.each(['orphan_file', '^orphan_file'])(
    'with %s, files that were open without a name are gone',
    async (feature) => {
      const image = formatted(`-b 1024 -O ${feature}`);
      const copy = withMount(image, 'rw', (dir) => {
        const held = ['a', 'b', 'c'].map((name) => fs.openSync(join(dir, name), 'w'));
        for (const descriptor of held) fs.writeSync(descriptor, 'x'.repeat(5000));
        for (const descriptor of held) fs.fsyncSync(descriptor);
        for (const name of ['a', 'c']) fs.unlinkSync(join(dir, name));
        commit(dir);
        tool('xfs_io', ['-x', '-c', 'shutdown', dir]);
        const taken = image.copy();
        for (const descriptor of held) fs.closeSync(descriptor);
        return taken;
      });
      expect(await byInoq(copy)).toEqual(byKernel(copy));
      const { recovery, free_inodes, free_blocks } = await infoOf(copy);
      expect(recovery.orphans).toBe(2);
      withMount(copy, 'rw', () => undefined);
      expect(await infoOf(copy)).toMatchObject({ free_inodes, free_blocks });
    },
  );

  test.each(['-I 128', '-I 1024 -O inline_data', '-O bigalloc -C 4096'])(
    'with %s, such files take along the xattr blocks and EA inodes that only they use',
    async (shape) => {
      const image = formatted(`-b 1024 -O ea_inode ${shape}`);
      const copy = withMount(image, 'rw', (dir) => {
        // Equal xattrs are stored once.
        const values = { own: 'a', twin: 'b', otherTwin: 'b', sharer: 'c', kept: 'c' };
        const held = Object.entries(values).map(([name, letter]) => {
          const path = join(dir, name);
          const descriptor = fs.openSync(path, 'w');
          tool('setfattr', ['-n', 'user.large', '-v', letter.repeat(9000), path]);
          if (name !== 'kept') fs.unlinkSync(path);
          return descriptor;
        });
        tool('xfs_io', ['-x', '-c', 'shutdown -f', dir]);
        const taken = image.copy();
        for (const descriptor of held) fs.closeSync(descriptor);
        return taken;
      });
      const contents = async () => {
        const { free_inodes, free_blocks } = await infoOf(copy);
        return {
          free_inodes,
          free_blocks,
          inodes: await list(copy, ['-printf', '%i\n'], { allInodes: true }),
        };
      };
      expect((await infoOf(copy)).recovery.orphans).toBe(4);
      const replayed = await contents();
      withMount(copy, 'rw', () => undefined);
      expect(replayed).toEqual(await contents());
    },
  );

  test.each(['extent', '^extent,^64bit', 'bigalloc -C 4096'])(
    'with %s, files that were being truncated lose their blocks',
    async (feature) => {
      const image = formatted(`-b 1024 -O ^orphan_file,${feature}`);
      const sizes = [0, 1, 13 * KiB, 300 * KiB, 700 * KiB + 1, 4 * MiB];
      const inodes = withMount(image, 'rw', (dir) =>
        sizes.map((size) => {
          const descriptor = fs.openSync(join(dir, `${size}`), 'w');
          // With holes, so that the map has blocks of its own.
          for (let at = 0; at < 2 * MiB; at += 11 * KiB) fs.writeSync(descriptor, 'x'.repeat(3 * KiB), at);
          fs.closeSync(descriptor);
          return fs.statSync(join(dir, `${size}`)).ino;
        }),
      );
      const words = ['-type', 'f', '-printf', '%p %s %b\n'];
      image.edit(
        sizes.flatMap((size, n) => [`sif ${size} size ${size}`, `sif ${size} dtime @${inodes[n + 1] ?? 0}`]),
      );
      const untruncated = await byInoq(image, words);
      image.edit([`ssv last_orphan ${inodes[0]}`, 'feature needs_recovery']);
      expect(await byInoq(image, words)).toEqual(byKernel(image, words));
      expect(await byInoq(image, words)).not.toEqual(untruncated);
    },
  );

  test('fast commits are refused by name, unless a full commit has overtaken them', async () => {
    const work = (dir: string): void => {
      churn(dir, 1);
      for (const name of ['slow', 'fast']) {
        fs.writeFileSync(join(dir, name), 'x');
        commit(join(dir, name));
      }
    };
    const image = crash(formatted('-b 4096 -O fast_commit'), 'rw', work);
    expect(await damaged(image, '', 'it has fast commits (fast_commit)')).toContain('moved0/file');
    const overtaken = crash(formatted('-b 4096 -O fast_commit'), 'rw', (dir) => {
      work(dir);
      fs.renameSync(join(dir, 'moved0'), join(dir, 'round0/back'));
      commit(dir);
    });
    expect(await byInoq(overtaken)).toEqual(byKernel(overtaken));
  });

  test('a block device finds its external journal, unless a mount is using that', async () => {
    const journal = join(scratch(), 'journal');
    tool('mke2fs', ['-q', '-O', 'journal_dev', '-b', '4096', journal, '8M']);
    await withLoopDevice(journal, async (journalDevice) => {
      const base = formatted(`-b 4096 -J device=${journalDevice}`);
      const { dir, unmount } = mount(base, 'commit=600');
      churn(dir, 3);
      const [image, log] = [base.copy(), fs.readFileSync(journal)];
      await withLoopDevice(image.path, async (device) => {
        const whileUsed = await find(device);
        unmount();
        expect(whileUsed).toMatchObject({
          status: 1,
          stderr: expect.stringContaining(`a mounted file system is using`),
        });
        fs.writeFileSync(journalDevice, log, { flush: true });
        expect((await scan(image)).stderr).toContain('--journal=DEVICE');
        const result = await find(device, EVERYTHING, { eachLink: true });
        expect([result.status, records(result)]).toEqual([0, byKernel(image)]);
      });
    });
  });

  test('a mount with noload does not count as use, and any other does', async () => {
    const image = crash(formatted('-b 4096'), 'rw', (dir) => churn(dir, 2));
    const expected = byKernel(image);
    for (const options of ['ro,noload', 'rw']) {
      const { dir, unmount } = mount(image, options);
      const device = `${tool('findmnt', ['-no', 'SOURCE', dir]).stdout}`.trim();
      // The driver tells of a mount that this process cannot see.
      for (const mountinfo of [undefined, '']) {
        const result = await find(device, EVERYTHING, {
          eachLink: true,
          ...(mountinfo === '' && { mountinfo }),
        });
        expect([records(result), result.stderr.includes('replayed')]).toEqual([expected, options !== 'rw']);
      }
      unmount();
    }
  });

  test('-delete and -exec still go by what the mount shows', async () => {
    const base = formatted('-b 4096');
    const { dir } = mount(base, 'commit=600');
    for (const name of ['empty', 'filled', 'replaced']) fs.writeFileSync(join(dir, name), '');
    commit(dir);
    const copy = base.copy();
    fs.writeFileSync(join(dir, 'filled'), 'x');
    fs.writeFileSync(join(dir, 'new'), '');
    fs.renameSync(join(dir, 'new'), join(dir, 'replaced'));
    const options = { clientMount: dir };
    expect(await list(copy, '-type f -empty')).toEqual(['empty', 'filled', 'replaced']);
    await scan(copy, '-type f -empty -exec cp {} {}.copy ;', options);
    await scan(copy, '-type f -empty -delete', options);
    expect(fs.readdirSync(dir).sort()).toEqual(['empty.copy', 'filled', 'lost+found', 'replaced']);
  });
});

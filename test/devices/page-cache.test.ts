import { chmodSync, closeSync, fsyncSync, openSync, readSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { list, scan } from '../scan/harness.js';
import { type Image, KiB, makeExt, makeLustre, many, MiB, requires, tool } from '../support/index.js';
import { cachedBytes, underMemoryLimit } from '../support/page-cache.js';
import { cli } from '../support/run.js';

const tree = many(600, (n) => [
  `d${n % 20}/f${n}`,
  n % 50 ? {} : { xattrs: { 'user.block': 'v'.repeat(2 * KiB) } },
]);
const plain = makeExt(tree);
// One group, so that its table is long enough to be read past the cache.
const { mdt } = makeLustre(tree, { mdtShape: { blocksPerGroup: 32768 } });

function evict({ path }: Image): void {
  const descriptor = openSync(path, 'r');
  fsyncSync(descriptor);
  closeSync(descriptor);
  tool('dd', [`if=${path}`, 'iflag=nocache', 'count=0']);
}

function cachePage({ path }: Image, offset: number): void {
  const descriptor = openSync(path, 'r');
  readSync(descriptor, Buffer.alloc(1), 0, 1, offset);
  closeSync(descriptor);
}

requires('fincore').describe('the page cache', () => {
  describe.each([
    ['ext4', plain],
    ['an MDT', mdt],
  ])('on %s', (_, image) => {
    test('keeps the tables if they fit the budget; those of a target, from the second scan on', async () => {
      evict(image);
      await scan(image, '-false');
      expect(cachedBytes(image.path) > 600 * image.inodeSize).toBe(image === plain);
      await scan(image, '-false');
      expect(cachedBytes(image.path)).toBeGreaterThan(600 * image.inodeSize);
    });

    test.each([{ cacheBudget: 0 }, { cacheBudget: 0, rateLimit: 1000 * MiB }, { direct: true }])(
      'gains nothing with %o',
      async (options) => {
        evict(image);
        await list(image, '-print-json', { ...options, threads: 1 });
        expect(cachedBytes(image.path)).toBe(0);
      },
    );

    test.each([0, 3, 40, 100])('gives the same answer with the table cached at page %i', async (page) => {
      const whole = await list(image, '-print-json');
      evict(image);
      cachePage(image, image.inodeOffset('.') + page * 4 * KiB);
      const before = cachedBytes(image.path);
      expect(await list(image, '-print-json', { cacheBudget: 0, threads: 1 })).toEqual(whole);
      expect([before > 0, cachedBytes(image.path)]).toEqual([true, before]);
    });

    test('loses nothing that was there, and gains nothing beside it', async () => {
      evict(image);
      // This reads the tables, but few directories and no xattr blocks.
      await scan(image, '-false');
      await scan(image, '-false');
      const before = cachedBytes(image.path);
      const { summary } = await scan(image, '-print-json', { cacheBudget: 0, threads: 1 });
      expect(cachedBytes(image.path)).toBe(before);
      // Had some pages been swapped for others, reading the first ones again would add to them.
      await scan(image, '-false');
      expect(cachedBytes(image.path)).toBe(before);
      await scan(image, '-print-json');
      expect(cachedBytes(image.path), `${summary.bytesRead} bytes read`).toBeGreaterThan(before);
    });
  });
});

requires('mount', 'fincore').describe("the budget follows a control group's limit", () => {
  test.each([
    ['memory.max', `${MiB}`, false],
    ['memory/memory.limit_in_bytes', `${MiB}`, false],
    ['memory.max', 'max', true],
  ])('%s of %s', async (file, limit, keeps) => {
    evict(mdt);
    const { status } = await cli(['find', '--thread-count=1', mdt.path], {
      wrapper: underMemoryLimit(file, limit),
    });
    expect(status).toBe(0);
    expect(cachedBytes(mdt.path) > 0).toBe(keeps);
  });

  test('and a user who may not see the cache is told of --direct', async () => {
    const { path } = mdt.copy();
    tool('chown', ['12345', path]);
    chmodSync(path, 0o644);
    const powerless = ['setpriv', '--bounding-set=-all', '--inh-caps=-all'];
    const result = await cli(['find', path], {
      wrapper: [...underMemoryLimit('memory.max', `${MiB}`), ...powerless],
    });
    expect(result.stderr).toMatch(/^inoq: warning: .*page cache.*--direct.*\n$/);
    expect(result.status).toBe(0);
  });
});

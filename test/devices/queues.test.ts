// The ways in which reads reach a device, and when the page cache is not to be believed.
import { closeSync, fsyncSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { list, scan } from '../scan/harness.js';
import { KiB, makeExt, makeLustre, many, records, requires, scratch, tool } from '../support/index.js';
import { cli, find } from '../support/run.js';

const tree = many(1500, (n) => [
  `d${n % 30}/f${n}`,
  n % 9 ? {} : { xattrs: { 'user.block': 'v'.repeat(2 * KiB) } },
]);
const { mdt } = makeLustre(tree, { mdtShape: { blocksPerGroup: 2048 } });
const plain = makeExt(tree);
const WORDS = ['-xattr', 'user.block', '-o', '-print'];

afterEach(() => vi.unstubAllEnvs());

describe.each(['aio', 'pread'])('with INOQ_READS=%s', (reads) => {
  test.each([1, 3])('%i threads give the answer of cached reads', async (threads) => {
    vi.stubEnv('INOQ_READS', reads);
    for (const image of [mdt, plain])
      expect(await list(image, WORDS, { direct: true, threads })).toEqual(await list(image, WORDS));
  });

  test('a request that fails is made good, and a device that fails is reported', async () => {
    vi.stubEnv('INOQ_READS', reads);
    const whole = await scan(mdt, WORDS, { direct: true, threads: 1 });
    // The first reads are those of opening the device, which are never in the background.
    for (let first = whole.summary.reads; first > whole.summary.reads - 12; first--) {
      const once = await scan(mdt, WORDS, { direct: true, threads: 1, failReads: { first, count: 1 } });
      expect([once.status, records(once)]).toEqual([0, records(whole)]);
      const always = await scan(mdt, WORDS, {
        direct: true,
        threads: 1,
        failReads: { first, count: 2 ** 40 },
      });
      expect(always.stderr).toContain('Input/output error');
      expect(always.status).not.toBe(0);
    }
  });
});

requires('strace').describe('Linux AIO', () => {
  test.each([
    ['is used where it is allowed', [], true],
    ['gives way to pread where it is refused', ['-e', 'inject=io_setup:error=ENOSYS'], false],
    ['gives way to pread where its queue is full', ['-e', 'inject=io_submit:error=EAGAIN'], false],
  ])('%s', async (_, injection, isUsed) => {
    const log = join(scratch(), 'calls');
    const wrapper = [
      'strace',
      '-f',
      '-qq',
      '-o',
      log,
      '-e',
      'trace=io_setup,io_submit,io_getevents',
      ...injection,
    ];
    const result = await cli(['find', '--direct', mdt.path, ...WORDS], {
      wrapper,
      env: { INOQ_READS: 'aio' },
    });
    expect([result.status, records(result)]).toEqual([0, await list(mdt, WORDS)]);
    expect(readFileSync(log, 'utf8').includes('io_getevents')).toBe(isUsed);
  });
});

requires('mount').test(
  'a block device that another host writes is never read from a stale cache',
  async () => {
    const image = makeExt({ f: { uid: 1 } }, { features: '^metadata_csum' });
    const device = tool('losetup', ['--find', '--show', image.path]).stdout.toString().trim();
    // While anything holds a device open, as multipath does, the kernel keeps its cached pages.
    const holder = openSync(device, 'r');
    try {
      const owner = async () => records(await find(device, ['-type', 'f', '-printf', '%U\\n']));
      readFileSync(device);
      expect(await owner()).toEqual(['1']);
      const behindItsBack = openSync(image.path, 'r+');
      writeSync(behindItsBack, Buffer.of(2), 0, 1, image.inodeOffset('f') + 2);
      fsyncSync(behindItsBack);
      closeSync(behindItsBack);
      expect(readFileSync(device)[image.inodeOffset('f') + 2], 'the cache is stale').toBe(1);
      expect(await owner()).toEqual(['2']);
    } finally {
      closeSync(holder);
      tool('losetup', ['--detach', device]);
    }
  },
);

import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { compile, sourceFromWords, toBytes } from '../../compiler/index.js';
import { systemHost } from '../../runtime/host/host.js';
import { NativeRun } from '../../runtime/scan/native-run.js';
import { advance, formatProgress, NOT_STARTED } from '../../runtime/scan/progress.js';
import { buildRequest } from '../../runtime/scan/request.js';
import { makeExt, makeLustre, many, records, requires, tool } from '../support/index.js';
import { cli, find, finished, ROOT, startCli } from '../support/run.js';

const FILES = 1000;
const image = makeExt(many(FILES, (n) => [`f${n}`, { uid: n % 10 }]));
/** Far more than any pipe or queue holds. */
const FLOOD = ['-type', 'f', '-printf', `${'%1000p'.repeat(60)}\n`];
const RECORD_BYTES = 60_001;

const firstOutput = (child: ChildProcess) => once(child.stdout as Readable, 'readable');

describe('the end of a scan', () => {
  const lustre = makeLustre({
    known: { size: 5 },
    lost: { size: 5, som: 'none' },
    'top/far/': { mdt: 1 },
    'top/far/f': {},
  });

  test('undecided files get one line, with the cause and the remedy', async () => {
    const result = await cli(['find', lustre.mdt.path, '-type', 'f', '-size', '+0']);
    expect(records(result)).toEqual(['known']);
    expect(result.stderr).toMatch(
      /^inoq: 1 file undecided: the size is not known .*--with.*-unknown size\)\n$/,
    );
    expect(result.status).toBe(1);
  });

  test('--allow-unknown makes that a warning', async () => {
    const { stderr, status } = await cli([
      'find',
      '--allow-unknown',
      lustre.mdt.path,
      '-type',
      'f',
      '-size',
      '+0',
    ]);
    expect(stderr).toMatch(/^inoq: warning: 1 file undecided/);
    expect(status).toBe(0);
  });

  test('paths that leave the device get one hint, and are no error', async () => {
    const result = await cli(['find', lustre.mdts[1].path]);
    expect(records(result)).toEqual([
      `.lustre/fid/${lustre.fid('top')}/far`,
      `.lustre/fid/${lustre.fid('top')}/far/f`,
    ]);
    expect(result.stderr).toMatch(
      /^inoq: 2 paths printed as .*--with.*\ninoq: .* also has testfs-MDT0000\n$/,
    );
    expect(result.status).toBe(0);
  });

  test('damage is shown in part, and counted in full', async () => {
    const damaged = image.copy();
    for (let n = 0; n < 30; n++)
      damaged.patchInode(`f${n}`, (inode) => (inode[2] ^= 1), { keepChecksum: true });
    const result = await cli(['find', damaged.path, '-type', 'f']);
    const lines = result.stderr.trimEnd().split('\n');
    expect(lines.pop()).toBe(
      `inoq: 30 damaged structures skipped (${30 - lines.length} not shown); the answer may be incomplete`,
    );
    expect([records(result).length, result.status]).toEqual([FILES - 30, 1]);
  });

  test('--stats counts the hits of each test', async () => {
    const result = await cli(['find', '--stats', '--no-optimize', image.path, '-uid', '3', '-name', '*13']);
    expect(records(result)).toHaveLength(10);
    expect(result.stderr).toMatch(/^inodes read +1,0\d\d\nfiles matched +10\n/);
    expect(result.stderr).toMatch(/^ +1,002 +100 +0 +-uid 3\n +100 +10 +0 +-name '\*13'$/m);
  });

  test('--debug describes the plan and the device', async () => {
    const { stderr } = await cli(['find', '--debug', lustre.mdt.path, '-uid', '3']);
    expect(stderr).toMatch(/debug: instruction 0: -uid 3\n.*debug: scanning .*testfs-MDT0000/s);
  });
});

test('SIGUSR1 neither stops a scan nor opens a debugger', async () => {
  const child = startCli(['find', image.path, '-uid', '0', ...FLOOD]);
  await firstOutput(child);
  child.kill('SIGUSR1');
  expect(await finished(child)).toMatchObject({ status: 0, stderr: '' });
});

describe('a scan that is cut short', () => {
  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ] as const)(
    'by %s, while it waits for its reader, ends with %i and whole records',
    async (signal, status) => {
      const child = startCli(['find', image.path, ...FLOOD]);
      await firstOutput(child);
      child.kill(signal);
      const result = await finished(child);
      expect(result).toMatchObject({ status, stderr: '' });
      expect(result.stdout.length).toBeLessThan(FILES * RECORD_BYTES);
      expect(result.stdout.length % RECORD_BYTES).toBe(0);
    },
  );

  test('by a signal ends even if its reader never reads', async () => {
    const child = startCli(['find', image.path, ...FLOOD]);
    await firstOutput(child);
    child.kill('SIGINT');
    const [status, signal] = await once(child, 'exit');
    child.stdout?.destroy();
    expect(status ?? signal).toBeOneOf([130, 'SIGINT']);
  });

  test('by a reader that leaves ends quietly', async () => {
    const child = startCli(['find', image.path, ...FLOOD]);
    await firstOutput(child);
    child.stdout?.destroy();
    expect(await finished(child)).toMatchObject({ status: 0, stderr: '' });
  });
});

describe('the stream of chunks', () => {
  const start = (signal?: AbortSignal) => {
    const { plan } = compile(sourceFromWords(FLOOD), { host: systemHost() });
    const request = buildRequest(plan, [{ path: toBytes(image.path), listed: true }], [() => undefined], {});
    return new NativeRun(request, { signal });
  };

  test('holds every record', async () => {
    expect((await find(image.path, FLOOD)).stdout.length).toBe(FILES * RECORD_BYTES);
  });

  test('holds the scan back while nothing is taken, and stops it when the loop is left', async () => {
    const run = start();
    for await (const chunk of run) {
      expect(chunk.stream).toBe('output');
      await new Promise((resolve) => setTimeout(resolve, 200));
      break;
    }
    expect(run.summary.ending).toBe('stopped');
    expect(run.summary.matched).toBeLessThan(FILES);
  });

  test('ends on an abort, and does not start after one', async () => {
    const controller = new AbortController();
    const run = start(controller.signal);
    for await (const chunk of run) controller.abort(chunk.index);
    expect(run.summary.ending).toBe('stopped');
    await expect(start(controller.signal)[Symbol.asyncIterator]().next()).rejects.toMatchObject({
      code: 'aborted',
    });
  });
});

describe.concurrent('progress', () => {
  // The inode table has about 250 KiB, so this takes about two seconds.
  const slow = ['--rate-limit=150K', image.path, '-name', 'f7'];

  test('shows the share, the rate and the time left', () => {
    expect(
      formatProgress(advance(NOT_STARTED, { done: 2 ** 30, total: 2 ** 32, inodes: 1_234_567 }), 1300),
    ).toBe('[#####---------------]  25%  1,234,567 inodes  806.6 KiB/s  1:05:00 left');
  });

  test('goes on from where it is when a further pass starts, or a cluster counts anew', () => {
    let reading = NOT_STARTED;
    const shown = [
      { done: 0, total: 0, inodes: 0 },
      { done: 50, total: 100, inodes: 5 },
      { done: 75, total: 100, inodes: 7 },
      { done: 200, total: 325, inodes: 9 },
      { done: 180, total: 180, inodes: 0 },
      { done: 300, total: 400, inodes: 4 },
      { done: 400, total: 400, inodes: 12 },
    ].map((now) => /\d+% +\d+/.exec(formatProgress((reading = advance(reading, now)), 1))?.[0]);
    expect(shown).toEqual(['0%  0', '50%  5', '75%  7', '87%  9', '87%  9', '93%  9', '99%  12']);
  });

  test('is shown in a pipe only if asked for', async () => {
    const [asked, unasked] = await Promise.all([
      cli(['find', '--progress', ...slow]),
      cli(['find', ...slow]),
    ]);
    expect(asked.stderr).toMatch(/^(\[[#-]{20}\] +\d+% .*\n)+$/);
    expect(unasked.stderr).toBe('');
  });

  requires('script').test('on a terminal is erased before records and at the end', () => {
    const command = [process.execPath, join(ROOT, 'bin/inoq.cjs'), 'find', ...slow].join(' ');
    const screen = tool('script', ['-qec', command, '/dev/null']).stdout.toString();
    expect(screen).toMatch(/\[[#-]{20}\]/);
    const leftOnScreen = screen.split('\r\n').map((line) => line.split('\r\x1b[K').at(-1));
    expect(leftOnScreen).toEqual(['f7', '']);
  });
});

// Output to real pipes and disks. Node gives its children sockets, which the tests of the commands cover.
import { once } from 'node:events';
import { closeSync, constants, openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { KiB, makeExt, many, MiB, mount, requires, scratch, tool } from '../support/index.js';
import { cli, finished, startCli } from '../support/run.js';

// Many groups, so that every thread has records to write.
const image = makeExt(
  many(1000, (n) => [`f${n}`, {}]),
  { blockSize: KiB, blocksPerGroup: 256, inodes: 1100 },
);
const FLOOD = ['find', '--thread-count=32', image.path, '-printf', `${'%1000p'.repeat(50)}\n`];
const RECORD_BYTES = 50_001;

/** Starts a scan into a pipe, and returns once its first byte has been read. */
async function flood() {
  const path = join(scratch(), 'pipe');
  tool('mkfifo', [path]);
  const reader = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const writer = openSync(path, 'w');
  const child = startCli(FLOOD, { stdout: writer });
  closeSync(writer);
  for (;;) {
    try {
      readSync(reader, Buffer.alloc(1));
      return { child, reader };
    } catch {
      await setTimeout(20);
    }
  }
}

test('Ctrl-C leaves whole records in a pipe that nobody reads', async () => {
  const { child, reader } = await flood();
  // Lets the threads queue up; the promise holds without it.
  await setTimeout(300);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
  expect((1 + readFileSync(reader).length) % RECORD_BYTES).toBe(0);
  closeSync(reader);
});

test('a pipe that is closed ends the scan quietly', async () => {
  const { child, reader } = await flood();
  closeSync(reader);
  expect(await finished(child)).toMatchObject({ status: 0, stderr: '' });
});

requires('mount').test('a disk that fills up is one error', async () => {
  const disk = mount(makeExt({}, { blockSize: KiB, bytes: MiB }), 'rw');
  const stdout = openSync(join(disk.dir, 'list'), 'w');
  const result = await cli(FLOOD, { stdout });
  closeSync(stdout);
  disk.unmount();
  expect(result.stderr).toBe('inoq: cannot write to standard output: No space left on device\n');
  expect(result.status).toBe(1);
});

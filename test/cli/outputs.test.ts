import { closeSync, linkSync, openSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { makeExt, many, records, requires, scratch, tool } from '../support/index.js';
import { cli, find } from '../support/run.js';
import { expectRefusal } from './refusal.js';

const image = makeExt({ a: { uid: 7 }, b: {}, ...many(200, (n) => [`d/f${n}`, {}]) });
const inScratch = (name: string) => join(scratch(), name);

function opened(path: string, flags: string) {
  const descriptor = openSync(path, flags);
  onTestFinished(() => closeSync(descriptor));
  return descriptor;
}

describe('an output file', () => {
  test('is created, or emptied, even if nothing matches', async () => {
    const [fresh, used] = [inScratch('fresh'), inScratch('used')];
    writeFileSync(used, 'old');
    const { status } = await cli(['find', image.path, '-name', 'none', '-fprint', fresh, '-fprint0', used]);
    expect([status, readFileSync(fresh, 'utf8'), readFileSync(used, 'utf8')]).toEqual([0, '', '']);
  });

  test.each([
    ['the expression is bad', [image.path], ['-nmae'], '-nmae'],
    ['a device is bad', [image.path, '/no/such'], [], '/no/such'],
    [
      'another output cannot be opened',
      [image.path],
      ['-fprint', '/no/such/file'],
      'cannot open /no/such/file',
    ],
  ])('keeps its contents if %s', async (_, devices, more, message) => {
    const file = inScratch('list');
    writeFileSync(file, 'precious');
    expectRefusal(await cli(['find', ...devices, '-fprint', file, ...more]), message);
    expect(readFileSync(file, 'utf8')).toBe('precious');
  });

  test('under several names, one of them standard output, loses no record', async () => {
    const [file, link] = [inScratch('list'), inScratch('link')];
    symlinkSync(file, link);
    const words = ['-path', 'd/*', '-fprintf', file, '1%p\n', '-fprintf', link, '2%p\n', '-printf', '3%p\n'];
    await cli(['find', image.path, ...words], { stdout: opened(file, 'w') });
    const expected = Object.keys(many(600, (n) => [`${(n % 3) + 1}d/f${Math.floor(n / 3)}`, {}]));
    expect(records(readFileSync(file))).toEqual(expected.sort());
  });

  test('can be /dev/stdout or /dev/stderr, which are not truncated', async () => {
    const log = inScratch('log');
    writeFileSync(log, 'before\n');
    const words = ['-name', 'a', '-fprint', '/dev/stdout', '-fprintf', '/dev/stderr', '<%p>'];
    const { stderr } = await cli(['find', image.path, ...words], { stdout: opened(log, 'a') });
    expect([readFileSync(log, 'utf8'), stderr]).toEqual(['before\na\n', '<a>']);
  });

  test('as /dev/stderr loses no record if that is the file of standard output', async () => {
    const log = inScratch('log');
    const options = { stdout: opened(log, 'w'), stderr: opened(log, 'w') };
    await cli(['find', image.path, '-name', 'a', '-print', '-fprintf', '/dev/stderr', '<%p>\n'], options);
    expect(records(readFileSync(log))).toEqual(['<a>', 'a']);
  });

  test('starts with its CSV header', async () => {
    const file = inScratch('list.csv');
    const words = ['-name', 'a', '-fprint-csv', file, 'path,uid', '-false', '-print-csv', 'ino'];
    const { stdout } = await cli(['find', image.path, ...words]);
    expect([readFileSync(file, 'utf8'), stdout.toString()]).toEqual(['path,uid\r\na,7\r\n', 'ino\r\n']);
  });

  test.each([[['-fprint', '/dev/full']], [['-fprint-csv', '/dev/full', 'path']]])(
    'on a full disk is one error: %j',
    async (words) => {
      const { stderr, status } = await cli(['find', image.path, ...words]);
      expect(stderr).toMatch(/^inoq: [^\n]*no space left on device\n$/i);
      expect(status).toBe(1);
    },
  );
});

describe('a device is never written', () => {
  const pristine = readFileSync(image.path);
  const isIntact = (path: string) => readFileSync(path).equals(pristine);

  test('as an output file, under any name', async () => {
    const { path } = image.copy();
    const [hard, soft] = [inScratch('hard'), inScratch('soft')];
    linkSync(path, hard);
    symlinkSync(path, soft);
    for (const name of [path, hard, soft]) {
      expectRefusal(await cli(['find', path, '-fprint', name]), `refusing to write to ${name}`);
    }
    expect(isIntact(path)).toBe(true);
  });

  test('nor is an image that is not being scanned', async () => {
    const { path } = image.copy();
    expectRefusal(await cli(['find', image.path, '-fprint', path]), 'it is the image of a file system');
    expect(isIntact(path)).toBe(true);
  });

  test('as standard output or standard error', async () => {
    const { path } = image.copy();
    const descriptor = opened(path, 'r+');
    expectRefusal(await cli(['find', path], { stdout: descriptor }), 'refusing to write to standard output');
    expect((await cli(['find', '--stats', path], { stderr: descriptor })).status).toBe(2);
    expect((await cli(['info', path], { stdout: descriptor })).status).toBe(2);
    expect(isIntact(path)).toBe(true);
  });

  requires('mount').test('through a loop device or its backing file', async () => {
    const { path } = image.copy();
    const [loop, second, part] = [[], [], ['--offset', '4096']].map((options) => {
      const device = tool('losetup', ['--find', '--show', ...options, path])
        .stdout.toString()
        .trim();
      onTestFinished(() => void tool('losetup', ['--detach', device]));
      return device;
    });
    for (const [device, output] of [
      [loop, path],
      [path, loop],
      [loop, loop],
      [loop, second],
      [loop, part],
    ]) {
      expectRefusal(await cli(['find', device, '-fprint', output]), 'refusing to write');
    }
    expect(isIntact(path)).toBe(true);
  });

  requires('strace').test('and is only ever opened to read', async () => {
    const { path } = image.copy();
    const log = inScratch('trace');
    const wrapper = ['strace', '-f', '-e', 'trace=/^(open|creat|truncate)', '-o', log];
    for (const words of [['-print'], ['-fprint', path]]) {
      await cli(['find', path, ...words], { wrapper });
      const calls = readFileSync(log, 'utf8')
        .split('\n')
        .filter((line) => line.includes(path));
      expect(calls.length).toBeGreaterThan(0);
      for (const call of calls) expect(call).toMatch(/open.*O_RDONLY/);
    }
  });
});

describe('a dry run', () => {
  test.each([
    ['-fprint'],
    ['-fprint0'],
    ['-fprintf', '%p'],
    ['-fls'],
    ['-fprint-json', 'uid'],
    ['-fprint-csv', 'uid'],
    ['-fsummarize', 'uid'],
    ['-fncdu'],
  ])('says so when %s overwrites a list, but not when it makes one', async (action, ...operands) => {
    const list = inScratch('list');
    const run = (dryRun: boolean) => find(image.path, ['-uid', '7', action, list, ...operands], { dryRun });
    expect(await run(true)).toMatchObject({ stderr: '', status: 0 });
    expect(await run(false)).toMatchObject({ stderr: '', status: 0 });
    const { stderr, status } = await run(true);
    expect(stderr).toContain(`inoq: warning: this dry run overwrites ${list},`);
    expect(status).toBe(0);
  });
});

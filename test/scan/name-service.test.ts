// A look-up that fails says nothing about whether the user or group exists.
import { constants } from 'node:os';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { stage } from '../act/harness.js';
import { makeExt, records, requires, scratch, tool } from '../support/index.js';
import { cli } from '../support/run.js';
import { wordsOf } from './harness.js';

const TREE = { theirs: { uid: 70001, gid: 70002 }, roots: { uid: 0, gid: 0 } };

requires('g++').describe('while the name service is down', () => {
  const library = join(scratch(), 'outage.so');
  tool('g++', ['-shared', '-fPIC', '-o', library, join(import.meta.dirname, 'name-service-outage.cc')]);
  const failingWith = (errno: string) => ({
    env: { LD_PRELOAD: library, OUTAGE_ERRNO: `${constants.errno[errno] ?? 0}` },
  });
  const { path } = makeExt(TREE);
  const run = async (expression: string, errno = 'ECONNREFUSED') => {
    const result = await cli(['find', path, '-type', 'f', ...wordsOf(expression)], failingWith(errno));
    return { ...result, lines: records(result) };
  };

  test.each([
    ['-nouser', 'ECONNREFUSED'],
    ['-nogroup', 'ETIMEDOUT'],
    ['-nouser', 'ENOENT'],
    ['-nogroup', 'EIO'],
  ])('%s is unknown after %s', async (expression, errno) => {
    expect(await run(expression, errno)).toMatchObject({
      lines: [],
      stderr: expect.stringContaining('1 file undecided: the name service did not answer'),
      status: 1,
    });
  });

  test('an answer that there is no such user still counts', async () => {
    expect(await run('-nouser -nogroup', 'none')).toMatchObject({ lines: ['theirs'], status: 0 });
  });

  test('other files, and other tests, still decide', async () => {
    expect(await run('! -nouser')).toMatchObject({ lines: ['roots'], status: 1 });
    expect(await run('( -nouser -o -uid 70001 )')).toMatchObject({ lines: ['theirs'], status: 0 });
  });

  requires('mount').test('-nouser -delete removes nothing', async () => {
    const staged = stage(TREE);
    expect(await staged.cli(['-nouser', '-delete'], failingWith('ETIMEDOUT'))).toMatchObject({ status: 1 });
    expect(staged.left()).toEqual(['roots', 'theirs']);
  });

  test('a name is printed as unknown, not as the number of a user who has none', async () => {
    const { lines } = await run("-name theirs -printf '%u %g %U\\n' -ls");
    expect(lines).toEqual([expect.stringMatching(/ 1 \? +\? .*theirs$/), '? ? 70001']);
  });

  test.each(['-user bob', '! -group 70002'])('%s is refused, with the cause', async (expression) => {
    expect(await run(expression)).toMatchObject({
      stderr: expect.stringMatching(/cannot look up the .*did not answer \(Connection refused\).*-[ug]id/),
      status: 2,
    });
  });

  test.each(['-summarize user', '-summarize group', '-top 2 size'])(
    '%s is written with numbers, and says so',
    async (expression) => {
      const { stdout, stderr, status } = await run(expression);
      expect(`${stdout}`).toMatch(/7000[12]/);
      expect(stderr).toMatch(/name service did not answer.*by number/);
      expect(status).toBe(1);
    },
  );
});

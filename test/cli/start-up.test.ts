import { cpSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { makeExt, records, requires, scratch, tool } from '../support/index.js';
import { cli, finished, ROOT, startCli } from '../support/run.js';
import { expectRefusal } from './refusal.js';

const image = makeExt({ file: {} }).path;

test("a scan loads none of Node's slow modules", async () => {
  const dir = scratch();
  const [probe, list] = [join(dir, 'probe.cjs'), join(dir, 'loaded')];
  writeFileSync(
    probe,
    `const before = process.moduleLoadList.length;
     process.on('exit', () => require('fs').writeFileSync('${list}', process.moduleLoadList.slice(before).join('\\n')));`,
  );
  const result = await cli(['find', image, '-type', 'f', '-user', 'root'], {
    env: { NODE_OPTIONS: `-r ${probe}` },
  });
  expect(records(result)).toEqual(['file']);
  const slow =
    /^NativeModule (stream|net|tty|child_process|readline|crypto|fs\/promises|internal\/modules\/esm\/loader)$/gm;
  expect(readFileSync(list, 'utf8').match(slow)).toBeNull();
});

const AT_EVERY_START = { 'cli.cjs': true, 'core.cjs': true, 'wsl-utils.cjs': true };

test.each([
  [['-name', 'none', '-uid', '0'], AT_EVERY_START],
  [['-type', 'f', '-size', '+1G', '-mtime', '+30', '-user', 'root', '-print0'], AT_EVERY_START],
  [['-name', 'none', '-o', '-false'], { ...AT_EVERY_START, 'grammar-rules.cjs': true }],
])('%j loads only the bundles that it needs, each from its code cache', (words, cached) => {
  const script = `const { loaded, run } = require('./bin/inoq.cjs');
    run('inoq', process.argv.slice(1)).then(() => console.log(JSON.stringify(
      [...loaded].map(([name, { script }]) => [name, script.cachedDataRejected === false]))));`;
  const { stdout } = tool(process.execPath, ['-e', script, '--', 'find', image, ...words], { cwd: ROOT });
  expect(Object.fromEntries(JSON.parse(stdout.toString()))).toEqual(cached);
});

// Each 25 kB costs about a millisecond. Put rare code behind `await import`, or in scripts/lazy-functions.ts.
test('the code that every start loads stays small', () => {
  expect(statSync(join(ROOT, 'dist/core.cjs')).size).toBeLessThan(260_000);
});

describe('oclif', () => {
  const script = (source: string, env = {}) => cli(['scan', '-s', '-'], { input: source, env });

  test('leaves the environment as it was', async () => {
    const env = { HOME: '/home/ann', SHELL: undefined, DEBUG: '*', NODE_ENV: 'development' };
    const { stdout, stderr } = await script('console.log(JSON.stringify(process.env))', env);
    expect(JSON.parse(stdout.toString())).toEqual({ ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env });
    expect(stderr).toBe('');
  });

  requires('strace').test('opens no stream, home directory or name service', async () => {
    const trace = join(scratch(), 'trace');
    const result = await cli(['find', image, '-type', 'f'], {
      env: { HOME: '/home/ann', XDG_CONFIG_HOME: '/home/ann/config', SHELL: undefined },
      wrapper: ['strace', '-f', '-e', 'trace=%file,ioctl', '-o', trace],
    });
    expect(records(result)).toEqual(['file']);
    expect(readFileSync(trace, 'utf8')).not.toMatch(/\/home\/ann|\/etc\/passwd|ioctl\([012], FIONBIO/);
  });

  test.each([[['--help']], [['find', '--help']], [['--version']]])(
    'ends %j quietly if the reader has left',
    async (args) => {
      const child = startCli(args);
      child.stdout?.destroy();
      expect(await finished(child)).toMatchObject({ status: 0, stderr: '' });
    },
  );
});

describe('a copy of the package', () => {
  function copy() {
    const dir = scratch();
    for (const part of ['bin', 'dist', 'package.json'])
      cpSync(join(ROOT, part), join(dir, part), { recursive: true });
    const run = (...args: string[]) =>
      tool(process.execPath, [join(dir, 'bin/inoq.cjs'), ...args], { tolerate: 2 });
    const caches = readdirSync(join(dir, 'dist')).filter((name) => /^core.*cache$/.test(name));
    return { dir, run, cache: join(dir, 'dist', caches[0]) };
  }

  test('works with a foreign code cache, and with none', () => {
    const { dir, run, cache } = copy();
    symlinkSync(join(ROOT, 'build'), join(dir, 'build'));
    writeFileSync(cache, readFileSync(cache).fill(0, 4, 8));
    expect(records(run('find', image, '-type', 'f'))).toEqual(['file']);
    rmSync(cache);
    expect(records(run('find', image, '-type', 'f'))).toEqual(['file']);
  });

  test('without its addon gives the remedy, and still explains', () => {
    const { dir, run } = copy();
    expectRefusal(run('find', image), `npm run build:native --prefix ${dir}`);
    expect(run('find', '--explain', '-uid', '5').status).toBe(0);
    expect(run('find', '--help').stdout.toString()).toContain('--thread-count');
  });
});

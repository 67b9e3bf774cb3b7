// `inoq scan --script`, and the examples.
import { once } from 'node:events';
import { closeSync, openSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { cli, finished, ROOT, startCli } from '../support/run.js';
import { BULKY_FILES, bulkyImage, fakeClient, write } from './helpers.js';

const fs = s.makeLustre({
  open: { projid: 500, mode: 0o604, uid: 7, gid: 7, size: 10, mtime: 1000 },
  closed: { projid: 500, mode: 0o660, uid: 7, gid: 8, size: 5, mtime: 2000 },
  'far/': { mdt: 1 },
  'far/raw\udcfe\x1b': { projid: 501, mode: 0o644, uid: 9, gid: 0, size: 1, mtime: 3000 },
});
const mdts = fs.mdts.map(({ path }) => path);
const bulky = bulkyImage().path;
const unknownSize = s.makeLustre({ a: { size: 1 }, b: { size: 1, som: 'none' } }).mdt.path;

const run = (input, args = mdts, options = {}) => cli(['scan', '-s', '-', ...args], { input, ...options });

async function lines(running) {
  const result = await running;
  expect([result.stderr, result.status]).toEqual(['', 0]);
  return s.records(result);
}

describe.concurrent('the example', () => {
  const example = (name) =>
    lines(cli(['-s', join(ROOT, 'examples', name), ...mdts], { program: 'lipe_scan3' }));

  test('uid-is-not-gid', async () => {
    expect(await example('uid-is-not-gid.mjs')).toEqual(['closed', 'far/raw\udcfe\x1b'].map(fs.fid).sort());
  });

  test('device-and-ino', async () => {
    const places = fs.paths.map(fs.locate);
    const expected = places.map(({ image, ino }) => `testfs-MDT000${fs.mdts.indexOf(image)} ${ino}`);
    expect(await example('device-and-ino.mjs')).toEqual(expected.sort());
  });

  test('world-readable-in-project', async () => {
    expect(await example('world-readable-in-project.mjs')).toEqual([fs.fid('open')]);
  });

  test('usage-by-user', async () => {
    expect(await example('usage-by-user.mjs')).toEqual([
      '{"uid":7,"files":2,"bytes":15,"newest":2000}',
      '{"uid":9,"files":1,"bytes":1,"newest":3000}',
    ]);
  });
});

describe.concurrent('a script is loaded', () => {
  const source = `import { formatFid } from 'inoq'; import word from './word.mjs';
    export const where = '-name open'; export default (file) => console.log(word, file.path, formatFid(1, 2));`;
  const expected = ['hello open [0x1:0x2:0x0]'];
  const cwd = dirname(write('word.mjs', 'export default "hello";'));

  test.each(['policy.js', 'a #b?.mjs', 'policy'])('from %s, with its imports', async (name) => {
    const script = write(name, `#!/usr/bin/env -S inoq scan -s\n${source}`, cwd);
    expect(await lines(cli(['scan', `--script=${script}`, ...mdts]))).toEqual(expected);
  });

  test.each(['-', '/dev/stdin'])('from %s', async (name) => {
    expect(await lines(cli(['scan', '-s', name, ...mdts], { input: source, cwd }))).toEqual(expected);
  });

  test('as CommonJS', async () => {
    const script = write(
      'p.cjs',
      `module.exports = { where: '-name open', default: (f) => console.log(f.path) };`,
    );
    expect(await lines(cli(['scan', '-s', script, ...mdts]))).toEqual(['open']);
  });
});

describe.concurrent('a policy', () => {
  test('knows the facts of the scan', async () => {
    const clientMount = fakeClient();
    const source = `export const where = '-name far'; export default (file, scan) => console.log(JSON.stringify(scan));`;
    const args = [
      '--thread-count=1',
      `--client-mount-path=${clientMount}`,
      '--required-attrs=lma',
      '--now=5.25',
    ];
    expect((await lines(run(source, [...args, ...mdts]))).map((line) => JSON.parse(line))).toEqual([
      {
        ...{ devices: mdts, requiredAttrs: ['lma'], debug: false, thread: 0, threadCount: 1 },
        options: { clientMount, threads: 1, now: '5.250000000' },
        device: { path: mdts[1], name: 'testfs-MDT0001', role: 'mdt', fsname: 'testfs', clientMount },
      },
    ]);
  });

  test('prints in order, with the bytes of names', async () => {
    const result = await run(`console.log('first'); export const where = '-uid 9';
      export default (file, scan) => { scan.print(file.path); console.log(file.path); scan.print('x'); };
      export const end = ({ complete }) => console.log(complete);`);
    expect(result.stdout.toString('latin1')).toBe('first\nfar/raw\xfe\x1b\nfar/raw\xfe\x1b\nx\ntrue\n');
  });

  s.requires('script').test('escapes names on a terminal', async () => {
    const script = write(
      'p.mjs',
      `export const where = '-uid 9'; export default (f, { print }) => print(f.path);`,
    );
    const wrapper = ['sh', '-c', 'script -qec "$*" /dev/null', 'sh'];
    const result = await cli(['scan', '-s', script, ...mdts], { wrapper });
    expect(result.stdout.toString()).toBe('far/raw\\376\\033\r\n');
  });

  test('is awaited, and so is what it leaves running', async () => {
    const result = await run(`let busy = false, files = 0;
      export default async () => {
        if (busy) throw new Error('overlap');
        busy = true;
        await new Promise((resume) => setTimeout(resume, 2));
        busy = false;
        files++;
      };
      export const end = () => void setTimeout(() => process.stdout.write('.'.repeat(300_000) + files), 20);`);
    expect([result.stdout.toString(), result.status]).toEqual(['.'.repeat(300_000) + fs.paths.length, 0]);
  });

  test('gets every file of a large scan', async () => {
    const source = `export const where = '-type f'; export default (file, scan) => scan.print(file.path);`;
    expect(new Set(await lines(run(source, [bulky]))).size).toBe(BULKY_FILES);
  });

  test.each([
    ['', 0],
    ['42', 42],
  ])('ends the scan with stop(%s)', async (argument, status) => {
    const source = `export default (file, scan) => { scan.print('one'); scan.stop(${argument}); };
      export const end = ({ complete }) => console.log(complete);`;
    const result = await run(source, [bulky]);
    expect([result.stdout.toString(), result.stderr, result.status]).toEqual(['one\nfalse\n', '', status]);
  });

  test.each([
    ['export default () => {};', [], 1],
    ['export default () => {};', ['--allow-unknown'], 0],
    ['export default (file, scan) => scan.stop();', [], 1],
  ])('does not hide undecided files: %s %j', async (policy, args, status) => {
    const result = await run(`export const attrs = ['size']; ${policy}`, [...args, unknownSize]);
    expect([result.stderr, result.status]).toEqual([expect.stringContaining('1 file undecided'), status]);
  });

  test('shares standard output with the actions and reports of its expression', async () => {
    const source = `export const where = '-uid 7 -printf "%G\\\\n" -count'; export default () => console.log('x');`;
    expect(await lines(run(source))).toEqual(['2', '7', '8', 'x', 'x']);
  });
});

describe.concurrent('a program', () => {
  const main = `import { scan } from 'inoq';
    export async function main({ devices, options }) {
      for await (const file of scan(devices, { ...options, where: '-type f -size +0' })) console.log(file.path);
      return 9;
    }`;

  test('gets the command line, and returns the status', async () => {
    const result = await run(main, ['--allow-unknown', unknownSize]);
    expect([s.records(result), result.status]).toEqual([['a'], 9]);
  });

  test('fails with its scan', async () => {
    const result = await run(main, [unknownSize]);
    expect([s.records(result), result.status]).toEqual([['a'], 1]);
    expect(result.stderr).toContain('the answer is incomplete');
  });

  test.each(['process.exitCode = 4', 'process.exit(4)'])(
    'needs no device and no export: %s',
    async (ending) => {
      const result = await run(`console.log('hello'); ${ending}`, []);
      expect([s.records(result), result.status]).toEqual([['hello'], 4]);
    },
  );
});

test.concurrent.each([
  ['export default () => {\n  null.x;\n};', 1, /^inoq: standard input:2:8: TypeError: [^\n]*\n$/],
  ['export default async () => { throw "text"; };', 1, /it threw 'text'/],
  ['export default () => new Promise(() => {});', 1, /a promise that nothing can settle/],
  [
    'export default (file, scan) => scan.print(file.file_fid);',
    1,
    /input:1:\d+: .*is the attribute in attrs/,
  ],
  ['export default (file, scan) => scan.stop(256);', 1, /from 0 to 255/],
  ['export default () => {}; export function end() { throw new Error("late"); }', 1, /Error: late\n$/],
  ['throw new Error("early");', 2, /^inoq: standard input:1:7: Error: early\n$/],
  ['\nlet let;', 2, /^inoq: standard input:2: SyntaxError.*\nlet let;\n +\^+\n$/],
  ['import "./nowhere.mjs";', 2, /nowhere\.mjs/],
  ['export function policy() {}', 2, /exports neither/],
  ['export default 5;', 2, /the export "default" must be a function/],
  ['export default () => {}; export const where = "-nmae x";', 2, /-nmae x\n +~~~~~/],
  ['export default () => {}; export const attrs = ["szie"];', 2, /"szie"/],
])('a faulty script gets a plain message: %j', async (source, status, message) => {
  const result = await run(source);
  expect([result.stderr, result.status]).toEqual([expect.stringMatching(message), status]);
});

describe.concurrent('the end of a script', () => {
  const policy = 'export default (file, scan) => scan.print(file.path);';
  const program = `import { scan } from 'inoq';
    export async function main({ devices }) { for (;;) for await (const file of scan(devices)) console.log(file.path); }`;

  test.each([policy, program])('a reader that leaves is no error: %#', async (input) => {
    const child = startCli(['scan', '-s', '-', bulky], { input });
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await finished(child)).toMatchObject({ stderr: '', status: 0 });
  });

  test.each([policy, program])('a full disk is one: %#', async (input) => {
    const stdout = openSync('/dev/full', 'w');
    const result = await run(input, [bulky], { stdout });
    closeSync(stdout);
    expect([result.stderr, result.status]).toEqual([expect.stringContaining('no space left'), 1]);
  });

  test('a signal stops a slow policy, and `end` is not called', async () => {
    const input = `export const attrs = []; export const end = () => console.log('end');
      export default () => { console.log('file'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50); };`;
    const child = startCli(['scan', '-s', '-', bulky], { input });
    const ending = finished(child);
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    const result = await ending;
    expect([new Set(s.records(result)), result.status]).toEqual([new Set(['file']), 130]);
  });

  test('nothing is printed into a device', async () => {
    const { path } = fs.mdt.copy();
    const before = statSync(path).size;
    const stdout = openSync(path, 'a');
    const result = await run(`console.log('x'); ${policy}`, [path], { stdout });
    closeSync(stdout);
    expect([result.status, statSync(path).size]).toEqual([2, before]);
  });
});

describe.concurrent('an export that is one slip away from a known one', () => {
  const policy = 'export default (file, scan) => scan.print(file.path);';

  test.each([
    [`${policy} export const wher = '-uid 9';`, 'where'],
    [`${policy} export const WHERE = '-uid 9';`, 'where'],
    [`${policy} export const whree = '-uid 9';`, 'where'],
    [`${policy} export const attr = ['size'];`, 'attrs'],
    [`${policy} export function End() {}`, 'end'],
    ['export function mian() {}', 'main'],
  ])('is refused: %s', async (source, meant) => {
    const { stdout, stderr, status } = await run(source);
    expect(stderr).toMatch(new RegExp(`unknown export "\\w+"; did you mean ${meant}\\?`));
    expect([String(stdout), status]).toEqual(['', 2]);
  });

  test('is no slip beside the known one, nor is a name further off', async () => {
    const source = `${policy} export const where = '-name open', here = 1, totals = 2, others = 3;`;
    expect(await lines(run(source))).toEqual(['open']);
  });
});

test('a working directory that has been removed does not make a script hang', async () => {
  const wrapper = ['sh', '-c', 'rmdir "$PWD" && exec timeout -s KILL 20 "$@"', 'sh'];
  const args = ['scan', '-s', join(ROOT, 'examples/device-and-ino.mjs'), ...mdts];
  const { status, stderr } = await cli(args, { cwd: s.scratch(), wrapper });
  // Node 22.15 and later can run it.
  expect(`${status} ${stderr}`).toMatch(/^0 $|^2 .*working directory that has been removed/);
});

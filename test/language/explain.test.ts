// `inoq explain`, as built.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { loadPlan } from '../../compiler/index.js';
import { cli, ROOT } from '../support/run.js';
import { cleanUp, scratch } from '../support/scratch.js';

const cwd = scratch();
afterAll(cleanUp);

writeFileSync(join(cwd, 'good.find'), '# old files\n-user root -mtime +30\n');
writeFileSync(join(cwd, 'doubtful.find'), '-user only-on-the-servers -regex a\n');
writeFileSync(join(cwd, 'bad,100%.find'), '-type f\n  -size +10Q\n');

async function explain(args: string[], input?: string) {
  const { stdout, stderr, status } = await cli(['explain', ...args], { cwd, input });
  return { stdout: stdout.toString(), stderr, status };
}

test('shows the expression, the rewrites, the mask, the reads and the program', async () => {
  expect(await explain(['-name', '*.h5', '-uid', '500', '-print-file-fid'])).toEqual({
    status: 0,
    stderr: '',
    stdout: String.raw`Parsed:
  -name '*.h5' -uid 500 -print-file-fid
Optimized:
  -uid 500 -name '*.h5' -print-file-fid
Rewrites:
  reorder: -name '*.h5' -uid 500  =>  -uid 500 -name '*.h5'
Required attrs:
  inode fid name (mask 0x411)
Reads:
  the inode tables
  xattr blocks, for attributes that do not fit in the inode
  names: link xattrs on an MDT, and every directory block on plain ext
Program:
  0  range uid = 500                               yes 1  no 3
  1  match name glob '*.h5' (suffix)               yes 2  no 3
  2  print to output 0: fileFid [required], $'\n'  then 3
  3  done
`,
  });
});

test('--json, with the expression on standard input and a warning beside it', async () => {
  const { stdout, stderr } = await explain(['--json', '--no-optimize', '--file=-'], "-name $'\\xfe/' -uid 1");
  const text = "-name $'\\xfe/' -uid 1 -print";
  expect(JSON.parse(stdout)).toMatchObject({
    expression: text,
    optimized: text,
    required_attrs: ['inode', 'name', 'path'],
    program: [{ op: 'match', yes: 1, no: 3 }, { op: 'range' }, { op: 'print' }],
  });
  expect(stderr).toContain('<stdin>:1:1: warning');
});

test('--now is the clock for dates', async () => {
  expect((await explain(['--now=1000000', '-newermt', '1 hour ago'])).stdout).toContain('mtime > @996400');
});

test('--output saves a plan', async () => {
  expect(await explain(['--output=p.plan', '-uid', '7'])).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(loadPlan(readFileSync(join(cwd, 'p.plan'))).labels).toEqual(['-uid 7', '-print']);
});

test('--output warns of a date that it fixes', async () => {
  const { stderr } = await explain(['--output=p.plan', '-newermt', 'yesterday', '-newerct', '2020-01-01']);
  expect(stderr).toMatch(/^inoq: warning: the plan fixes "yesterday"[^\n]*\n$/);
});

test('--output spares an image and the expression file', async () => {
  const image = Buffer.alloc(2048);
  image.writeUInt16LE(0xef53, 1080);
  writeFileSync(join(cwd, 'image'), image);
  writeFileSync(join(cwd, 'own.find'), '-true');
  expect((await explain(['--output=image', '-true'])).stderr).toContain('image of a file system');
  expect((await explain(['--output=./own.find', '--file=own.find'])).stderr).toContain(
    'holds the expression',
  );
  expect(readFileSync(join(cwd, 'image'))).toEqual(image);
});

test.each([
  [['-size', '+10Q'], '-size +10Q\n        ~~~~\n'],
  [['-true', '--json'], 'options go before the expression'],
  [['/dev/mdt0', '-true'], 'takes no device'],
  [['--strict', '-true'], 'when using --strict: --check'],
  [['--check', 'a.find', '-true'], 'either files or an expression'],
  [['--output=no/such/dir', '-true'], 'cannot write the plan'],
  [['--check'], 'either files or an expression'],
])('%j is refused with status 2', async (args, message) => {
  expect(await explain(args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

describe('--check', () => {
  const all = ['--check', '--file=bad,100%.find', '--file=gone.find', 'good.find', 'doubtful.find'];

  test('reports every file', async () => {
    const { stdout, status } = await explain(all);
    expect(status).toBe(2);
    expect(stdout.split('\n')).toEqual([
      expect.stringMatching(/^bad,100%\.find:2:9: error: "Q"/),
      '    -size +10Q',
      '          ~~~~',
      expect.stringMatching(/^gone\.find: error: cannot read/),
      'good.find: ok',
      expect.stringMatching(/^doubtful\.find:1:1: warning: there is no user/),
      '  -user only-on-the-servers -regex a',
      '  ~~~~~~~~~~~~~~~~~~~~~~~~~',
      '',
    ]);
  });

  test('fails on a warning only with --strict', async () => {
    expect((await explain(['--check', 'doubtful.find'])).status).toBe(0);
    expect((await explain(['--check', '--strict', 'doubtful.find'])).status).toBe(2);
    expect((await explain(['--check', '--strict', '-type', 'f'])).status).toBe(0);
  });

  test('--format=json', async () => {
    expect(JSON.parse((await explain(['--format=json', ...all])).stdout)).toMatchObject({
      ok: false,
      files: [
        { file: 'bad,100%.find', ok: false, diagnostics: [{ severity: 'error', line: 2, column: 9 }] },
        { file: 'gone.find', ok: false },
        { file: 'good.find', ok: true, diagnostics: [] },
        { ok: true, diagnostics: [{ severity: 'warning' }] },
      ],
    });
  });

  test('--format=github', async () => {
    const lines = (await explain(['--format=github', ...all])).stdout.split('\n');
    expect(lines[0]).toMatch(/^::error file=bad%2C100%25\.find,line=2,col=9::"Q".*%0A {2}-size \+10Q%0A/);
    expect(lines[3]).toMatch(/^::warning file=doubtful\.find,line=1,col=1::/);
  });

  test('works in a copy that has no addon', () => {
    const copy = scratch();
    for (const part of ['bin', 'dist', 'package.json'])
      cpSync(join(ROOT, part), join(copy, part), { recursive: true });
    const args = [join(copy, 'bin/inoq.cjs'), 'explain', '--check', 'good.find', 'doubtful.find'];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toContain('good.find: ok');
  });
});

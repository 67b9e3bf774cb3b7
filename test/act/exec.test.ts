import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { toBytes } from '../../grammar/bytes.js';
import { AWKWARD_NAMES, format, makeExt, many, mount, records, requires, scratch } from '../support/index.js';
import { cli, finished, startCli } from '../support/run.js';
import { shell, stage } from './harness.js';

const sh = (script: string, end = ';') => ['-exec', 'sh', '-c', script, 'sh', '{}', end];
const fields = (bytes: Buffer) => bytes.toString('latin1').split('\0').slice(0, -1);
const asStored = (path: string) => toBytes(path).toString('latin1');

function isRunning(pid: string) {
  return existsSync(`/proc/${pid}`) && !readFileSync(`/proc/${pid}/stat`, 'utf8').includes(') Z ');
}

requires('mount').describe('-exec', () => {
  const plain = makeExt({ yes: { content: 'x' }, no: {} });

  test('passes bytes, and fills in every {}', async () => {
    const fs = stage(many(AWKWARD_NAMES.length, (n) => [AWKWARD_NAMES[n] ?? '', {}]));
    const result = await fs.cli(['-type', 'f', '-exec', 'printf', '%s\\0', '$HOME\udcff{}:{}', ';']);
    const expected = AWKWARD_NAMES.map((name) => asStored(`$HOME\udcff${fs.dir}/${name}:${fs.dir}/${name}`));
    expect([result.status, fields(result.stdout).sort()]).toEqual([0, expected.sort()]);
  });

  test('the status of ; is its value; a failed + is status 1', async () => {
    const fs = stage(plain.copy());
    const each = await fs.find(['-type', 'f', '-exec', 'test', '-s', '{}', ';', '-print']);
    expect([each.status, records(each)]).toEqual([0, ['yes']]);
    const batch = await fs.find(['-type', 'f', ...sh('exit 3', '+'), '-print']);
    expect([batch.status, records(batch)]).toEqual([1, ['no', 'yes']]);
    expect(batch.stderr).toContain('sh ended with status 3');
  });

  test.each([
    [['-exec', 'no-such-command', ';'], 'cannot run no-such-command: No such file'],
    [sh('kill -KILL $$'), 'sh was ended by signal 9'],
  ])('a command that gives no answer is not false: %j', async (exec, message) => {
    const fs = stage(plain.copy());
    const result = await fs.find(['-type', 'f', '(', ...exec, '-o', '-delete', ')']);
    expect([result.status, fs.left()]).toEqual([1, ['no', 'yes']]);
    expect(result.stderr).toContain(message);
  });

  test.each([';', '+'])(
    'a command that cannot be run does not end the scan, as in find (%s)',
    async (end) => {
      const fs = stage(plain.copy());
      const words = [
        '-type',
        'f',
        '(',
        '-exec',
        'no-such-command',
        '{}',
        end,
        '-printf',
        'true %P\\n',
        '-o',
        '-printf',
        'false %P\\n',
        ')',
      ];
      const theirs = spawnSync('find', [fs.dir, ...words]);
      const ours = await fs.find(words);
      expect([ours.status, records(ours)]).toEqual([theirs.status, records(theirs)]);
      expect(ours.stderr).toContain('cannot run no-such-command: No such file');
    },
  );

  test('a script without #! is run by the shell, as in find', async () => {
    const script = `${scratch()}/script`;
    writeFileSync(script, 'echo ran', { mode: 0o755 });
    const result = await stage(plain.copy()).cli(['-name', 'no', '-exec', script, ';']);
    expect(result.stdout.toString()).toBe('ran\n');
  });

  test("a command has the caller's limit on open files", async () => {
    const result = await stage(plain.copy()).cli(['-name', 'no', ...sh('ulimit -Sn')], {
      wrapper: ['bash', '-c', 'ulimit -Sn 200; "$@"; exit', 'bash'],
    });
    expect(result.stdout.toString()).toBe('200\n');
  });

  test('a -delete after + waits for the command, and for its success', async () => {
    const fs = stage(plain.copy());
    await fs.find(['-type', 'f', '-exec', 'false', '{}', '+', '-delete']);
    expect(fs.left()).toEqual(['no', 'yes']);
    const copies = scratch();
    await fs.find(['-type', 'f', '-exec', 'cp', '-t', copies, '{}', '+', '-delete']);
    expect([fs.left(), readFileSync(`${copies}/yes`, 'utf8')]).toEqual([[], 'x']);
  });

  test('a command starts with default signals, and with descriptors 0 to 2 only', async () => {
    const fs = stage(plain.copy());
    const commands = [
      '-exec',
      'grep',
      '^Sig[BI]',
      '/proc/self/status',
      ';',
      '-exec',
      'ls',
      '/proc/self/fd',
      ';',
    ];
    const result = await fs.cli(
      ['-name', 'no', '-fprint', `${scratch()}/list`, ...commands, '-exec', 'cat', ';'],
      {
        input: 'typed\n',
        wrapper: ['bash', '-c', 'trap "" USR2; exec "$@" 77</dev/null', 'bash'],
      },
    );
    // ls opens 3 itself. The C library keeps signals 32 and 33.
    expect(result.stdout.toString()).toMatch(/^SigBlk:\t0+\nSigIgn:\t0+(180000000)?\n0\n1\n2\n3\ntyped\n$/);
  });

  test('output keeps its order', async () => {
    const fs = stage(many(30, (n) => [`f${n}`, {}]));
    const { stdout } = await fs.cli([
      '--thread-count=1',
      '-type',
      'f',
      '-printf',
      '%f<',
      '-exec',
      'printf',
      '%s',
      '{}',
      ';',
      '-printf',
      '>\\n',
    ]);
    expect(records({ stdout })).toEqual(
      fs
        .left()
        .map((name) => `${name}<${fs.dir}/${name}>`)
        .sort(),
    );
  });

  test('-quit runs the batch that is pending', async () => {
    const fs = stage(plain.copy());
    const result = await fs.find(['-type', 'f', '-exec', 'rm', '{}', '+', '-quit']);
    expect([result.status, fs.left().length]).toEqual([0, 1]);
  });

  test('+ hands over each of 100,000 files once, in several runs', async () => {
    const image = format({ inodes: 101_000 }, 0);
    const { dir, unmount } = mount(image, 'rw');
    shell(dir, "seq 99999 | xargs touch $'odd\\376'; sync -f .");
    const names = ['odd\udcfe', ...Array.from({ length: 99_999 }, (_, n) => `${n + 1}`)];
    const result = await cli(['find', image.path, '-type', 'f', ...sh('printf "%s\\0" run "$@"', '+')]);
    unmount();
    const handed = fields(result.stdout);
    const paths = handed.filter((word) => word !== 'run');
    expect([result.status, paths.length]).toEqual([0, 100_000]);
    expect(handed.length - paths.length).toBeGreaterThan(1);
    expect(paths.sort().join()).toBe(
      names
        .map((name) => asStored(`${dir}/${name}`))
        .sort()
        .join(),
    );
  });

  test('+ stays within a small limit, beside a large environment', async () => {
    const fs = stage(many(600, (n) => [`${'n'.repeat(200)}${n}`, {}]));
    const result = await fs.cli(['-type', 'f', '-exec', 'rm', '{}', '+'], {
      wrapper: ['bash', '-c', 'ulimit -s 512; exec "$@"', 'bash'],
      env: { BULK: 'x'.repeat(60_000) },
    });
    expect([result.stderr, fs.left()]).toEqual(['', []]);
  });

  test.each([
    ['SIGINT', 130, ';'],
    ['SIGTERM', 143, '+'],
  ] as const)('%s ends a stubborn command and its children', async (signal, status, end) => {
    const fs = stage(plain.copy());
    const script = 'trap "" INT TERM; sleep 60 & a=$!; setsid sleep 60 & echo $$ $a $!; wait';
    const child = startCli(fs.args(['-type', 'f', ...sh(script, end), ',', '-delete']));
    const [line] = await once(child.stdout ?? child, 'data');
    const pids = String(line).trim().split(' ');
    expect(pids.map(isRunning)).toEqual([true, true, true]);
    child.kill(signal);
    expect((await finished(child)).status).toBe(status);
    expect([pids.filter(isRunning), fs.left()]).toEqual([[], ['no', 'yes']]);
  });

  test('a signal drops the directories that wait', async () => {
    const fs = stage({ 'd/f': {} });
    const child = startCli(
      fs.args(['-name', 'd', '-delete', '-o', '-name', 'f', ...sh('rm "$1"; echo; sleep 60')]),
    );
    await once(child.stdout ?? child, 'data');
    child.kill('SIGTERM');
    expect([(await finished(child)).status, fs.left()]).toEqual([143, ['d']]);
  });

  test('after a failed write, no command is run', async () => {
    const fs = stage(plain.copy());
    const full = openSync('/dev/full', 'w');
    const result = await fs.cli(['-type', 'f', '-print', '-exec', 'rm', '{}', ';'], { stdout: full });
    closeSync(full);
    expect([result.status, fs.left()]).toEqual([1, ['no', 'yes']]);
  });

  test('a reader that leaves ends the scan quietly', async () => {
    const fs = stage(plain.copy());
    const result = await fs.cli(['-type', 'f', '-exec', 'yes', ';'], {
      wrapper: ['bash', '-c', 'set -o pipefail; "$@" | head -1', 'bash'],
    });
    expect([result.status, result.stderr, result.stdout.toString()]).toEqual([0, '', 'y\n']);
  });
});

requires('mount', 'script').test(
  'on a terminal, commands can read it, and a dry run escapes names',
  async () => {
    const fs = stage({ 'a\x1b[31m': {} });
    const onTerminal = (input: string) => ({
      input,
      wrapper: ['bash', '-c', 'exec script -qec "${*@Q}" /dev/null', 'bash'],
      env: { SHELL: '/bin/bash' },
    });
    const asked = await fs.cli(
      ['-type', 'f', ...sh('read word </dev/tty; echo got $word')],
      onTerminal('this\n'),
    );
    expect(asked.stdout.toString()).toContain('got this');
    const dry = await cli(fs.args(['--dry-run', '-type', 'f', '-delete']), onTerminal(''));
    expect(dry.stdout.toString()).toContain(`delete '${fs.dir}/a\\033[31m'`);
  },
);

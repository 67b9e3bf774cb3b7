import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { makeExt, many, mount, records, requires } from '../support/index.js';
import { find } from '../support/run.js';
import { OLD, shell, stage } from './harness.js';

const FILE = { ...OLD, content: 'x', uid: 5, gid: 5, xattrs: { 'user.state': 'done' } };

// The file `d/f` and its twin `e/f` both match. Only the first is changed.
const CHANGES: [what: string, tests: string, script: string, spec?: object][] = [
  ['replaced', '', 'mv d/f d/g; cp -a d/g d/f'],
  ['made anew in the same inode', '', 'i=$(stat -c%i d/f); rm d/f; : >d/f; test $i = $(stat -c%i d/f)'],
  ['a symlink made anew', '', 'rm d/f; ln -s x d/f', { target: 'x' }],
  ['a FIFO made anew', '', 'rm d/f; mkfifo d/f', { type: 'p' }],
  ['replaced by a FIFO', '', 'rm d/f; mkfifo d/f'],
  ['replaced by a symlink to itself', '', 'mv d/f d/g; ln -s g d/f'],
  ['renamed', '', 'mv d/f d/g'],
  ['in a parent that became a symlink', '', 'mv d kept; ln -s kept d'],
  ['given another name', '', 'ln d/f kept'],
  ['read', '-atime +90', 'touch -a d/f'],
  ['written', '-mtime +90', 'echo >>d/f'],
  ['touched in its inode', '-ctime +90', 'chmod 644 d/f'],
  ['grown', '-size -2c', 'echo >>d/f'],
  ['given blocks', '-blocks -100', 'fallocate -n -l 100K d/f'],
  ['given away', '-uid 5', 'chown 65541 d/f'],
  ['given to a group', '-gid 5', 'chgrp 65541 d/f'],
  ['protected', '-perm 644', 'chmod 444 d/f'],
  ['flagged', '! -attrs d', 'chattr +d d/f'],
  ['tagged', '! -xattr user.keep', `python3 -ISc "import os; os.setxattr('d/f', 'user.keep', b'')"`],
  ['untagged', '-xattr user.state', `python3 -ISc "import os; os.removexattr('d/f', 'user.state')"`],
  [
    'retagged',
    '-xattr-match user.state done',
    `python3 -ISc "import os; os.setxattr('d/f', 'user.state', b'x')"`,
  ],
  ['a directory that was filled', '-empty', ': >d/f/new', { type: 'd' }],
];

requires('mount', 'python3').describe('a file that changes between scan and action is left alone', () => {
  const images = new Map();
  test.each(CHANGES)('%s', async (_, tests, script, spec = FILE) => {
    if (!images.has(spec)) images.set(spec, makeExt({ 'd/f': spec, 'e/f': spec }));
    const fs = stage(images.get(spec).copy());
    fs.change(script);
    const before = fs.left();
    const selected = ['-name', 'f', ...(tests ? tests.split(' ') : [])];
    for (const end of [';', '+']) {
      const handed = await fs.find([...selected, '-exec', 'true', '{}', end], { dryRun: true });
      expect(records(handed)).toEqual([`exec true ${fs.dir}/e/f`]);
    }
    const result = await fs.find([...selected, '-delete', '-print']);
    expect([result.status, records(result)]).toEqual([0, ['e/f']]);
    expect(result.stderr).toContain('1 file left alone');
    expect(fs.left()).toEqual(before.filter((path) => path !== 'e/f'));
  });

  test('a change that does not bear on the tests is no obstacle', async () => {
    const fs = stage({ f: FILE });
    fs.change('echo >>f; chmod 600 f');
    await fs.find(['-uid', '5', '-atime', '+90', '-xattr', 'user.state', '-delete']);
    expect(fs.left()).toEqual([]);
  });

  test('no name goes if one of them has moved', async () => {
    const fs = stage({ a: {}, b: { linkTo: 'a' } });
    fs.change('mv b c');
    await fs.find(['-type', 'f', '-delete']);
    expect(fs.left()).toEqual(['a', 'c']);
  });

  test.each(['a', 'b', 'c'])('a command gets the link that matched: %s', async (name) => {
    const fs = stage({ a: {}, b: { linkTo: 'a' }, c: { linkTo: 'a' } });
    await fs.find(['-name', name, '-exec', 'rm', '{}', ';']);
    expect(fs.left()).toEqual(['a', 'b', 'c'].filter((other) => other !== name));
  });

  test('a mount on the way is not entered, even if it shows the same file', async () => {
    const fs = stage({ 'd/f': {} });
    fs.change('mv d kept; mkdir d; mount --bind kept d');
    const result = await fs.find(['-name', 'f', '-delete']).finally(() => fs.change('umount d'));
    expect([result.summary.causes.mount, fs.left()]).toEqual([1, ['d', 'kept', 'kept/f']]);
  });

  test('nor is one that comes during the scan', async () => {
    const fs = stage({ 'd/f': {} });
    const result = await fs
      .find(['-name', 'f', '-exec', 'mount', '--bind', `${fs.dir}/d`, `${fs.dir}/d`, ';', '-delete'])
      .finally(() => fs.change('umount d'));
    expect([result.summary.causes.mount, fs.left()]).toEqual([1, ['d', 'd/f']]);
  });

  test('a command that was not run is not false', async () => {
    const fs = stage({ f: OLD });
    fs.change('touch f');
    await fs.find(['-mtime', '+90', '(', '-exec', 'true', ';', '-o', '-delete', ')']);
    expect(fs.left()).toEqual(['f']);
  });

  describe('while the scan runs', () => {
    test('a swap by an earlier action is noticed', async () => {
      const fs = stage({ 'd/f': {}, 'other/f': { uid: 5 } });
      const swap = `cd ${fs.dir} && mv d gone && ln -s other d`;
      await fs.find(['-name', 'f', '-uid', '0', '-exec', 'sh', '-c', swap, ';', '-delete']);
      expect(fs.left()).toEqual(['d', 'gone', 'gone/f', 'other', 'other/f']);
    });

    test('a walk is not shared with files whose directory a command has moved', async () => {
      const fs = stage(many(20, (n) => [`d/f${n}`, {}]));
      const moveLast = `cd ${fs.dir}; test $(ls d | wc -l) -gt 10 || mv d keep`;
      await fs.find(['-type', 'f', '-exec', 'sh', '-c', moveLast, ';', '-delete']);
      expect(fs.left()).toHaveLength(11);
    });

    test.each([';', '+'])('a file that is written to during -exec %s is not deleted', async (end) => {
      const fs = stage({ read: OLD, written: OLD });
      const script = `cat "$@" >/dev/null; touch -a "$@"; case "$*" in *written*) echo >>${fs.dir}/written;; esac`;
      const command = ['-exec', 'sh', '-c', script, 'sh', '{}', end];
      const { summary } = await fs.find([
        '-type',
        'f',
        '-atime',
        '+90',
        '-mtime',
        '+90',
        ...command,
        '-delete',
      ]);
      expect([summary.changed, fs.left()]).toEqual([1, ['written']]);
    });

    test('a second command runs, whatever the first has changed', async () => {
      const fs = stage({ f: { uid: 5 } });
      await fs.find(['-uid', '5', '-exec', 'chown', '6', '{}', ';', '-exec', 'rm', '{}', ';']);
      expect(fs.left()).toEqual([]);
    });

    test.each([';', '+'])('a command after -delete gets the name of the file (%s)', async (end) => {
      const fs = stage({ f: {} });
      const result = await fs.cli(['-name', 'f', '-delete', '-exec', 'echo', '{}', end]);
      expect([result.stdout.toString(), result.stderr, fs.left()]).toEqual([`${fs.dir}/f\n`, '', []]);
    });

    test('but not if another file has taken that name', async () => {
      const fs = stage({ f: {} });
      const { summary } = await fs.find('-name f -delete -exec touch {} ; -exec rm {} ;'.split(' '));
      expect([summary.changed, fs.left()]).toEqual([1, ['f']]);
    });

    test('a batch is checked when it is run, not when it is filled', async () => {
      const fs = stage({ a: OLD, b: OLD });
      const touchA = ['-name', 'a', '-exec', 'touch', '{}', ';'];
      await fs.find(['-mtime', '+90', '-exec', 'rm', '{}', '+', ...touchA]);
      expect(fs.left()).toEqual(['a']);
    });
  });
});

requires('mount').test('a scan of a busy file system lists each untouched file once', async () => {
  const still = many(2000, (n) => [`d${n % 10}/still${n}`, {}]);
  const image = makeExt({ ...still, ...many(500, (n) => [`d${n % 10}/busy${n}`, {}]) });
  const { dir, unmount } = mount(image, 'rw');
  shell(dir, 'rm d*/busy*');
  const churn = `
    const fs = require('fs');
    const path = (n, name) => 'd' + (n % 10) + '/' + name + n;
    for (let n = 0; !fs.existsSync('stop'); n++) {
      fs.mkdirSync(path(n, 'new'));
      fs.writeFileSync(path(n, 'new') + '/f', 'x');
      fs.renameSync(path(n, 'new'), path(n + 1, 'moved'));
      if (n > 40) fs.rmSync(path(n - 40, 'moved'), { recursive: true });
      if (n % 20 === 0) { require('child_process').execSync('sync -f .'); console.log(); }
    }`;
  const child = spawn(process.execPath, ['-e', churn], { cwd: dir, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  const seen = new Set<string>();
  try {
    for (let round = 0; round < 10; round++) {
      await once(child.stdout, 'data');
      const listed = records(await find(image.path, ['-print'], { threads: 3 }));
      expect(listed.filter((path) => path.includes('still'))).toEqual(Object.keys(still).sort());
      seen.add(listed.join());
    }
  } finally {
    // A signal would leave its `sync` behind, and the mount busy.
    shell(dir, ': > stop');
    await ended;
    unmount();
  }
  expect(seen.size).toBeGreaterThan(3);
});

// The spellings of lfs find's options, and how they get along with inoq's own.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, scan } from 'inoq';
import { describe, expect, test } from 'vitest';
import { expectRefusal } from '../cli/refusal.js';
import { compileText, errorsOf, listing, underlined } from '../language/helpers.js';
import { collect } from '../library/helpers.js';
import { makeLustre, records, scratch } from '../support/index.js';
import { cli } from '../support/run.js';

const lfs = { dialect: 'lfs' } as const;

describe('spellings', () => {
  test.each([
    [
      '--stripe-count +2',
      '-stripe-count +2',
      '--stripe_count=+2',
      '-stripe-c=+2',
      '--stripe-c +2',
      '-c +2',
      '-c+2',
    ],
    ['--lazy --print0 --type f --size 1', '-l0tf -s1', '-0 -lt f --si 1', '-P -t file -s 1b -laz -print0'],
    ['--ost 0,1,8', '-O 0-1 -i 010', '--obd=fs-OST0000_UUID,0x1, --stripe-index OST0008'],
    ['--user bob', '-u 500', '-U bob', '--uid=bob', '-ubob'],
    ['--size +1536k', '-s +1536K', '-s +1536KiB', '-s +0x600kb', '-s +3072', '-s +1.5M', '-s +1572864c'],
    ['--stripe-size 65536', '-S 64', '-S 0x10000'],
    ['--mtime -1d12h', '-M -36h', '-mtime -2160m'],
    ['--newermt @1700000000', '--newermt 1700000000', '--newermt 2023-11-14T22:13:20Z'],
    ['--projid 42', '--projid climate'],
    ['--projid 500', '--projid u:bob', '--projid user:500'],
    ['--attrs Immutable,^Append_Only', '--attrs i^a'],
    ['! --mirror-state ro', '--mirror-state ^ro', '--mirror-state ^r'],
    ['--mdt-hash fnv_1a_64,migrating', '-H m,2'],
  ])('%s', (usual, ...others) => {
    const sorted = (text: string) => listing(text, lfs).split('; ').sort();
    for (const other of others) expect(sorted(other), other).toEqual(sorted(usual));
  });

  test.each([
    ['--stripe 1', '--stripe', 'write out --ost, --stripe-count or --stripe-size'],
    ['--szie 1', '--szie', 'did you mean --size?'],
    ['-type f -delete', '-delete', 'lfs find has no -delete'],
    ['-nouser', '-nouser', 'lfs find has no -nouser'],
    ['-t f -o -t d', '-o', 'lfs find has no -o'],
    ['-t f --size', '--size', 'expected --size SIZE'],
    ['--lazy=1', '--lazy=1', 'takes no value'],
    ['/mnt/fs -t f', '/mnt/fs', 'no command or path'],
    ['-s 1Q', '1Q', 'expected a size'],
    ['--links 09', '09', 'octal'],
    ['-M 1.5', '1.5', 'expected an age'],
    ['-M 3x', '3x', 'not a time unit'],
    ['--skip 100', '100', 'from 0 to 99'],
    ['-d 3 -D 2', '-d 3', 'more than the --maxdepth of 2'],
    ['--projid weather', 'weather', 'no project named'],
    ['--perm /+w', '/+w', 'umask'],
    ["--xattr 'user.a=['", "'user.a=['", 'not a regular expression'],
    ['-E 1M --comp-flags inti', 'inti', 'did you mean init?'],
  ])('%s is refused', (text, place, message) => {
    const [error] = errorsOf(() => compileText(text, lfs));
    expect([underlined(error), error.message]).toEqual([place, expect.stringContaining(message)]);
  });

  test.each([
    ['-n a ! -n b', '-n a', 'the later --name replaces it', '! -n b'],
    ['-M +1 -M +2', '-M +1', 'the later --mtime replaces it', '-M +2'],
    ['-O 1 ! -O 2', '! -O 2', 'one list', '! -O 1,2'],
    ['! ! -t f', '!', 'two count as one', '! -t f'],
    ['! --lazy -t f', '!', 'is no test', '-t f'],
    ['-t f,d', '-t f,d', 'first letter', '-t f'],
    ['-0 --printf %p', '-0', 'overrides', '--printf %p'],
    ['-M +9 -M -2', '-M +9 -M -2', 'whatever their signs', '-M +2 -M -9'],
    ['--newermt 20260131', '--newermt 20260131', 'seconds since 1970', '--newermt @20260131'],
  ])('%s means what it does to lfs, with a warning', (text, place, message, meaning) => {
    const { warnings, plan } = compileText(text, lfs);
    expect(warnings.map((warning) => [underlined(warning), warning.message])).toEqual([
      [place, expect.stringContaining(message)],
    ]);
    expect(plan.program).toEqual(compileText(meaning, lfs).plan.program);
  });
});

describe('the commands', () => {
  const fs = makeLustre(
    {
      one: { layout: { osts: [1] }, size: 5000, som: { state: 'lazy', size: 1 }, projid: 42 },
      twin: { linkTo: 'one' },
      '--with': {},
    },
    { osts: 2 },
  );
  const mdt = fs.mdt.path;
  const listed = async (args: string[], options = {}) => {
    const result = await cli(args, options);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    return records(result);
  };

  test.concurrent.each([
    [['find', '--dialect=lfs', mdt, '--ost', '1']],
    [['--dialect=lfs', 'find', '-O1', mdt]],
    [['--dialect', 'lfs', 'find', '-t', 'f', mdt, '!', '-n', '--with']],
    [['find', mdt, '--dialect', 'lfs', '--size', '+4k', '--with', fs.osts[1].path]],
  ])('%j lists each name', async (args) => {
    expect(await listed(args)).toEqual(['one', 'twin']);
  });

  test.concurrent.each([
    [['--dialect=lfs', mdt, '-n', 'a.c', 'b.c'], 'a pattern needs quotes'],
    [['--dialect=lfs', mdt, '--foreign', 'symlink'], '--foreign=symlink'],
    [['--dialect=lfs', '-delete', mdt], 'lfs find has no -delete'],
    [[mdt, '--ost', '3'], 'write -ost, with one dash, or put --dialect=lfs first'],
    [[mdt, '-type', 'f', '--pool=flash'], 'write it as -pool NAME, or put --dialect=lfs first'],
    [[mdt, '-type', 'f', '--stripe_count', '1'], 'put --dialect=lfs first'],
  ])('%j is refused', async (args, message) => {
    expectRefusal(await cli(['find', ...args]), message);
  });

  test('--threads sets the number of threads', async () => {
    const { stderr } = await cli(['find', '--dialect=lfs', mdt, '--threads', '3', '--debug-scan']);
    expect(stderr).toMatch(/\b3 threads|threads\W+3\b/);
  });

  test('a saved plan keeps the dialect, each name, and the ID of a project', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'projid'), 'climate:42\n');
    writeFileSync(join(cwd, 'site.lfs'), '# only files\n--type f\n');
    const env = { LIBLUSTREAPI_PROJID_FILE: 'projid' };
    await listed(['explain', '--dialect=lfs', '--output=p', '--file=site.lfs', '--projid', 'climate'], {
      cwd,
      env,
    });
    expect(await listed(['scan', '--plan=p', mdt], { cwd })).toEqual(['one', 'twin']);
  });

  test('the library takes it through a plan', async () => {
    const files = await collect(scan([mdt], { where: compile('--ost 1', lfs) }));
    expect(files.map(({ path }) => path).sort()).toEqual(['one', 'twin']);
  });
});

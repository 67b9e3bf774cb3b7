// A run on several nodes gives the answer of a run on one host that has all the targets.
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import {
  AWKWARD_NAMES,
  DEFAULT_TIME,
  encodeLink,
  type Lustre,
  makeLustre,
  many,
  realLustre,
  ROOT_FID,
} from '../support/index.js';
import { records, requires, scratch } from '../support/index.js';
import { cli, find } from '../support/run.js';
import { makeClient } from '../act/client.js';
import { Site, withCluster } from './site.js';

const ON_MDTS = ['--nodes=n[1-3]', '--fs=testfs'];
const pathsOf = (images: readonly { path: string }[]) => images.map(({ path }) => path);

withCluster.describe('a file system on several nodes', () => {
  let site: Site;
  let fs: Lustre;
  const alone = async (words: string[], terminator?: string) =>
    records(await find(pathsOf(fs.mdts), words), terminator);

  beforeAll(async () => {
    site = await Site.start();
    fs = makeLustre(
      {
        'a/': { mdt: 1 },
        'a/b/': { mdt: 2 },
        'a/b/c/': { mdt: 0 },
        'a/b/c/deep': { size: 5, uid: 61234, layout: { count: 2 } },
        'a/b/moved': { mdt: 1, size: 7 },
        'a/twin': { linkTo: 'a/b/c/deep' },
        'striped/': { shards: [0, { mdt: 1, mtime: DEFAULT_TIME + 500 }, 2] },
        'striped/sub/': {},
        'hollow/': { shards: [1, 2] },
        ...many(30, (n) => [`striped/f${n}`, { size: n, uid: n % 3 }]),
        ...Object.fromEntries(AWKWARD_NAMES.map((name) => [`a/b/${name}`, {}])),
        'a/b/é': {},
      },
      { osts: 2, fsname: 'testfs' },
    );
  });
  afterAll(() => site.stop());
  beforeEach(() => {
    const [mdts, osts] = [fs.mdts, fs.osts];
    site.arrange({
      n1: { mounted: mdts.slice(0, 1) },
      n2: { mounted: mdts.slice(1, 2), script: 'printf "Welcome, with no newline"; real' },
      n3: { local: [...mdts.slice(2), ...osts.slice(1)] },
      n4: { mounted: osts.slice(0, 1) },
    });
  });

  test('paths are whole and exact, and the remote shell sees none of the expression', async () => {
    const result = await site.find([...ON_MDTS, '--each-link', '!', '-name', '$(reboot);', '-print0']);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    expect(records(result, '\0')).toEqual([...fs.paths, 'a/twin'].sort());
    expect(site.commandOn('n1')).toBe('inoq scan --agent');
  });

  test('the lfs dialect lists each name, and prints times here', async () => {
    const lfs = ['--dialect=lfs', ...ON_MDTS];
    expect(records(await site.find([...lfs, '--ost', '1']))).toEqual(['a/b/c/deep', 'a/twin']);
    const words = ['-s', '5c', '--comp-count', '0', '--ls'];
    const local = await find(pathsOf(fs.mdts), words, { dialect: 'lfs' });
    expect(records(local)).toHaveLength(3);
    expect(records(await site.find([...lfs, ...words]))).toEqual(records(local));
  });

  test('the names of owners come from the calling host', async () => {
    const result = await site.find([
      ...ON_MDTS,
      '--debug-scan',
      '-name',
      'moved',
      '-print-json',
      'user,group',
    ]);
    expect(records(result)).toEqual(['{"user":"root","group":"root"}']);
    expect(result.stderr).toMatch(/rounds: .*relay\n/);
  });

  test('-path is decided across nodes, and files are written on the calling host', async () => {
    const cwd = scratch();
    const words = ['-path', 'a/b/c/*', '-fprint', 'list', '-fprint-csv', 'table', 'path,size'];
    expect(await site.find([...ON_MDTS, '--each-link', ...words], { cwd })).toMatchObject({ status: 0 });
    expect(records(readFileSync(join(cwd, 'list')))).toEqual(['a/b/c/deep']);
    expect(readFileSync(join(cwd, 'table'), 'utf8')).toMatch(/^path,size\r?\na\/b\/c\/deep,5\r?\n$/);
  });

  test('striped directories merge in one round less, when no name is read', async () => {
    const words = [
      '-type',
      'd',
      '(',
      '-empty',
      '-printf',
      'empty ',
      ',',
      '-printf',
      '%{fid} %n %s %T@\\n',
      ')',
    ];
    const result = await site.find([...ON_MDTS, '--debug-scan', ...words]);
    expect(result.stderr).toContain('rounds: wanted, scan\n');
    expect(records(result)).toEqual(await alone(words));
  });

  test('reports and --stats merge from partial results', async () => {
    const words = ['-count', '-summarize', 'user,type', '-summarize', 'dir:2', '-top', '3', 'size'];
    const args = ['--report-format=json', '--stats', '-type', 'f', ...words];
    const [spread, local] = [
      await site.find([...ON_MDTS, '--debug-scan', ...args]),
      await cli(['find', ...pathsOf(fs.mdts), ...args]),
    ];
    expect(spread.status).toBe(0);
    expect(spread.stderr).toContain('rounds: wanted, export, scan\n');
    expect(spread.stdout.toString()).toContain('striped/f29');
    expect(spread.stdout.toString()).toBe(local.stdout.toString());
    const counts = (text: string) =>
      text.split('\n').filter((line) => /^(inodes read|files)| -\w/.test(line));
    expect(counts(spread.stderr).length).toBeGreaterThan(4);
    expect(counts(spread.stderr)).toEqual(counts(local.stderr));
  });

  test('a plan that is larger than the window reaches the nodes', async () => {
    const names = Array.from({ length: 12_000 }, (_, n) => `-name ${String(n).padStart(200, 'x')} -o`);
    const result = await site.find([...ON_MDTS, '--file=-'], { input: `${names.join(' ')} -name moved` });
    expect([result.stdout.toString(), result.stderr]).toEqual(['a/b/moved\n', '']);
  });

  test('-limit holds for the whole run', async () => {
    const result = await site.find([...ON_MDTS, '-path', 'striped/f*', '-limit', '17', '-print']);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    expect(new Set(records(result)).size).toBe(17);
    expect(fs.paths).toEqual(expect.arrayContaining(records(result)));
  });

  test('users and dates are those of the calling host', async () => {
    const words = ['(', '-nouser', '-o', '-name', 'f3', ')', '-printf', '%f %u %TH:%TM\\n'];
    const options = { env: { TZ: 'XXX-5:45' } };
    const result = await site.find([...ON_MDTS, '--debug-scan', '--stats', ...words], options);
    const local = await cli(['find', ...pathsOf(fs.mdts), '--stats', ...words], options);
    expect(result.stderr).toContain('rounds: wanted, export, relay\n');
    const time = new Date((DEFAULT_TIME + 345 * 60) * 1000).toISOString().slice(11, 16);
    expect(records(result)).toEqual([`deep 61234 ${time}`, `f3 root ${time}`]);
    const hits = (text: string) => text.slice(text.indexOf('evaluated'));
    expect(hits(result.stderr)).toBe(hits(local.stderr));
  });

  test('patterns match in the locale of the calling host', async () => {
    const words = ['-iname', 'É', '-printf', '%f\\n'];
    const result = await site.find([...ON_MDTS, ...words], { env: { LC_ALL: 'C.UTF-8' } });
    expect([result.stdout.toString(), result.stderr]).toEqual(['é\n', '']);
  });

  test('absolute paths go through the mount of the calling host', async () => {
    const mount = scratch();
    mkdirSync(join(mount, '.lustre'));
    const words = ['-name', 'moved', '-printf', '%{absolute-path}\\n'];
    const result = await site.find([...ON_MDTS, `--client-mount=${mount}`, ...words]);
    expect(records(result)).toEqual([`${mount}/a/b/moved`]);
    const refused = await site.find([...ON_MDTS, '-delete']);
    expect(refused.status).toBe(2);
    expect(refused.stderr).toContain('-delete needs a client mount of the Lustre file system testfs');
  });

  requires('mount', 'g++').test('-exec and -delete run on the calling host', async () => {
    const tree = { 'old/': { mdt: 1 }, 'old/sub/': { mdt: 0 }, 'old/sub/x': {}, 'old/y': {}, keep: {} };
    const small = makeLustre(tree, { fsname: 'testfs' });
    const client = makeClient(small, tree);
    site.arrange({ n1: { mounted: small.mdts.slice(0, 1) }, n2: { mounted: small.mdts.slice(1) } });
    const words = ['-name', 'keep', '-exec', 'echo', '{}', ';', '-o', '-path', 'old*', '-delete'];
    const args = ['--nodes=@mds', '--fs=testfs', `--client-mount=${client.dir}`, ...words];
    const result = await site.find(args, { env: client.env });
    expect(result).toMatchObject({ status: 0, stderr: '' });
    expect([records(result), client.left()]).toEqual([[`${client.dir}/keep`], ['keep']]);
  });

  requires('mount', 'g++').test('exclusions hold as the calling host’s mount shows paths', async () => {
    const tree = { 'a/keep/x': {}, 'a/safe/y': {}, 'a/old': {} };
    const small = makeLustre(tree, { fsname: 'testfs' });
    const link = encodeLink([{ parent: ROOT_FID, name: 'a' }]);
    const client = makeClient(small, { 'a/': { xattrs: { 'trusted.link': link } }, ...tree });
    const view = client.bind('a');
    site.arrange({ n1: { mounted: small.mdts } });
    const words = `! -regex .*${view}/safe/.* ! -path keep/* ! -path kepe/* -type f -delete`.split(' ');
    const args = ['--nodes=n1', '--fs=testfs', `--client-mount=${view}`, ...words];
    const result = await site.find(args, { env: client.env });
    expect([result.status, client.left()]).toEqual([0, ['a', 'a/keep', 'a/keep/x', 'a/safe', 'a/safe/y']]);
    expect(result.stderr.match(/names no directory/g)).toHaveLength(1);
  });

  test('--role=ost lists objects under the paths of their files', async () => {
    const words = ['-printf', '%p %s\\0'];
    const result = await site.find(['--nodes=n[1-4]', '--fs=testfs', '--role=ost', ...words]);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    expect(records(result, '\0')).toContain('a/b/moved 7');
    expect(records(result, '\0')).toEqual(
      records(await find(pathsOf(fs.osts), words, { with: pathsOf(fs.mdts) }), '\0'),
    );
  });

  test('a target that two nodes see is scanned once, where it is mounted', async () => {
    const [first, rest] = [fs.mdts.slice(0, 1), fs.mdts.slice(1)];
    site.arrange({
      n1: { local: first, failover: rest },
      n2: { mounted: [...first, ...rest.slice(1)], local: rest },
    });
    const result = await site.find(['--nodes=@mds', '--fs=testfs', '--debug-scan', '-print-file-fid']);
    expect(result.status).toBe(0);
    expect(result.stderr).toMatch(/MDT0000 on n2: .*mounted\n.*MDT0001 on n2: .*local\n.*\n.*rounds: scan\n/);
    expect(records(result)).toEqual(await alone(['-print-file-fid']));
  });

  requires('real-images').test('disk2_10, with each target on its own node', async () => {
    const { mdts, osts } = realLustre('disk2_10');
    site.arrange(Object.fromEntries([...mdts, ...osts].map((image, n) => [`n${n + 1}`, { local: [image] }])));
    const words = ['-print-json'];
    const files = await site.find(['--nodes=@mds', '--fs=t32fs', ...words]);
    const local = await find(pathsOf(mdts), words);
    expect(files.status).toBe(local.status);
    expect(files.stdout.toString()).toContain('"path":"remote_dir/');
    expect(records(files)).toEqual(records(local));

    const objects = await site.find(['--nodes=n[1-4]', '--fs=t32fs', '--role=ost']);
    expect(objects.stdout.toString()).toContain('striped_dir_old/');
    expect(records(objects)).toEqual(records(await find(pathsOf(osts), [], { with: pathsOf(mdts) })));
  });
});

// `inoq verify` and the library's `verify`, as their users meet them.
import { createHash } from 'node:crypto';
import { openSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { verify } from '../../runtime/index.js';
import * as s from '../support/index.js';
import { cli } from '../support/run.js';
import { findingsIn } from './harness.js';
import { makeLikeLab, makeSound, pathsOf } from './specimens.js';

const ODD = 'caf\udce9\x1b[2J';
let sound: string[];
let hurt: string[];

beforeAll(() => {
  sound = pathsOf(makeLikeLab());
  const unlinked = { xattrs: { 'trusted.link': null }, uid: 61234, gid: 5 };
  hurt = pathsOf(
    makeSound({
      lost: { size: 1, objects: [null] },
      [`a/${ODD}`]: unlinked,
      ...s.many(6, (n) => [`b/f${n}`, unlinked]),
    }),
  );
});

describe('the command', () => {
  test('says that a sound file system is sound', async () => {
    const { stdout, stderr, status } = await cli(['verify', ...sound]);
    expect([status, stderr]).toEqual([0, '']);
    expect(String(stdout)).toMatch(
      /^testfs: no fault\nchecked layout, namespace, scrub on 2 MDTs and 2 OSTs: \d+ inodes\n$/,
    );
    expect(await cli(['verify', '--json', ...sound])).toMatchObject({
      status: 0,
      stdout: Buffer.alloc(0),
      stderr: '',
    });
  });

  test('counts, shows and explains the faults, and changes nothing', async () => {
    const digests = () => hurt.map((path) => createHash('sha1').update(readFileSync(path)).digest('hex'));
    const before = digests();
    const { stdout, status } = await cli([
      'verify',
      '--thread-count=3',
      '--direct',
      '--rate-limit=1G',
      ...hurt,
    ]);
    const text = String(stdout);
    expect([status, digests()]).toEqual([4, before]);
    expect(text).toMatch(/^testfs: 8 faults\n.*\n\n {2}1 {2}dangling-object\n {2}7 {2}missing-link\n\n/);
    expect(text).toMatch(
      /^ {2}lost {2}\[0x200000402:0x\w+:0x0\] {2}owner root\n {4}stripe 0, .* does not exist$/m,
    );
    expect(text).toContain('  Repair: lctl lfsck_start -M testfs-MDT0000 -A -r -t layout -c\n');
    expect(text.match(/^ {2}\S+(?=.*owner 61234)/gm)).toEqual([
      '  a/caf\\351\\033[2J',
      '  b/f0',
      '  b/f1',
      '  b/f2',
      '  b/f3',
    ]);
    expect(text).toContain('  and 2 more, which --json lists\n');
  });

  test('--json keeps the bytes of a path', async () => {
    const result = await cli(['verify', '--json', '--type', 'scrub,namespace', ...hurt]);
    expect([result.status, findingsIn(result).length]).toEqual([4, 7]);
    expect(findingsIn(result).filter(({ path }) => path?.startsWith('a/'))).toEqual([
      {
        kind: 'missing-link',
        fid: expect.stringMatching(/^\[0x200000402:/),
        path: 'a/caf\ufffd\x1b[2J',
        path_base64: s.bufferOf(`a/${ODD}`).toString('base64'),
        target: 'testfs-MDT0000',
        detail: 'it has no trusted.link',
        uid: 61234,
        gid: 5,
      },
    ]);
  });

  test('shows its progress in a pipe only if asked to', async () => {
    const slow = ['verify', '--rate-limit=250K', ...sound];
    const [asked, unasked] = await Promise.all([cli([...slow, '--progress']), cli(slow)]);
    expect([asked.status, asked.stdout, unasked.stderr]).toEqual([0, unasked.stdout, '']);
    expect(asked.stderr).toMatch(/^(\[[#-]{20}\] +\d+% .*\n)+$/);
    expect(asked.stderr).toMatch(/ [1-9]\d*% +[1-9]\d* inodes/);
  });

  test('what was not checked gives status 1, unless there are faults', async () => {
    const [text, json, faulty] = await Promise.all([
      cli(['verify', ...sound.slice(0, 3)]),
      cli(['verify', '--json', '-t', 'namespace', sound[2]]),
      cli(['verify', hurt[0]]),
    ]);
    expect([text.status, json.status, faulty.status]).toEqual([1, 1, 4]);
    expect(String(text.stdout)).toMatch(
      /no fault in what could be checked[^]*\nnot checked: layout: .*OST0001 was not given\n$/,
    );
    expect(json.stderr).toBe('inoq: not checked: namespace: all of it, since no MDT was given\n');
  });

  test.each<[string, () => string[], RegExp]>([
    ['no device', () => [], /no device to verify/],
    [
      'a misspelt type',
      () => ['--type=layout,scrubb', ...sound],
      /"scrubb" is no type of check; did you mean "?scrub/,
    ],
    ['an empty type', () => ['--type=', ...sound], /--type/],
    ['plain ext', () => [s.makeExt({}).path], /not a Lustre MDT or OST; .*e2fsck/],
    ['a target twice', () => [sound[0], hurt[0]], /testfs-MDT0000 is given twice/],
    [
      'two file systems',
      () => [sound[0], s.makeOst({}, { fsname: 'other' }).path],
      /one file system at a time/,
    ],
    ['an expression', () => [sound[0], '-name', 'x'], /takes no expression/],
    ['too little memory', () => ['--memory=1M', ...sound], /--memory is too small/],
    ['--fs alone', () => ['--fs=testfs'], /--fs goes with --nodes/],
    ['devices with --nodes', () => ['--nodes=a', '--fs=testfs', sound[0]], /finds the devices itself/],
  ])('refuses %s', async (_, args, message) => {
    expect(await cli(['verify', ...args()])).toMatchObject({
      status: 2,
      stdout: Buffer.alloc(0),
      stderr: expect.stringMatching(message),
    });
  });

  test('will not print onto a target, and tells of a full disk', async () => {
    const onto = await cli(['verify', ...hurt], { stdout: openSync(hurt[1], 'r+') });
    const full = await cli(['verify', ...sound], { stdout: openSync('/dev/full', 'w') });
    expect([onto.status, full.status]).toEqual([2, 1]);
    expect(full.stderr).toMatch(/cannot write the findings/);
  });

  s.requires('mount').test('says that a mounted target is no snapshot', async () => {
    const { mdts } = makeSound(
      { f: { layout: null } },
      { dirData: false, mdtShape: { features: '^metadata_csum,has_journal' } },
    );
    const mounted = s.mount(mdts[0], 'rw');
    const { stdout, status } = await cli(['verify', mdts[0].path]).finally(() => mounted.unmount());
    expect([status, String(stdout)]).toEqual([
      0,
      expect.stringMatching(/in use: testfs-MDT0000\. This is no snapshot/),
    ]);
  });
});

describe('the library', () => {
  const all = async <Item>(items: AsyncIterable<Item>): Promise<Item[]> => {
    const list: Item[] = [];
    for await (const item of items) list.push(item);
    return list;
  };

  test('yields the findings, with exact paths', async () => {
    const check = verify(hurt, { types: ['namespace'], threads: 2 });
    expect((await all(check)).map(({ path }) => path).sort()).toEqual([
      `a/${ODD}`,
      ...[0, 1, 2, 3, 4, 5].map((n) => `b/f${n}`),
    ]);
    expect(check.summary).toMatchObject({ faults: 7, complete: true, notChecked: [], live: false });
    expect(() => check[Symbol.asyncIterator]()).toThrow(/only once/);
  });

  test('throws at the end if something was not checked, unless that is allowed', async () => {
    await expect(all(verify(sound[0]))).rejects.toMatchObject({
      code: 'incomplete',
      message: expect.stringContaining('MDT0001'),
    });
    const allowed = verify(sound[0], { allowUnknown: true });
    expect([await all(allowed), allowed.summary?.complete]).toEqual([[], false]);
  });

  test('can be left, aborted or misused', async () => {
    const left = verify(hurt);
    for await (const finding of left) if (finding.kind) break;
    expect(left.summary).toBeUndefined();
    await expect(all(verify(hurt, { signal: AbortSignal.abort() }))).rejects.toMatchObject({
      code: 'aborted',
    });
    await expect(all(verify('/nowhere'))).rejects.toMatchObject({ code: 'device' });
    expect(() => verify(hurt, { types: [] })).toThrow(/types must be/);
    expect(() => verify(hurt, { type: ['scrub'] } as object)).toThrow(/unknown option "type"/);
  });
});

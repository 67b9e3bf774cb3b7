// What lfs find's options select and print, where that is not what inoq's own tests do.
import { afterAll, describe, expect, test, vi } from 'vitest';
import { list, scan, table } from '../scan/harness.js';
import * as s from '../support/index.js';
import { COMPONENT, DAY, DEFAULT_TIME, MiB, records } from '../support/index.js';

const lfs = { dialect: 'lfs' } as const;
const withLov = (lov: Buffer) => ({ layout: null, xattrs: { 'trusted.lov': lov } });

afterAll(() => vi.unstubAllEnvs());

describe('layouts', () => {
  const { mdts } = s.makeLustre({
    none: { layout: null },
    link: { target: 'x' },
    plain: { layout: { osts: [1], pool: 'fast' } },
    pfl: {
      layout: {
        components: [
          { end: MiB, osts: [2], pool: 'fast' },
          { init: false, count: 2, pool: 'cold' },
        ],
      },
    },
    flr: { layout: { state: 'wp', mirrors: [[{}], [{ flags: COMPONENT.stale }]] } },
    sel: { layout: { components: [{ end: 64 * MiB }, { extension: 128 * MiB }] } },
    foreign: withLov(s.encodeForeign('lov', 'x', { type: 0xda05 })),
    'default/': withLov(s.encodePlainLayout({ stripeCount: 4, generation: 0xffff, pool: 'fast' })),
    'striped/': { shards: [0, 1] },
    'remote/': { mdt: 1 },
  });

  table(
    mdts,
    [
      ['! --ost 1,2', 'none flr sel foreign'],
      ['--ost 1 --ost 2', 'plain pfl'],
      ['! --mdt 0', 'remote'],
      ['! --ost 0-2 --mdt 0', 'none foreign'],
      ['--pool fast', 'plain pfl default'],
      ['--pool cold', ''],
      ["--pool '' ! --type d", 'none link flr sel'],
      ['! --layout mdt', 'plain pfl flr sel default'],
      ['--comp-count 0', '. none link plain default striped remote'],
      ['--comp-count 1', ''],
      ['! --comp-count 0', 'pfl flr sel'],
      ['--comp-flags init', 'none link plain pfl flr sel'],
      ['! --comp-flags init', '. pfl sel default striped remote'],
      ['! --comp-flags init,stale -t f', 'pfl sel'],
      ['! --comp-start 0', 'pfl sel'],
      ['--comp-end 1024', 'pfl'],
      ['--comp-end 1M --comp-flags ^init', ''],
      ['--comp-end -1 --comp-start 0 -t f', 'none plain flr'],
      ['--mirror-count 1', 'pfl sel'],
      ['! --mirror-count 1', 'flr'],
      ['! --mirror-state wp', 'pfl sel'],
      ['--ext-size 128M', 'sel'],
      ['! --ext-size 128M -N +0', 'pfl flr'],
      ['! --ext-size 64M -N +0', 'pfl flr sel'],
      ["-n pfl --printf '%Lo\\n'", '[2][?,?]'],
      ['--foreign=symlink', 'foreign'],
      ['! --foreign=none', 'foreign'],
      ['! --foreign ! -t d', 'none plain pfl flr sel'],
      ['! --mdt-count 0', 'striped'],
      ['! --mdt-hash migrating -T +0', 'striped'],
    ],
    lfs,
  );
  table(mdts, [
    ['-layout-kind composite', 'pfl flr sel'],
    ['-layout-kind plain,foreign', 'plain default foreign'],
    ['-layout-kind none -type f', 'none'],
  ]);
});

describe('ages', () => {
  const ages = {
    s0: 0,
    h1: 3600,
    d1: DAY,
    d1h1: DAY + 3600,
    d2: 2 * DAY,
    d8: 8 * DAY,
    d372: 372 * DAY,
    d373: 373 * DAY,
  };
  const { mdt } = s.makeLustre(
    Object.fromEntries(Object.entries(ages).map(([name, age]) => [name, { mtime: DEFAULT_TIME - age }])),
  );

  table(
    mdt,
    [
      ['-t f -M 0', 's0 h1'],
      ['-t f -M -1', 's0 h1'],
      ['-M 1', 'd1 d1h1'],
      ['-M 24h', 'd1'],
      ['-M +1', 'd2 d8 d372 d373'],
      ['-M +1w', 'd8 d372 d373'],
      ['-M 1y', 'd372'],
      ['-M +1y', 'd373'],
      ['-M +1 -M -8', 'd1 d1h1 d2'],
      ['-t f -M +1 ! -M -8', 's0 h1 d8 d372 d373'],
      ['-M 1 -A -1h', 'd1'],
      ['-M +1 -M -8 -A 0', 'd1 d1h1 d2'],
      [`--newermt ${DEFAULT_TIME - 2 * DAY} ! --newermt ${DEFAULT_TIME - DAY}`, 'd1 d1h1'],
    ],
    { ...lfs, now: DEFAULT_TIME + 0.5 },
  );
});

describe('sizes, modes and xattrs', () => {
  const { mdt, osts } = s.makeLustre(
    {
      grown: {
        size: 2 * MiB,
        som: { state: 'stale', size: 100 },
        mode: 0o640,
        xattrs: { 'user.tag': 'keep\0' },
      },
      small: { size: 100, mode: 0o600, xattrs: { 'user.tag': 'junk', 'user.other': 'keep' } },
    },
    { osts: 1 },
  );
  const joined = { ...lfs, with: osts, now: DEFAULT_TIME + 9 * DAY };

  table(
    mdt,
    [
      ['-s +1M', 'grown'],
      ['-s +1M --lazy', ''],
      ['-t f -b 1 --lazy', 'grown small'],
      ['-s +1M --lazy -M +1', 'grown'],
      ['-s +1M --lazy -M -30', ''],
      ["-s +1M --lazy --printf '%p\\n'", 'grown'],
      ['--perm /000', ''],
      ['--perm u=rw,g=r', 'grown'],
      ["--xattr 'user\\.t.*=k.*p'", 'grown'],
      ['--xattr user.tag=kee', ''],
      ['--xattr user', ''],
      ["--xattr user.tag= ! --xattr 'user.(other|more)'", 'grown'],
    ],
    joined,
  );

  test('--lazy takes a stale size from the MDT alone, where the size is otherwise unknown', async () => {
    expect(await list(mdt, '-s 100c --lazy', lfs)).toEqual(['grown', 'small']);
    expect((await scan(mdt, '-s 100c', lfs)).status).toBe(1);
  });
});

describe('output', () => {
  const fs = s.makeLustre({
    f: { size: 1024, mode: 0o640, fid: s.fid(0x200000402, 0x14) },
    ...s.many(200, (n) => [`d/f${n}`, {}]),
  });
  const printed = async (line: string) => (await scan(fs.mdt, line, lfs)).stdout.toString();

  test.each([
    ['--print0 -n f', 'f\0'],
    ["--printf '%p %T@ %t' -n f", `f ${DEFAULT_TIME} Mon Jan  1 00:00:00 2024`],
    ["--printf '%6s|%--6s|%06s|%05m|%3%' -n f", '  1024|1024  |  1024|00640|  %'],
    ["--printf '%f %Ak \\0\\t%' -n f", '%f %Ak \\0\t%'],
    ['--ls -n f', '144115205289279508\t1\t-rw-r-----\t1\troot\troot\t1024\tMon Jan  1 00:00:00 2024\tf\n'],
  ])('%s', async (line, text) => {
    vi.stubEnv('TZ', 'UTC');
    expect(await printed(line)).toBe(text);
  });

  test.each([0, 1, 30, 50, 99])('--skip %i keeps as many files as lfs does', async (percent) => {
    let skipped = 0;
    for (let seen = 0; seen < 200; seen++) if (skipped * 100 < seen * percent) skipped++;
    const found = records(await scan(fs.mdt, `--skip ${percent} -d 2`, { ...lfs, threads: 4 }));
    expect(new Set(found).size).toBe(200 - skipped);
  });
});

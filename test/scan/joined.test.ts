// Sibling targets given with --with.
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { COMPONENT, DEFAULT_TIME, KiB, MiB } from '../support/index.js';
import { json, list, partial, scan, table } from './harness.js';

const LAYOUTS = {
  one: {},
  three: { osts: [2, 0, 1], stripeSize: 64 * KiB },
  over: { osts: [0, 1, 0, 1, 0] },
  pfl: { components: [{ end: MiB }, { end: 8 * MiB, osts: [1, 2] }, { count: 3, stripeSize: 4 * MiB }] },
  dom: { components: [{ end: MiB, dom: true }, { osts: [1, 2] }] },
  flr: { mirrors: [[{ osts: [0, 1] }], [{ end: 2 * MiB, osts: [2] }, { osts: [1, 2] }]] },
  sel: { components: [{ end: 2 ** 34, count: 2 }, { extension: 64 * MiB }] },
};
const SIZES = [0, 1, 64 * KiB, MiB - 1, MiB, MiB + 1, 2 * MiB + 5, 8 * MiB, 9 * MiB + 3, 5 * s.GiB + 7];

test('a file’s size comes from its objects, through every layout', async () => {
  const tree = Object.fromEntries(
    Object.entries(LAYOUTS).flatMap(([name, layout]) =>
      SIZES.map((size) => [`${name}/${size}`, { size, layout, som: 'none' }]),
    ),
  );
  const fs = s.makeLustre(tree, { osts: 3 });
  expect(await list(fs.mdt, "-type f -printf '%p %s\\n'", { with: fs.osts })).toEqual(
    Object.entries(tree)
      .map(([path, { size }]) => `${path} ${size}`)
      .sort(),
  );
});

describe('with OSTs joined', () => {
  const later = (seconds: number) => DEFAULT_TIME + seconds;
  const fs = s.makeLustre(
    {
      'd/wide': {
        size: 3 * MiB,
        som: 'none',
        layout: { count: 3 },
        objects: [{ mtime: later(10), atime: 0 }, { mtime: later(30) }, { ctime: later(50) }],
      },
      narrow: { size: 100, som: 'none', mtime: later(99), objects: [{ mtime: later(1) }] },
      lagging: { size: 500, som: { state: 'lazy', size: 5 }, layout: { osts: [1] } },
      mirrored: {
        size: 700,
        som: 'stale',
        layout: { state: 'wp', mirrors: [[{ osts: [2], flags: COMPONENT.stale }], [{}]] },
        objects: [{ size: 9000 }],
      },
      untouched: { som: 'none', objects: [{ owner: undefined }] },
      lost: { size: MiB, som: 'none', layout: { count: 2 }, objects: [null] },
      'remote/': { mdt: 1 },
      'remote/far': { size: 1, layout: { osts: [2] } },
      alias: { linkTo: 'd/wide' },
    },
    { osts: 3 },
  );

  const rows = [
    ['-print', fs.paths],
    ["-name wide -printf '%s %b\\n'", "'3145728 24'"],
    ["-name wide -printf '%As %Ts %Cs\\n'", [`${DEFAULT_TIME} ${later(30)} ${later(50)}`]],
    [`-newermt @${later(20)}`, 'd/wide narrow'],
    ["-name lagging -printf '%s\\n'", '500'],
    ["-name mirrored -printf '%s\\n'", '700'],
    ['-name untouched -empty', 'untouched'],
  ] as const;
  table(fs.mdts, rows, { with: fs.osts });

  test('a lost object leaves the size unknown', async () => {
    const result = await scan(fs.mdt, '-unknown size', { with: fs.osts });
    expect(s.records(result)).toEqual(['lost']);
  });

  test('a size stays unknown, or lazy, if an OST that it needs was not given', async () => {
    expect(
      await partial(fs.mdt, "-type f ! -name lost -size +0 -printf '%p %s\\n'", { with: fs.osts[0] }),
    ).toEqual({
      lines: ['lagging 5', 'mirrored 700', 'narrow 100'],
      undecided: 1,
    });
  });

  describe('an OST’s objects get their files’ names from the MDTs', () => {
    const objectRows = [
      ['-print', 'd/wide mirrored remote/far'],
      ['-name alias', 'alias'],
      ["-path 'remote/*' -print-self-fid", [fs.objects('remote/far')[0].fid]],
      ["-name wide -printf '%s\\n'", '1048576'],
    ] as const;
    table(fs.osts[2], objectRows, { with: fs.mdts });

    test('or a path by FID, if the file’s MDT was not given', async () => {
      expect(await list(fs.osts[2], '', { with: fs.mdt })).toEqual([
        `.lustre/fid/${fs.fid('remote/far')}`,
        'd/wide',
        'mirrored',
      ]);
    });
  });

  describe('what cannot be joined is refused', () => {
    const stranger = s.makeLustre({ narrow: { size: 7 } }, { fsname: 'other', osts: 1 });

    test.each([
      ['a target of another file system', fs.mdt, stranger.osts, /other/],
      ['a target listed twice', [fs.mdt, fs.mdt], [], /twice|same/],
      ['a target both listed and joined', fs.mdt, fs.mdt, /twice|same/],
      ['a copy of a target', fs.mdt, [fs.osts[0], fs.osts[0].copy()], /testfs-OST0000/],
      ['plain ext', fs.mdt, s.makeExt({}), /Lustre/],
    ])('%s', async (_, devices, siblings, message) => {
      const { stdout, stderr, status } = await scan(devices, '', { with: siblings });
      expect({ stdout: `${stdout}`, stderr, status }).toEqual({
        stdout: '',
        stderr: expect.stringMatching(message),
        status: 2,
      });
    });
  });
});

describe('where the MDT answers alone', () => {
  const touched = [{ atime: DEFAULT_TIME + 9, mtime: DEFAULT_TIME + 9, ctime: DEFAULT_TIME + 9 }];
  const outdated = { state: 'lazy', size: 7, blocks: 99 } as const;
  const fs = s.makeLustre(
    {
      strict: { size: 10, som: 'strict', objects: touched },
      lazy: { size: 10, objects: touched },
      released: { size: MiB, som: 'strict', layout: { released: true } },
      'released-lazy': { size: MiB, som: outdated, layout: { released: true } },
      dom: { size: 5000, som: outdated, layout: { components: [{ end: MiB, dom: true }, { init: false }] } },
      bare: { layout: null, xattrs: { 'user.big': 'x'.repeat(2000) } },
    },
    { osts: 1 },
  );

  test('a strict size-on-MDT makes the MDT’s times the file’s', async () => {
    for (const time of ['a', 'm', 'c']) {
      const later = `-type f -newer${time}t @${DEFAULT_TIME}`;
      expect(await list(fs.mdt, later, { with: fs.osts })).toEqual(['lazy']);
    }
  });

  for (const options of [{}, { with: fs.osts }]) {
    const rows = [
      ["-name 'released*' -printf '%p:%s:%b\\n'", `released:${MiB}:1 released-lazy:${MiB}:1`],
      ["-name dom ! -blocks 99 -printf '%s\\n'", '5000'],
      ["-name bare -printf '%b\\n'", '0'],
    ] as const;
    describe(options.with ? 'with the OSTs' : 'without the OSTs', () => table(fs.mdt, rows, options));
  }
});

describe('blocks, where the MDT knows no size', () => {
  const { mdt } = s.makeLustre({ stale: { size: MiB, som: 'stale' } });

  test.each(['-blocks 0', '! -blocks +0', '-top 1 blocks', '-print-json blocks'])(
    '%s leaves the file undecided',
    async (words) => expect((await partial(mdt, `-type f ${words}`)).undecided).toBe(1),
  );

  test('are not printed as a number', async () => {
    const { stdout } = await scan(mdt, "-type f -printf '%b %k\\n' -print-json '[blocks]'");
    expect(`${stdout}`).not.toMatch(/\d/);
  });

  describe('are the inode’s own for lipe_find3', () => {
    const rows = [
      ['-type f -blocks 0', 'stale'],
      ["-type f -printf '%b:%k\\n'", '0:0'],
      ['-type f -print-json blocks', '{"blocks":0}'],
    ] as const;
    table(mdt, rows, { dialect: 'lipe' });
  });
});

describe('the Encrypted flag that Lustre 2.14 keeps in the lma', () => {
  const { mdt } = s.makeLustre({ sealed: { incompat: s.LMA_INCOMPAT.encrypt }, plain: {} });
  table(mdt, [
    ['-attrs Encrypted', 'sealed'],
    ['-type f ! -attrs Encrypted', 'plain'],
    ["-name sealed -printf '%La\\n'", 'E'],
  ]);

  test('is among the flags in JSON', async () => {
    const [{ flags }] = await json(mdt, '-name sealed -print-json flags');
    expect(flags & 0x800).toBe(0x800);
  });
});

test('objects with legacy ids are found, even where the OST records index 0', async () => {
  const lov = s.encodePlainLayout({
    slots: [
      { ost: 1, object: 3 },
      { ost: 1, object: 4 },
    ],
  });
  const fs = s.makeLustre({ f: { layout: null, xattrs: { 'trusted.lov': lov } } });
  const owner = { fid: fs.fid('f'), stripeCount: 2 };
  const ost = s.makeOst(
    {
      [s.fid(0x100000000, 3)]: { owner, record: 16, size: MiB },
      [s.fid(0x100010000, 4)]: {
        owner: { ...owner, stripeIndex: 1 },
        record: 32,
        size: 5,
        xattrs: { 'trusted.lma': null },
      },
    },
    { index: 1 },
  );
  expect(await list(fs.mdt, "-type f -printf '%s\\n'", { with: ost })).toEqual([`${MiB + 5}`]);
});

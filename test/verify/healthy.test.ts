// States that look like faults and are none. Each stands beside the change that makes it one.
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { check, faultsOf } from './harness.js';
import { makeLikeLab, makeSound, pathsOf, shardOf, type Specimen } from './specimens.js';

async function kindsIn(specimen: Specimen): Promise<string[]> {
  const result = await check(pathsOf(specimen));
  expect([result.notChecked, result.messages]).toEqual([[], []]);
  expect((await check(pathsOf(specimen), { suspectsAll: true })).findings).toEqual(result.findings);
  return faultsOf(result).map((fault) => fault.replace(/ .*/, ''));
}

const NEVER_WRITTEN = {
  owner: undefined,
  mode: 0o7666,
  uid: 0,
  gid: 0,
  projid: 0,
  time: 0,
  ctime: 0,
  content: '',
};

test('a sound file system is read once, with objects that were never written too', async () => {
  const specimen = makeSound({
    empty: { uid: 7, projid: 3, layout: { osts: [0, 1] }, objects: [NEVER_WRITTEN, NEVER_WRITTEN] },
    chowned: { uid: 7, projid: 3, objects: [{ owner: undefined, mode: 0o1666, projid: 0 }] },
    small: { size: 1, objects: [{ record: 'lma' }] },
    released: { size: 9, layout: { released: true } },
    none: { layout: null },
    dom: { size: 9, layout: { components: [{ dom: true, end: s.MiB }, { init: false }] } },
    mirrored: { size: 9, layout: { mirrors: [[{ osts: [0] }], [{ osts: [1], flags: s.COMPONENT.stale }]] } },
    over: { size: 9, layout: { osts: [0, 1, 0, 1] } },
    'wide/f': { size: 9, layout: { osts: Array.from({ length: 60 }, (_, n) => n % 2) } },
    ...Object.fromEntries(s.AWKWARD_NAMES.map((name) => [`names/${name}`, {}])),
  });
  expect(await kindsIn(specimen)).toEqual([]);
  for (const sound of [specimen, makeLikeLab(), makeLikeLab({ dirData: false })])
    expect(await check(pathsOf(sound))).toMatchObject({ faults: 0, readings: 1, notChecked: [] });
});

test('two files may not share an object, even if it was never written or its OST is not given', async () => {
  const specimen = makeSound({ a: { objects: [NEVER_WRITTEN] }, b: { objects: [NEVER_WRITTEN] } });
  const [mdt] = specimen.mdts;
  const [a, b] = [mdt.ino('ROOT/a'), mdt.ino('ROOT/b')];
  mdt.patchXattr(b, 'lov', (lov) => mdt.xattr(a, 'lov')?.copy(lov, 32, 32));
  for (const devices of [pathsOf(specimen), [mdt.path]])
    expect(faultsOf(await check(devices))).toEqual([`shared-object ${mdt.fidOf(b)}`]);
});

test('a project is compared only where the OST records projects', async () => {
  const tree = { f: { size: 1, projid: 5, objects: [{ projid: 0 }] } };
  expect(await kindsIn(makeSound(tree))).toEqual(['wrong-object-owner']);
  expect(await kindsIn(makeSound(tree, { ostShape: { features: '^metadata_csum' } }))).toEqual([]);
});

test('an object with no parent is an orphan once it has a ctime', async () => {
  const specimen = makeSound({ f: { objects: [{ ...NEVER_WRITTEN, ctime: 5 }] } });
  expect(await kindsIn(specimen)).toEqual([]);
  specimen.mdts[0].removeXattr(specimen.mdts[0].ino('ROOT/f'), 'lov');
  expect(await kindsIn(specimen)).toEqual(['orphan-object']);
});

test('a mirror that was split off keeps its old parent', async () => {
  const mirrored = s.fid(0x200000777, 1);
  const tree = (layout: s.LayoutSpec) => ({
    source: { fid: mirrored, layout },
    split: { size: 1, objects: [{ owner: { fid: mirrored } }] },
  });
  expect(await kindsIn(makeSound(tree({ mirrors: [[{}]] })))).toEqual([]);
  expect(await kindsIn(makeSound(tree({})))).toEqual(['unmatched-object']);
});

test('an open file that was unlinked has no name, and still owns its objects', async () => {
  const specimen = makeSound({ open: { size: 1 } }, { backing: { 'PENDING/open': { linkTo: 'ROOT/open' } } });
  const [mdt] = specimen.mdts;
  const ino = mdt.ino('ROOT/open');
  mdt.removeEntry('ROOT/open');
  expect(await kindsIn(specimen)).toEqual([]);
  mdt.removeXattr(ino, 'lov');
  expect(await kindsIn(specimen)).toEqual(['orphan-object']);
});

test('a link xattr that has overflowed may lack names, but the link count may not', async () => {
  const specimen = makeSound({
    f: {},
    ...s.many(40, (n) => [`d${n % 4}/${'n'.repeat(100)}${n}`, { linkTo: 'f' }]),
  });
  expect(await kindsIn(specimen)).toEqual([]);
  specimen.mdts[0].setLinkCount(specimen.mdts[0].ino('ROOT/f'), 40);
  expect(await kindsIn(specimen)).toEqual(['wrong-link-count']);
});

test('so may one that is full, since LFSCK clears the mark', async () => {
  const parent = s.fid(0x200000777, 1);
  const names = Array.from({ length: 20 }, (_, n) => `${'n'.repeat(200)}${n + 10}`);
  const listing = (count: number) => {
    const link = s.encodeLink(names.slice(0, count).map((name) => ({ parent, name })));
    const first = { xattrs: { 'trusted.link': link } };
    return makeSound({
      'd/': { fid: parent },
      ...s.many(20, (n) => [`d/${names[n]}`, n ? { linkTo: `d/${names[0]}` } : first]),
    });
  };
  expect([await kindsIn(listing(18)), await kindsIn(listing(12))]).toEqual([[], ['missing-link']]);
});

test('a directory that has had too many subdirectories counts one link', async () => {
  const specimen = makeSound({ 'd/e/': {} });
  specimen.mdts[0].setLinkCount(specimen.mdts[0].ino('ROOT/d'), 1);
  expect(await kindsIn(specimen)).toEqual([]);
});

test('a file from Lustre 1.8 needs no link xattr or lma, but a newer one does', async () => {
  const bare = { 'trusted.link': null, 'trusted.lma': null };
  const old = {
    '.': { igif: true },
    'd/': { igif: true, xattrs: bare },
    'd/f': { igif: true, xattrs: bare, size: 1 },
  };
  expect(await kindsIn(makeSound(old, { dirData: false }))).toEqual([]);
  const mixed = { ...old, 'd/new': { xattrs: { 'trusted.link': null } } };
  expect(await kindsIn(makeSound(mixed, { dirData: false }))).toEqual(['missing-link']);
});

test('an encrypted name is escaped in its link, and gives no path', async () => {
  const [name, parent] = ['a=\x7fb', s.fid(0x200000777, 1)];
  const link = s.encodeLink([{ parent, name: s.escapeCiphertext(Buffer.from(name)) }]);
  const specimen = makeSound({
    'secret/': { fid: parent, incompat: s.LMA_INCOMPAT.encrypt },
    [`secret/${name}`]: { incompat: s.LMA_INCOMPAT.encrypt, xattrs: { 'trusted.link': link } },
  });
  expect(await check(pathsOf(specimen))).toMatchObject({ faults: 0, readings: 1 });
  specimen.mdts[0].setLinkCount(specimen.mdts[0].ino(`ROOT/secret/${name}`), 2);
  expect((await check(pathsOf(specimen))).findings).toMatchObject([{ kind: 'wrong-link-count', path: null }]);
});

describe('the hashes of striped directories', () => {
  // As Lustre 2.17 spread these names over six shards.
  const NAMES = [
    'a',
    '.tmp.Ab3xYz',
    '.tmp.123456',
    '.tmp.a12345',
    '.tmp.ab-3_Y',
    'f.Ab3xYz12',
    'f.12345678',
    'f.1234567a',
    'f~',
    'f.~',
    'f.BAK',
    'f.orig',
    '.bak',
  ];
  const SHARDS = {
    all_char: '1201404304050',
    fnv_1a_64: '4330153055341',
    crush: '2442411112110',
    crush2: '2424015512110',
  };

  test.each(Object.entries(SHARDS))('%s', async (type, shards) => {
    const spread = (shift: number) => ({
      'd/': { shards: [0, 0, 0, 0, 0, 0], hash: s.HASH[type as keyof typeof s.HASH] },
      ...s.many(NAMES.length, (n) => [
        `d/${NAMES[n]}`,
        { shard: (Number(shards[n]) + shift) % 6, layout: null },
      ]),
    });
    expect(await kindsIn(makeSound(spread(0)))).toEqual([]);
    expect(await kindsIn(makeSound(spread(1)))).toEqual(NAMES.map(() => 'misplaced-name'));
  });

  test('a bad shard hides the misplaced names of its whole directory', async () => {
    const specimen = makeSound({ 'd/': { shards: [0, 0] }, 'd/f': { shard: 1 - shardOf('f', 2) } });
    const [mdt] = specimen.mdts;
    expect(await kindsIn(specimen)).toEqual(['misplaced-name']);
    mdt.removeXattr(mdt.entries(mdt.ino('ROOT/d'))[2 + shardOf('f', 2)].ino, 'lmv');
    expect(await kindsIn(specimen)).toEqual(['bad-shard']);
  });
});

describe('work that the MDT has queued', () => {
  const u32 = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const logId = (oid: number) => u32(oid, 0, 1, 0, 0);
  const log = (records: readonly [type: number, body: Buffer, isLive: boolean][]): Buffer => {
    const live = records.reduce((bits, [, , isLive], n) => bits | (Number(isLive) << (n + 1)), 1);
    const header = Buffer.concat(
      [u32(8192, 0, 0x10645539, 0, 0, 0, 0, 88), Buffer.alloc(56), u32(live)],
      8192,
    );
    return Buffer.concat([
      header,
      ...records.flatMap(([type, body], n) => [
        Buffer.concat([u32(64, n + 1, type, 0), body], 56),
        u32(64, n + 1),
      ]),
    ]);
  };
  const object = (oid: number) => s.encodeFid(s.fid(0x4000000400, oid));
  const [UNLINK, SETATTR] = [0x10692404, 0x10692401];

  test.each([
    ['live', true, []],
    ['finished', false, ['orphan-object', 'orphan-object', 'wrong-object-owner']],
  ])('%s records', async (_, isLive, kinds) => {
    const lost = { size: 1, xattrs: { 'trusted.lov': null } };
    const backing = {
      CATALOGS: { content: Buffer.concat([logId(2)], 64) },
      'O/1/d2/2': {
        content: log([
          [0x1064553b, logId(99), true],
          [0x1064553b, logId(35), true],
        ]),
      },
      'O/1/d3/35': {
        content: log([
          [UNLINK, Buffer.concat([object(1), u32(2)]), isLive],
          [SETATTR, object(3), isLive],
        ]),
      },
    };
    const tree = { a: lost, b: lost, c: { size: 1, uid: 5, objects: [{ uid: 6 }] } };
    expect(await kindsIn(makeSound(tree, { backing }))).toEqual(kinds);
  });
});

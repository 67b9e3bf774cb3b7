// What cannot be known is neither a fault nor sound: missing targets, damage, and targets that change.
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import type { Site } from '../../runtime/verify/site.js';
import * as s from '../support/index.js';
import { SEED } from '../support/seed.js';
import { check, faultsOf } from './harness.js';
import { heal, makeLikeLab, pathsOf, type Specimen } from './specimens.js';

let fs: Specimen;
beforeAll(() => void (fs = makeLikeLab()));
afterEach(() => heal(fs));

describe('targets that were not given', () => {
  test('an MDT without its OSTs has its namespace and index checked in full', async () => {
    const mdts = fs.mdts.map(({ path }) => path);
    expect(await check(mdts, { checks: ['namespace', 'scrub'] })).toMatchObject({
      faults: 0,
      notChecked: [],
    });
    expect(await check(mdts)).toMatchObject({
      faults: 0,
      notChecked: ['layout: the objects of 18 stripes, since testfs-OST0000, testfs-OST0001 were not given'],
    });
  });

  test('the last MDT is missed, and what leads to it is not judged', async () => {
    const result = await check(pathsOf({ ...fs, mdts: fs.mdts.slice(0, 1) }), { suspectsAll: true });
    expect(result.findings).toEqual([]);
    expect(result.notChecked).toEqual([
      expect.stringMatching(/^layout: orphan objects.*testfs-MDT0001 was not given/),
      expect.stringMatching(/^namespace: orphan inodes.*testfs-MDT0001 was not given/),
    ]);
  });

  test('a link into a given MDT is still judged', async () => {
    const [mdt] = fs.mdts;
    const ino = mdt.ino('ROOT/links/one');
    mdt.removeEntry('ROOT/links/two');
    expect(faultsOf(await check([mdt.path]))).toEqual([`stale-link ${mdt.fidOf(ino)}`]);
  });

  test('an index that is gone as a whole is one line, not a fault for each file', async () => {
    for (const n of [0, 1, 2, 3]) fs.mdts[1].removeEntry(`oi.16.${n}`);
    expect(await check(pathsOf(fs))).toMatchObject({
      faults: 0,
      notChecked: [expect.stringMatching(/MDT0001 has no OI files/)],
    });
  });
});

test('an agent that has lost its lma still leads to its directory', async () => {
  const [mdt] = fs.mdts;
  const ino = mdt.ino('ROOT/remote');
  const fid = mdt.fidOf(ino);
  mdt.removeXattr(ino, 'lma');
  expect((await check(pathsOf(fs))).findings).toMatchObject([{ kind: 'missing-lma', fid, path: 'remote' }]);
});

describe('damage to ext4 explains what it hides', () => {
  const smashBlock = (disk: Specimen['mdts'][0], path: string, nth = 0) =>
    disk.image.patchBlock(disk.blocks(disk.ino(path))[nth], (block) => block.fill(0xff));
  const smashInode = (disk: Specimen['mdts'][0], path: string) =>
    disk.patchInode(disk.ino(path), (inode) => inode.writeUInt16LE(0xffff, 0));
  const OBJECT = s.objectPath(s.fid(0x4000000400, 1));

  test.each<[string, () => unknown]>([
    ['a directory block', () => smashBlock(fs.mdts[0], 'ROOT/special')],
    ['the block of a master', () => smashBlock(fs.mdts[0], 'ROOT/striped')],
    ['a directory inode', () => smashInode(fs.mdts[0], 'ROOT/plain')],
    ['a file inode', () => smashInode(fs.mdts[0], 'ROOT/plain/c1')],
    ['an internal directory', () => smashBlock(fs.mdts[0], 'update_log_dir')],
    ['a layout', () => fs.mdts[0].patchXattr(fs.mdts[0].ino('ROOT/plain/c1'), 'lov', (lov) => lov.fill(7))],
    ['the root of an index', () => smashBlock(fs.mdts[0], 'oi.16.2')],
    ['a leaf of an index', () => smashBlock(fs.mdts[0], 'oi.16.2', 2)],
    ['an object', () => smashInode(fs.osts[0], OBJECT)],
    ['a directory of objects', () => smashBlock(fs.osts[0], OBJECT.replace(/\/\w+$/, ''))],
  ])('%s', async (_, smash) => {
    smash();
    const { findings, notChecked, messages } = await check(pathsOf(fs));
    expect(findings).toEqual([]);
    expect(notChecked.at(-1)).toMatch(/^what is in \d+ damaged structure/);
    expect(messages).not.toEqual([]);
  });

  test('but not what it cannot have caused', async () => {
    const [mdt] = fs.mdts;
    const fid = mdt.fidOf(mdt.ino('ROOT/plain/c1'));
    smashBlock(mdt, 'ROOT/special');
    mdt.removeEntry('ROOT/plain/c1');
    expect(faultsOf(await check(pathsOf(fs)))).toEqual([`orphan-inode ${fid}`]);
  });

  test('no read that fails makes a fault', async () => {
    let incomplete = 0;
    for (let first = 1; first < 150; first += 3) {
      const settings = { threads: 1, failReads: { first, count: 8 } };
      const result = await check(pathsOf(fs), { settings }).catch((error: unknown) => {
        expect(error).toMatchObject({ code: 'device' });
        return undefined;
      });
      expect(result?.findings ?? [], `from read ${first}`).toEqual([]);
      incomplete += result?.notChecked.length ? 1 : 0;
    }
    expect(incomplete).toBeGreaterThan(10);
  });
});

test('whatever bits are flipped, the sums point at all that the judge would find', async () => {
  let state = SEED;
  const below = (limit: number) => (state = (state * 48271) % 0x7fffffff) % limit;
  const places = [...fs.mdts, ...fs.osts].flatMap((disk) =>
    [...disk.image.places]
      .filter(([path]) => /^(ROOT|REMOTE_PARENT_DIR\/|O\/4.*\/d.*\/)/.test(path))
      .flatMap(([, { ino, offset }]) => {
        const values = ['lma', 'link', 'lov', 'lmv', 'fid'].flatMap((name) => disk.xattr(ino, name) ?? []);
        const entries = disk.inode(ino).readUInt16LE(0) >> 12 === 4 ? disk.entries(ino) : [];
        return [
          ...[2, 26, 100].map((field) => [offset + field, 1]),
          ...values.map((value) => [offset + value.byteOffset, value.length]),
          ...entries.map((entry) => [entry.offset, 26 + entry.name.length]),
        ].map(([start, length]) => ({ disk, start, length }));
      }),
  );
  const kinds = new Set<string>();
  for (let round = 0; round < 40; round++) {
    for (let flips = 0; flips < 6; flips++) {
      const { disk, start, length } = places[below(places.length)];
      disk.image.patch(start + below(length), 1, (byte) => (byte[0] ^= 1 << below(8)));
    }
    const devices = pathsOf(fs).filter((_, n) => round % 4 !== 0 || n !== (round / 4) % 4);
    const { findings } = await check(devices, { suspectsAll: true });
    expect((await check(devices)).findings, `round ${round}`).toEqual(findings);
    for (const { kind } of findings) kinds.add(kind);
    heal(fs);
  }
  expect(kinds.size).toBeGreaterThan(10);
});

describe('a target that is in use', () => {
  /** Calls `between` before the suspects are read again. */
  const live =
    (between: () => void) =>
    (site: Site): Site => {
      let gathered = 0;
      return {
        ...site,
        targets: site.targets.map((target) => ({ ...target, state: 'mounted' })),
        run(role, order, ...rest) {
          if (order.step.step === 'gather' && role === 'ost' && gathered++ === 1) between();
          return site.run(role, order, ...rest);
        },
      };
    };

  test('one that another host has mounted is not checked in full', async () => {
    const elsewhere = (site: Site): Site => ({
      ...site,
      targets: site.targets.map((target, n) => (n === 1 ? { ...target, state: 'in use' } : target)),
    });
    expect((await check(pathsOf(fs), {}, elsewhere)).notChecked).toEqual([
      expect.stringMatching(/^the latest changes to testfs-MDT0001, which another host/),
    ]);
  });

  test('only what lasts and is at rest is a fault', async () => {
    const [mdt] = fs.mdts;
    const [passing, lasting, busy, late] = ['plain/c1', 'plain/c2', 'plain/disk', 'special/fifo'].map(
      (path) => mdt.ino(`ROOT/${path}`),
    );
    for (const ino of [passing, lasting, busy]) mdt.setLinkCount(ino, 2);
    const result = await check(
      pathsOf(fs),
      { suspectsAll: true },
      live(() => {
        mdt.setLinkCount(passing, 1);
        mdt.setLinkCount(late, 2);
        mdt.patchInode(busy, (inode) => inode.writeUInt32LE(1, 12));
      }),
    );
    expect(faultsOf(result)).toEqual([`wrong-link-count ${mdt.fidOf(lasting)}`]);
    expect([result.readings, result.notChecked]).toEqual([
      3,
      ['1 suspect that kept changing; check again later'],
    ]);
  });
});

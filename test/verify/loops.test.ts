// A loop of directories that no path from the root leads to is one orphan.
import { afterEach, beforeAll, expect, test } from 'vitest';
import { check, faultsOf } from './harness.js';
import { LOOPS, makeDeep, tie } from './loops.js';
import { heal, pathsOf, type Specimen } from './specimens.js';

let fs: Specimen;
beforeAll(() => void (fs = makeDeep()));
afterEach(() => heal(fs));

test('a deep tree that crosses between MDTs is read once', async () => {
  expect(await check(pathsOf(fs))).toMatchObject({ faults: 0, notChecked: [], readings: 1 });
});

test.each([
  ['one directory', 'a'],
  ['several, with more below them', 'b'],
  ['directories on two MDTs', 'c'],
  ['a striped directory', 'd'],
] as const)('a loop of %s', async (_, name) => {
  tie(fs, name);
  const { fid, length } = LOOPS[name];
  const detail = expect.stringContaining(`loop of ${length} director`);
  for (const options of [{}, { suspectsAll: true }, { checks: ['namespace'] as const, mostGathered: 1 }]) {
    expect(await check(pathsOf(fs), options)).toMatchObject({
      findings: [{ kind: 'orphan-inode', fid, path: null, target: 'testfs-MDT0000', detail }],
      notChecked: [],
    });
  }
  expect((await check(pathsOf(fs), { checks: ['layout', 'scrub'], suspectsAll: true })).faults).toBe(0);
});

test('with one MDT, only the loops within it are found', async () => {
  for (const name of ['b', 'c'] as const) tie(fs, name);
  expect(faultsOf(await check([fs.mdts[0].path]))).toEqual([`orphan-inode ${LOOPS.b.fid}`]);
});

test('a loop that a second name leads into is no orphan', async () => {
  const [mdt] = fs.mdts;
  const inner = mdt.ino(LOOPS.b.holder);
  tie(fs, 'b');
  mdt.patchEntry('ROOT/a/z', (entry) => entry.writeUInt32LE(inner));
  const { findings } = await check(pathsOf(fs), { suspectsAll: true });
  expect(findings.map(({ kind }) => kind)).toContain('wrong-parent');
  expect(findings.filter(({ detail }) => detail.includes('loop'))).toEqual([]);
});

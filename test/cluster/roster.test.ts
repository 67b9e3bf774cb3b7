// What targets record of each other, and which of them are then missed.
import { expect, test } from 'vitest';
import { assignTargets } from '../../runtime/cluster/assignment.js';
import { describe } from '../../runtime/devices/describe.js';
import { inService, mergeMembers } from '../../runtime/devices/roster.js';
import { scan } from '../scan/harness.js';
import { encodeClientLog, encodeLocations, encodeMountdata, makeExt, makeLustre } from '../support/index.js';
import { type Image, realLab, realLustre, requires, type Tree } from '../support/index.js';

const firstMdt = (backing: Tree) => makeLustre({}, { backing, mdtShape: { blockSize: 4096 } }).mdt;
const fld = (...mdts: number[]): Tree => ({ fld: { content: encodeLocations(mdts) } });
const log = (mdts: Parameters<typeof encodeClientLog>[0]): Tree => ({
  'CONFIGS/testfs-client': { content: encodeClientLog(mdts) },
});

function mountdata(flags: number): Tree {
  const content = encodeMountdata('testfs', 'MDT', 0);
  content.writeUInt32LE(flags, 20);
  return { 'CONFIGS/mountdata': { content } };
}

function missed(images: readonly Image[], fsname = 'testfs') {
  const nodes = images.map(({ path }) => {
    const { name, roster, rosters } = describe(path);
    const offers = name === undefined ? [] : [{ name, path, presence: 'local' as const }];
    const members = mergeMembers([roster ?? rosters?.[fsname]]);
    return { name: path, inventory: { offers, members, configured: [], otherFileSystems: [] } };
  });
  const { problems, warnings } = assignTargets(nodes, fsname, 'mdt', false);
  const indices = (messages: readonly string[]) => messages.join().match(/MDT\w{4}/g) ?? [];
  return { missing: indices(problems), retired: indices(warnings) };
}

test.each<[string, Tree, string[], string[]]>([
  ['the location database', fld(0, 1), ['MDT0001'], []],
  ['a gap that it explains', fld(0, 10), ['MDT000a'], []],
  ['the update log', { update_log: { content: Buffer.alloc(64, 1) } }, ['MDT0001'], []],
  ['a copy of the configuration', log({ 0: 'active', 1: 'active' }), ['MDT0001'], []],
  ['a copy that is older than the MDT', { ...fld(0, 1), ...log({ 0: 'active' }) }, ['MDT0001'], []],
  ['a deactivated MDT', { ...fld(0, 1), ...log({ 0: 'active', 1: 'deactivated' }) }, [], ['MDT0001']],
  [
    'MDTs that the MGS no longer has',
    {
      ...mountdata(5),
      ...fld(0, 1, 2, 3, 4),
      ...log({ 0: 'active', 2: 'skipped', 3: 'cancelled', 4: 'active' }),
    },
    ['MDT0004'],
    ['MDT0001', 'MDT0002', 'MDT0003'],
  ],
  ['a log of the MGS that was erased', { ...mountdata(5), ...fld(0, 1), ...log({}) }, ['MDT0001'], []],
  [
    'a damaged log beside the database',
    { ...fld(0, 1), 'CONFIGS/testfs-client': { content: encodeClientLog({ 0: 'active' }).fill(0, 8192) } },
    ['MDT0001'],
    [],
  ],
])('%s', (_, backing, missing, retired) => {
  expect(missed([firstMdt(backing)])).toEqual({ missing, retired });
});

test('an MGS of its own knows that an MDT was removed', () => {
  const mgs = makeExt({ ...mountdata(4), ...log({ 0: 'active' }) });
  expect(missed([firstMdt(fld(0, 1)), mgs])).toEqual({ missing: [], retired: ['MDT0001'] });
});

test('a file system from before DNE has one MDT, which holds every sequence', () => {
  const { roster } = describe(makeExt({ ...mountdata(1), 'ROOT/': {} }).path);
  expect(roster).toMatchObject({ mdt: { 0: 'registered' }, isComplete: true, sequences: [{ index: 0 }] });
});

requires('real-images').test('each real target knows of the last MDT', async () => {
  const [lab, old] = [realLab(), realLustre('disk2_10')];
  for (const [{ mdts, osts }, fsname] of [[lab, 'lab'] as const, [old, 't32fs'] as const]) {
    for (const image of [...mdts, ...osts])
      expect(inService(mergeMembers([describe(image.path).roster]), 'mdt')).toEqual([0, 1]);
    expect(missed(mdts.slice(0, 1), fsname)).toEqual({ missing: ['MDT0001'], retired: [] });
    expect(missed(mdts, fsname)).toEqual({ missing: [], retired: [] });
  }
  expect(missed(realLustre('disk2_9').mdts, 't32fs')).toEqual({ missing: [], retired: [] });

  const first = lab.mdts.slice(0, 1);
  const [roster] = first.map(({ path }) => describe(path).roster);
  expect(inService(mergeMembers([roster]), 'ost')).toEqual([0, 1, 2, 3]);
  expect(roster?.sequences).toContainEqual({
    first: String(0x240000400),
    end: String(0x280000400),
    role: 'mdt',
    index: 1,
  });
  expect((await scan(first, '-print')).stderr).toContain('the file system also has lab-MDT0001\n');
});

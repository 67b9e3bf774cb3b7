// File systems that a real Lustre wrote, and in `hurt` damaged through its own test switches.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  type Image,
  REAL_NAMES,
  realHurt,
  realLab,
  realLustre,
  records,
  requires,
} from '../support/index.js';
import { find } from '../support/run.js';
import { check, faultsOf } from './harness.js';
import { specimenOf } from './specimens.js';

interface Known {
  readonly directory?: string;
  readonly fid: string;
  readonly kinds: string[];
}

const pathsOf = (...images: Image[][]): string[] => images.flat().map(({ path }) => path);

const knownFaults = (mdt: Image): Known[] =>
  readFileSync(join(dirname(mdt.path), 'faults.jsonl'), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line) as Known);

requires('real-images').describe('real file systems', () => {
  test.each(REAL_NAMES)('%s is sound, and is read once', async (name) => {
    const { mdts, osts } = realLustre(name);
    expect(await check(pathsOf(mdts, osts))).toMatchObject({
      findings: [],
      notChecked: [],
      messages: [],
      readings: 1,
    });
    expect((await check(pathsOf(mdts, osts), { suspectsAll: true })).findings).toEqual([]);
  });

  test('an OST is missed even if no layout names it', async () => {
    const { mdts, osts } = realLustre('disk2_10');

    const disks = specimenOf({ mdts, osts }).mdts;
    const listed = await Promise.all(
      disks.map(({ path }) => find(path, ['-type', 'f', '-ost', '1', '-print-json', 'ino'])),
    );
    for (const [n, output] of listed.entries())
      for (const line of records(output)) disks[n].removeXattr(JSON.parse(line).ino, 'lov');
    expect((await check(pathsOf(mdts, osts.slice(0, 1)))).notChecked).toEqual([
      'layout: the objects on other OSTs, since t32fs-OST0001 was not given',
    ]);
  });

  describe.each([
    ['hurt', realHurt, 23],
    ['lab', realLab, 7],
  ])('%s', (_, unpack, count) => {
    let images: string[];
    let known: Known[];
    let expected: string[];
    beforeAll(() => {
      const { mdts, osts } = unpack();
      images = pathsOf(mdts, osts);
      known = knownFaults(mdts[0]);
      expected = known.flatMap(({ fid, kinds }) => kinds.map((kind) => `${kind} ${fid}`)).sort();
    });

    test('has its known faults, at their paths, and no others', async () => {
      const result = await check(images);
      expect([faultsOf(result), result.faults, result.notChecked, result.messages]).toEqual([
        expected,
        count,
        [],
        [],
      ]);
      for (const { kind, fid, path, detail } of result.findings) {
        const { directory = 'aged' } = known.find((fault) => fault.fid === fid) as Known;
        if (kind === 'orphan-inode')
          expect([path, detail]).toEqual([null, expect.stringContaining(`was ${directory}/f`)]);
        else if (directory === 'faults/orphan_object') expect(path).toBeNull();
        else expect(path).toMatch(new RegExp(`^${directory}/`));
      }
    });

    test('the sums hide nothing, and neither threads nor passes change a finding', async () => {
      const { findings } = await check(images);
      for (const options of [{ suspectsAll: true }, { settings: { threads: 1 } }, { mostGathered: 60 }])
        expect((await check(images.toReversed(), options)).findings).toEqual(findings);
    });

    test('no choice of its targets makes up a fault, or passes for the whole', async () => {
      const choices = images.flatMap((one) => [[one], images.filter((other) => other !== one)]);
      for (const choice of choices) {
        const result = await check(choice, { suspectsAll: true });
        expect(expected).toEqual(expect.arrayContaining(faultsOf(result)));
        expect(result.notChecked).not.toEqual([]);
        expect((await check(choice)).findings).toEqual(result.findings);
      }
    });
  });
});

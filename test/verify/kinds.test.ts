// Each kind of fault, made by hand in a sound file system: it is found, and nothing else is.
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { CHECKS, KINDS } from '../../runtime/verify/kinds.js';
import { realLab, requires } from '../support/index.js';
import { DAMAGES, harm } from './damages.js';
import { check, faultsOf } from './harness.js';
import { heal, makeLikeLab, pathsOf, type Specimen, specimenOf } from './specimens.js';

function testDamages(make: () => Specimen): void {
  let sound: Specimen;
  let before: string[];
  beforeAll(async () => {
    sound = make();
    before = faultsOf(await check(pathsOf(sound)));
  });

  afterEach(() => heal(sound));

  test.each(DAMAGES)('%s', async (...damage) => {
    const faults = harm(sound, damage);
    const expected = faults.map(([kind, fid]) => `${kind} ${fid}`).sort();
    const newIn = (result: Parameters<typeof faultsOf>[0]) =>
      faultsOf(result).filter((fault) => !before.includes(fault));

    const result = await check(pathsOf(sound));
    expect([newIn(result), result.notChecked, result.messages]).toEqual([expected, [], []]);
    for (const [kind, fid, path] of faults)
      if (path !== undefined)
        expect(result.findings).toContainEqual(expect.objectContaining({ kind, fid, path }));

    const [, own] = damage;
    expect(newIn(await check(pathsOf(sound), { checks: [own] }))).toEqual(expected);
    // Both `namespace` and `scrub` find a missing lma.
    const others = CHECKS.filter((other) => other !== own);
    expect(newIn(await check(pathsOf(sound), { checks: others }))).toEqual(
      expected.filter((fault) => fault.startsWith('missing-lma')),
    );
  });
}

describe('in a built file system', () => {
  testDamages(makeLikeLab);

  test('the damages make every kind', () => {
    const sound = makeLikeLab();
    const kinds = DAMAGES.flatMap((damage) => {
      heal(sound);
      return harm(sound, damage).map(([kind]) => kind);
    });
    expect([...new Set(kinds)].sort()).toEqual(Object.keys(KINDS).sort());
  });
});

requires('real-images').describe('in a file system that Lustre wrote', () => {
  testDamages(() => specimenOf(realLab()));
});

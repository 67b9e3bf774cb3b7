// `inoq verify --nodes` gives the findings of one host that has all the devices.
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { endOfTask, type NodeSpec, Site, startOfTask, withCluster } from '../cluster/site.js';
import * as s from '../support/index.js';
import type { CliResult } from '../support/run.js';
import { DAMAGES, harm } from './damages.js';
import { check, faultsOf, findingsIn } from './harness.js';
import { LOOPS, makeDeep, tie } from './loops.js';
import { heal, makeLikeLab, makeSound, pathsOf, type Specimen, specimenOf } from './specimens.js';

withCluster.describe('one node for each target', () => {
  let site: Site;
  let fs: Specimen;
  beforeAll(async () => {
    site = await Site.start(6);
    fs = makeLikeLab();
  });
  afterEach(() => heal(fs));
  afterAll(() => site.stop());

  /** Each node is the failover partner of the one before it, if `hasPartners`. */
  function spread(
    specimen: Specimen,
    fsname: string,
    extra: Record<string, NodeSpec> = {},
    hasPartners = true,
  ): Promise<CliResult> {
    const targets = [
      ...specimen.mdts.map(({ path }, n) => ({ path, label: s.targetName(fsname, 'MDT', n) })),
      ...specimen.osts.map(({ path }, n) => ({ path, label: s.targetName(fsname, 'OST', n) })),
    ];
    const nodes = targets.map((target, n) => {
      const failover = hasPartners ? [targets.at(n - 1)] : [];
      return [`n${n + 1}`, { mounted: [target], failover, ...extra[`n${n + 1}`] }];
    });
    site.arrange(Object.fromEntries(nodes));
    return site.inoq([
      'verify',
      '--json',
      '--debug-scan',
      `--nodes=n[1-${targets.length}]`,
      `--fs=${fsname}`,
    ]);
  }

  const hurt = (...names: string[]) =>
    names.flatMap((name) =>
      harm(
        fs,
        DAMAGES.find(([known]) => known === name),
      ),
    );
  const SOME = [
    'an object is removed',
    'a file loses its layout',
    'a master loses its lmv',
    'one link is written over another',
  ];

  s.requires('real-images').describe('real file systems', () => {
    test.each([
      ['hurt', s.realHurt],
      ['lab', s.realLab],
    ])('%s', async (fsname, unpack) => {
      const real = specimenOf(unpack());
      const result = await spread(real, fsname);
      expect([result.status, findingsIn(result)]).toEqual([4, (await check(pathsOf(real))).findings]);
      expect(result.stderr).not.toContain('not checked');
    });
  });

  // The tasks are: describe, sum, gather, and gather again, since a mounted target is live.
  test.each([
    ['n1', 'describing', endOfTask(1)],
    ['n2', 'the sums of an MDT', endOfTask(2)],
    ['n3', 'the sums of an OST', startOfTask(2)],
    ['n1', 'gathering on an MDT', endOfTask(3)],
    ['n4', 'gathering on an OST', endOfTask(3)],
    ['n2', 'the second reading', startOfTask(4)],
  ])('a partner takes over if %s dies in %s', async (node, _, diesBefore) => {
    const faults = hurt(...SOME);
    const result = await spread(fs, 'testfs', { [node]: { diesBefore } });
    expect(result.stderr).toMatch(new RegExp(`warning: ${node}: .* takes over`));
    expect(result.stderr).not.toContain('not checked');
    expect([result.status, findingsIn(result)]).toEqual([4, (await check(pathsOf(fs))).findings]);
    expect(findingsIn(result)).toHaveLength(faults.length);
  });

  test('without a partner, the targets that are left are checked', async () => {
    hurt(...SOME);
    const result = await spread(fs, 'testfs', { n2: { diesBefore: endOfTask(3) } }, false);
    const rest = await check(pathsOf({ ...fs, mdts: fs.mdts.slice(0, 1) }));
    expect([result.status, findingsIn(result)]).toEqual([4, rest.findings]);
    expect(result.stderr).toMatch(/not checked: n2: [^]*not checked: namespace: .*MDT0001 was not given/);
  });

  test('files on two MDTs may not share an object that was never written', async () => {
    const blank = [{ owner: undefined, mode: 0o7666, time: 0, ctime: 0 }];
    const slots = [{ ost: 0, object: s.fid(0x4000000400, 1) }];
    const second = s.fid(0x240000777, 1);
    const pair = makeSound({
      a: { objects: blank },
      b: { mdt: 1, fid: second, layout: null, xattrs: { 'trusted.lov': s.encodePlainLayout({ slots }) } },
    });
    expect(faultsOf({ findings: findingsIn(await spread(pair, 'testfs')) })).toEqual([
      `shared-object ${second}`,
    ]);
  });

  test('loops of directories are found, also those through several nodes', async () => {
    const deep = makeDeep();
    for (const name of ['a', 'b', 'c', 'd'] as const) tie(deep, name);
    const findings = findingsIn(await spread(deep, 'testfs'));
    expect(faultsOf({ findings })).toEqual(Object.values(LOOPS).map(({ fid }) => `orphan-inode ${fid}`));
    expect(findings).toEqual((await check(pathsOf(deep))).findings);
  });

  test('neither verify nor find replays the journal of a target that its node has mounted', async () => {
    const mdtShape = { features: '^metadata_csum,has_journal' };
    const [{ image, path }] = makeSound({ f: { layout: null } }, { dirData: false, mdtShape }).mdts;
    image.edit(['feature needs_recovery']);
    for (const presence of ['mounted', 'local']) {
      site.arrange({ n1: { [presence]: [{ path, label: 'testfs-MDT0000' }] } });
      for (const command of ['find', 'verify']) {
        const { stderr } = await site.inoq([command, '--nodes=n1', '--fs=testfs']);
        expect(stderr.includes('replayed'), `${command}, ${presence}: ${stderr}`).toBe(presence === 'local');
      }
    }
  });

  test('the traffic of a sound file system does not follow the number of files', async () => {
    const trafficFor = async (files: number): Promise<number> => {
      const tree = {
        'r/': { mdt: 1 },
        ...s.many(files, (n) => [
          `${n % 2 ? 'r/' : ''}d${n % 20}/f${n}`,
          { size: 1, layout: { osts: [n % 2] } },
        ]),
      };
      const { status, stderr } = await spread(makeSound(tree), 'testfs', {}, false);
      expect(status).toBe(0);
      const counts = [...stderr.matchAll(/traffic of n\d: (\d+) bytes to it, (\d+) from it/g)];
      expect(counts).toHaveLength(4);
      return counts.reduce((sum, [, sent, received]) => sum + Number(sent) + Number(received), 0);
    };
    const [few, many] = [await trafficFor(20), await trafficFor(1000)];
    // Four times 8 KiB of sums, which compress better while most are zero.
    expect(Math.max(few, many)).toBeLessThan(40 * s.KiB);
  });
});

// File systems that Lustre 2.17 wrote, with a node for each target. The answer is that of one host, whoever dies when.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Image, realHurt, realLab, records, requires, scratch } from '../support/index.js';
import { cli } from '../support/run.js';
import { endOfTask, Site } from './site.js';

const LIST = ['--each-link', '-printf', '%p %{fid} %y %s %n %u %T@\\0'];
const REPORTS = '-summarize user,type -top 5 size -summarize dir:2 -count'.split(' ');

requires('clush', 'cluset', 'sshd', 'ssh', 'real-images').describe('deaths among real targets', () => {
  let site: Site;
  beforeAll(async () => {
    site = await Site.start(6);
  });
  afterAll(() => site.stop());

  function spread(fsname: string, { mdts, osts }: { mdts: Image[]; osts: Image[] }) {
    const all = [...mdts, ...osts];
    return {
      /** Each node is the partner of the one before it. `deaths` gives the task in which a node dies. */
      onNodes(deaths: Record<string, number>, args: readonly string[]) {
        const specs = all.map((image, at) => {
          const task = deaths[`n${at + 1}`];
          const diesBefore = task === undefined ? undefined : endOfTask(task);
          return [
            `n${at + 1}`,
            { local: [image], failover: all.slice(at - 1).slice(0, 1), diesBefore },
          ] as const;
        });
        site.arrange(Object.fromEntries(specs));
        return site.inoq([
          ...args.slice(0, 1),
          `--nodes=n[1-${all.length}]`,
          `--fs=${fsname}`,
          ...args.slice(1),
        ]);
      },
      alone: (words: readonly string[]) =>
        cli(['find', ...osts.map(({ path }) => `--with=${path}`), ...mdts.map(({ path }) => path), ...words]),
    };
  }

  test('lab: the lists on the nodes add up, though an MDS and an OSS die', async () => {
    const [{ onNodes, alone }, dir] = [spread('lab', realLab()), scratch()];
    const result = await onNodes({ n2: 3, n4: 1 }, ['find', '--join', `--output-on-nodes=${dir}`, ...LIST]);
    const local = await alone(LIST);
    const parts = readdirSync(dir).map((target) => readFileSync(join(dir, target, 'stdout')));
    expect(result.stderr.match(/n\d takes over \S+/g)?.sort()).toEqual([
      'n3 takes over lab-MDT0001',
      'n5 takes over lab-OST0001',
    ]);
    expect(records(local, '\0').length).toBeGreaterThan(100);
    expect([result.status, records(Buffer.concat(parts), '\0')]).toEqual([
      local.status,
      records(local, '\0'),
    ]);
  }, 120_000);

  test('hurt: reports are the same after a death in each round, and after none', async () => {
    const { onNodes, alone } = spread('hurt', realHurt());
    const local = await alone(REPORTS);
    let round = 0;
    for (let hasDied = true; hasDied;) {
      const result = await onNodes({ n2: ++round, ...(round === 1 && { n4: 1 }) }, [
        'find',
        '--join',
        ...REPORTS,
      ]);
      expect([result.status, String(result.stdout)], `round ${round}`).toEqual([
        local.status,
        String(local.stdout),
      ]);
      hasDied = result.stderr.includes('takes over hurt-MDT0001');
    }
    expect(round).toBeGreaterThan(3);
  }, 240_000);

  test('hurt: so are the findings of verify', async () => {
    const images = realHurt();
    const { onNodes } = spread('hurt', images);
    const local = await cli(['verify', ...[...images.mdts, ...images.osts].map(({ path }) => path)]);
    expect(records(local).length).toBeGreaterThan(10);
    let round = 0;
    for (let hasDied = true; hasDied;) {
      const result = await onNodes({ n2: ++round, n4: round }, ['verify']);
      expect([result.status, records(result)], `round ${round}`).toEqual([local.status, records(local)]);
      hasDied = result.stderr.includes('takes over');
    }
    expect(round).toBeGreaterThan(2);
  }, 240_000);
});

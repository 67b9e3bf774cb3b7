// --join through real logins: actions, and servers that die.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { makeClient } from '../act/client.js';
import { metadataOf } from '../feeds/duckdb.js';
import { DAY, DEFAULT_TIME, type Lustre, makeLustre, records, requires, scratch } from '../support/index.js';
import { endOfTask, type NodeSpec, Site, withCluster } from './site.js';

const JOINED = ['--nodes=n[1-3]', '--fs=testfs', '--join', `--now=${DEFAULT_TIME + 100 * DAY}`];
const OLD = ['-type', 'f', '-atime', '+90'];
const TREE = {
  'far/': { mdt: 1 },
  'far/old': { layout: { osts: [1] } },
  'far/read': { layout: { osts: [1] }, objects: [{ atime: DEFAULT_TIME + 99 * DAY }] },
  old: { som: 'none' },
};

withCluster.describe('--join on a cluster', () => {
  let site: Site;
  let fs: Lustre;
  function arrange(n1: NodeSpec, n2: NodeSpec, n3: NodeSpec): void {
    site.arrange({
      n1: { mounted: [fs.mdt, ...fs.osts.slice(0, 1)], ...n1 },
      n2: { mounted: fs.mdts.slice(1), ...n2 },
      n3: { mounted: fs.osts.slice(1), ...n3 },
    });
  }

  beforeAll(async () => {
    site = await Site.start(3);
    fs = makeLustre(TREE, { osts: 2 });
  });
  afterAll(() => site.stop());

  test('a partner repeats the rehearsal, and the search for objects', async () => {
    const failover = [...fs.mdts.slice(1), ...fs.osts.slice(1)];
    arrange({ failover }, { diesBefore: endOfTask(3) }, { diesBefore: endOfTask(1) });
    const result = await site.find([...JOINED, '--debug-scan', ...OLD, '-path', 'far/*']);
    expect(result.stderr).toContain('rounds: wanted, export, rehearse, objects, scan\n');
    expect(result.stderr).toMatch(/takes over testfs-MDT0001\n.*takes over testfs-OST0001\n/);
    expect([result.status, records(result)]).toEqual([0, ['far/old']]);
  });

  test('the advice on unknown sizes names --join, since --with does not go with --nodes', async () => {
    arrange({}, {}, {});
    const words = ['-size', '+1', '-print', ',', '-top', '3', 'subtree-size'];
    const { stderr } = await site.find(['--nodes=n[1-3]', '--fs=testfs', ...words]);
    expect(stderr).toMatch(/subtrees are ranked .*; add --join.*\n.*undecided: .*\(add --join/);
    expect(stderr).not.toContain('--with');
  });

  test('Parquet and metrics do not pass for complete without an OST that has objects', async () => {
    arrange({}, {}, { mounted: [] });
    const cwd = scratch();
    const words = ['-fparquet', 'f.parquet', 'size', '-fsummarize', 'm.prom', 'uid'];
    await site.find([...JOINED, ...words], { cwd });
    await site.find([...JOINED, `--output-on-nodes=${cwd}/lists`, ...words], { cwd });
    expect(readFileSync(`${cwd}/m.prom`, 'utf8')).toContain('inoq_scan_complete{report="m"} 0\n');
    for (const place of [cwd, `${cwd}/lists/testfs-MDT0001`]) {
      const { complete, gaps } = await metadataOf(`${place}/f.parquet`);
      expect([complete, gaps]).toEqual(['false', expect.stringContaining('testfs-OST0001')]);
    }
  });

  requires('mount', 'g++').test(
    '-delete goes by the objects, and spares the files of a lost OST',
    async () => {
      const client = makeClient(fs, TREE);
      const purge = () =>
        site.find([...JOINED, `--client-mount=${client.dir}`, ...OLD, '-delete'], { env: client.env });
      arrange({}, {}, { diesBefore: /"stream":"directories"/ });
      const partial = await purge();
      expect(partial.stderr).toMatch(/incomplete for testfs-OST0001\n.*2 files undecided/);
      expect([partial.status, client.left()]).toEqual([1, ['far', 'far/old', 'far/read']]);
      arrange({}, {}, {});
      await purge();
      expect(client.left()).toEqual(['far', 'far/read']);
    },
  );
});

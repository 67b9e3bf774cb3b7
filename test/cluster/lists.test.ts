// Lists and subtree totals from several nodes are those of one host that has all the targets.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { DEFAULT_TIME, makeLustre, many, scratch } from '../support/index.js';
import { metadataOf, query } from '../feeds/duckdb.js';
import { cli } from '../support/run.js';
import { Site, withCluster } from './site.js';

withCluster.describe('lists on several nodes', () => {
  let site: Site;
  let devices: string[];
  beforeAll(async () => {
    site = await Site.start();
    const { mdts } = makeLustre(
      {
        'a/': { mdt: 1 },
        'a/striped/': { shards: [0, 1] },
        ...many(40, (n) => [`a/striped/f${n}`, { size: 10 + n, uid: n % 3, atime: DEFAULT_TIME - (n % 13) }]),
        twin: { linkTo: 'a/striped/f1' },
      },
      { fsname: 'testfs' },
    );
    devices = mdts.map(({ path }) => path);
    site.arrange({ n1: { mounted: mdts.slice(0, 1) }, n2: { mounted: mdts.slice(1) } });
  });
  afterAll(() => site.stop());

  test.each([
    '--sorted -printf %s\\n -fprintf-each uid lists %{fid}\\n',
    '--sorted -printf %u:%s\\n -fprintf-each user lists %p\\n',
    '-type f -oldest-until 300c -print -fprintf-each uid lists %p\\n -top 5 subtree-size -top 3 oldest-atime',
  ])('%s', async (line) => {
    const [far, near] = [scratch(), scratch()];
    const spread = await site.find(['--nodes=n[1-2]', '--fs=testfs', ...line.split(' ')], { cwd: far });
    const local = await cli(['find', ...devices, ...line.split(' ')], { cwd: near });
    expect(spread).toMatchObject({ status: 0, stderr: '' });
    expect(String(spread.stdout)).toBe(String(local.stdout));
    const lists = (cwd: string) =>
      readdirSync(join(cwd, 'lists')).map((name) => [name, readFileSync(join(cwd, 'lists', name), 'utf8')]);
    expect(lists(far)).toHaveLength(3);
    expect(lists(far)).toEqual(lists(near));
  });

  test.each([
    ['', 'true'],
    ['-limit 1000', 'true'],
    ['--nodes=n[1-2],n9', 'false'],
  ])('Parquet and metrics, with "%s"', async (more, complete) => {
    const [far, near] = [scratch(), scratch()];
    const [nodes, tests] = more.startsWith('--')
      ? [more, []]
      : ['--nodes=n[1-2]', more.split(' ').filter(Boolean)];
    const words = ['--sorted', ...tests, ...'-fparquet f.parquet all -fsummarize m.prom uid'.split(' ')];
    const spread = await site.find([nodes, '--fs=testfs', ...words], { cwd: far });
    expect(spread.status, spread.stderr).toBe(complete === 'true' ? 0 : 1);
    await cli(['find', ...devices, ...words], { cwd: near });
    const rows = await query(`FROM '${far}/f.parquet'`);
    expect(rows).toHaveLength(43);
    expect(rows).toEqual(await query(`FROM '${near}/f.parquet'`));
    const targets = '["testfs-MDT0000","testfs-MDT0001"]';
    expect(await metadataOf(`${far}/f.parquet`)).toMatchObject({ complete, targets });
    const metrics = (cwd: string) => readFileSync(join(cwd, 'm.prom'), 'utf8').split('# HELP inoq_scan');
    expect(metrics(far)[0]).toBe(metrics(near)[0]);
    expect(metrics(far)[1]).toContain(`} ${complete === 'true' ? 1 : 0}\n`);
  });
});

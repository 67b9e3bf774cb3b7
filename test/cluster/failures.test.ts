// What goes wrong on a cluster is said, and nothing is left running.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { type Lustre, makeLustre, many, records } from '../support/index.js';
import { find, finished } from '../support/run.js';
import { Site, withCluster } from './site.js';

const FILES = 600;
const WIDTH = 60_000;
const ON_BOTH = ['--nodes=@mds', '--fs=testfs'];
/** 36 MB from each node, in records longer than a line of clush: far more than may be under way. */
const FLOOD = ['-type', 'f', '-printf', `%-${WIDTH}p\\n`];

const bytesWritten = (pid: number) =>
  Number(/wchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))?.[1]);

withCluster.describe('failures on a cluster', () => {
  let site: Site;
  let fs: Lustre;
  const on = (index: number) => ({ mounted: fs.mdts.slice(index, index + 1) });

  /** Returns once output has begun. Nobody reads it, so both nodes are in mid-scan. */
  async function startFlood(): Promise<ChildProcess> {
    const child = site.startFind([...ON_BOTH, ...FLOOD]);
    if (child.stdout) await once(child.stdout, 'readable');
    return child;
  }

  const expectNodesToStop = () =>
    vi.waitFor(
      () => {
        expect(['n1', 'n2'].filter((node) => site.isRunningOn(node))).toEqual([]);
      },
      { timeout: 30_000 },
    );

  beforeAll(async () => {
    site = await Site.start();
    fs = makeLustre(
      {
        'one/': { mdt: 1 },
        'far/away/': { mdt: 1 },
        ...many(FILES, (n) => [`zero/f${n}`, {}]),
        ...many(FILES, (n) => [`one/f${n}`, {}]),
      },
      { fsname: 'testfs' },
    );
  });
  afterAll(() => site.stop());
  beforeEach(() => {
    site.arrange({ n1: on(0), n2: on(1) });
  });

  test('each node that cannot take part is named, and the others are scanned', async () => {
    const hello = '#inoq\\t{"kind":"hello","release":"99.0.0","id":"x"}\\t\\tlast\\n';
    site.arrange({
      n1: { mounted: fs.mdts },
      n2: { script: null },
      n3: { script: `printf '${hello}'; while read -r line; do :; done` },
      n4: { script: 'echo "inoq: unknown option --agent" >&2; exit 2' },
    });
    const result = await site.find(['--nodes=n[1-4],down', '--fs=testfs']);
    expect(result.status).toBe(1);
    expect(result.stderr).toMatch(/^inoq: down: cannot be reached .*Connection refused/m);
    expect(result.stderr).toMatch(/^inoq: n2: inoq is not installed/m);
    expect(result.stderr).toMatch(/^inoq: n3: runs inoq 99.0.0, which is incompatible/m);
    expect(result.stderr).toMatch(/^inoq: n4: .*incompatible version .*unknown option --agent/m);
    expect(records(result)).toEqual(fs.paths);
  });

  test('a gap in the MDT indices is named, and so is an MDT that only ldev.conf knows', async () => {
    site.arrange({ n2: { ...on(1), elsewhere: ['testfs-MDT0002'] } });
    const result = await site.find([...ON_BOTH, '-name', 'away']);
    expect(result.status).toBe(1);
    expect(result.stderr).toContain('has testfs-MDT0000, testfs-MDT0002; the answer is incomplete');
    expect(result.stdout.toString()).toMatch(/^\.lustre\/fid\/\[.*\]\/away\n$/);
  });

  test('damage is told once, with its node, though three rounds meet it', async () => {
    const small = makeLustre(
      { 'd/': { mdt: 1 }, 'd/f': { xattrs: { 'trusted.link': 'torn' } } },
      { fsname: 'testfs' },
    );
    site.arrange({ n1: { mounted: small.mdts.slice(0, 1) }, n2: { mounted: small.mdts.slice(1) } });
    const result = await site.find(ON_BOTH);
    const local = await find(small.mdts.map(({ path }) => path));
    expect(local.stderr).toContain('1 damaged structure');
    const expected = local.stderr
      .replace('inoq: ', 'inoq: n2: ')
      .replace('with --with', 'by naming their servers in --nodes');
    expect(result).toMatchObject({ status: 1, stderr: expected });
  });

  test('with no target at all, nothing is scanned', async () => {
    const result = await site.find(['--nodes=n1', '--fs=other']);
    expect(result.status).toBe(2);
    expect(result.stderr).toBe('inoq: no readable MDT of other is on n1; there are targets of testfs\n');
  });

  test('a slow reader holds the nodes back, and a node that dies leaves whole records', async () => {
    const child = await startFlood();
    await sleep(500);
    for (const node of ['n1', 'n2']) expect(bytesWritten(site.pidOn(node))).toBeLessThan(6e6);
    process.kill(site.pidOn('n2'), 'SIGKILL');
    const result = await finished(child);
    expect(result.status).toBe(1);
    expect(result.stderr).toMatch(/^inoq: n2: .*incomplete for testfs-MDT0001\n$/);
    const lines = records(result);
    expect(lines.filter((line) => line.length !== WIDTH)).toEqual([]);
    expect(lines.filter((line) => line.startsWith('zero/')).length).toBe(FILES);
    expect(lines.length).toBeLessThan(2 * FILES);
  });

  test('a node that falls silent is given up', async () => {
    vi.stubEnv('CLUSTERSHELL_CFGDIR', site.env.CLUSTERSHELL_CFGDIR);
    site.arrange({ n1: { script: 'while read -r line; do :; done' } });
    const result = await find([], [], { cluster: { nodes: 'n1', fs: 'testfs', silenceSeconds: 0.5 } });
    vi.unstubAllEnvs();
    expect(result.status).toBe(2);
    expect(result.stderr).toContain('n1: no answer for 0.5 seconds');
  });

  test('Ctrl-C stops the nodes', async () => {
    const child = await startFlood();
    child.kill('SIGINT');
    const result = await finished(child);
    expect(result).toMatchObject({ status: 130, stderr: '' });
    expect(records(result).length).toBeLessThan(FILES);
    await expectNodesToStop();
  });

  test('so does killing the caller', async () => {
    const child = await startFlood();
    expect(site.isRunningOn('n1')).toBe(true);
    child.kill('SIGKILL');
    await expectNodesToStop();
  });

  test('so does a reader that leaves', async () => {
    const child = await startFlood();
    child.stdout?.destroy();
    expect(await finished(child)).toMatchObject({ status: 0, stderr: '' });
    await expectNodesToStop();
  });

  test('so does -quit', async () => {
    const result = await site.find([...ON_BOTH, '-name', 'f*', '-print', '-quit']);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    expect(records(result)).toHaveLength(1);
    await expectNodesToStop();
  });

  test.each([
    [['--fs=testfs'], '--fs and --role go with --nodes'],
    [['--nodes=n1'], '--nodes needs --fs'],
    [[...ON_BOTH, 'image'], 'leave out image'],
    [['--nodes=n[1-', '--fs=testfs'], 'missing bracket'],
    [['--nodes=n1!n1', '--fs=testfs'], 'there is no node in n1!n1'],
  ])('%j is refused', async (args, message) => {
    const result = await site.find(args);
    expect(result.status).toBe(2);
    expect(result.stderr).toContain(message);
  });
});

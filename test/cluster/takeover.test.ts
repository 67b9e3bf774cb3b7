// A failover partner scans the targets of a node that dies, wherever that repeats no record.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Lustre, makeLustre, many, records } from '../support/index.js';
import { cli } from '../support/run.js';
import { endOfTask, Site, startOfTask, withCluster } from './site.js';

const ON_BOTH = ['--nodes=@mds', '--fs=testfs'];
const TAKEOVER = /^inoq: warning: n2: the connection was lost.*; n1 takes over testfs-MDT0001\n/;

withCluster.describe('a node that dies, and has a partner', () => {
  let site: Site;
  let fs: Lustre;
  const alone = (words: string[]) => cli(['find', ...fs.mdts.map(({ path }) => path), ...words]);
  function arrange(diesBefore: RegExp, { mdts } = fs): void {
    const [first, second] = [mdts.slice(0, 1), mdts.slice(1)];
    site.arrange({
      n1: { mounted: first, failover: second },
      n2: { mounted: second, failover: first, diesBefore },
    });
  }

  beforeAll(async () => {
    site = await Site.start(2);
    fs = makeLustre(
      {
        'a/': { mdt: 1 },
        'a/b/': { mdt: 0 },
        'a/b/striped/': { shards: [0, 1] },
        ...many(40, (n) => [`a/b/striped/f${n}`, { size: n, uid: 61230 + (n % 3) }]),
      },
      { fsname: 'testfs' },
    );
  });
  afterAll(() => site.stop());

  test('a streamed list goes on if the node had sent no record', async () => {
    arrange(/"stream":"output"/);
    const result = await site.find(ON_BOTH);
    expect(result.stderr).toMatch(TAKEOVER);
    expect([result.status, records(result)]).toEqual([0, fs.paths]);
  });

  test.each([
    ['start', startOfTask(1)],
    ['end', endOfTask(1)],
  ])('a count is right after a death at the %s of the scan', async (_, moment) => {
    arrange(moment);
    const result = await site.find([...ON_BOTH, '--debug-scan', '-count']);
    expect(result.stderr).toContain('n1 takes over');
    expect(result.stderr).toMatch(
      /traffic of n2: [1-9]\d* bytes to it, \d+ from it; on the wire \d+ and \d+\n/,
    );
    expect([result.status, String(result.stdout)]).toEqual([0, String((await alone(['-count'])).stdout)]);
  });
});

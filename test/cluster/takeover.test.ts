// A failover partner scans the targets of a node that dies, wherever that repeats no record.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Lustre, makeLustre, many, records, scratch } from '../support/index.js';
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

  const REPORTS = '-summarize user,type -top 3 size -fsummarize /dev/stdout dir:2 -nouser -count'.split(' ');

  test.each([1, 2, 3])('reports are right after a death at the end of round %d', async (round) => {
    arrange(endOfTask(round));
    const result = await site.find([...ON_BOTH, ...REPORTS]);
    expect(result.stderr).toMatch(TAKEOVER);
    expect([result.status, String(result.stdout)]).toEqual([0, String((await alone(REPORTS)).stdout)]);
  });

  test('so is a report that the calling host works out', async () => {
    arrange(endOfTask(3));
    const words = ['-fprintf-each', 'type', scratch(), '%TY %p\\n', '-count'];
    const result = await site.find([...ON_BOTH, '--debug-scan', ...words]);
    expect(result.stderr).toMatch(
      /traffic of n2: [1-9]\d* bytes to it, [1-9]\d* from it; on the wire \d+ and \d+\n/,
    );
    expect(result.stderr).toMatch(/rounds: .*relay\n[^]*n1 takes over/);
    expect([result.status, String(result.stdout)]).toEqual([0, `${fs.paths.length}\n`]);
  });

  test('so is a sorted list that was too large to keep in memory', async () => {
    arrange(endOfTask(3));
    const words = ['--sorted', '-printf', '%-50000p\\n'];
    const result = await site.find([...ON_BOTH, ...words]);
    expect(result.stderr).toMatch(TAKEOVER);
    expect([result.status, result.stdout.equals((await alone(words)).stdout)]).toEqual([0, true]);
  });

  test('a streamed list that has begun is not repeated', async () => {
    arrange(endOfTask(1));
    // More than a window, so some of it has been printed.
    const result = await site.find([...ON_BOTH, '-printf', `${'%-60000{fid}'.repeat(3)}\\n`]);
    expect(result.stderr).toContain(
      'a partner would repeat records, so the answer is incomplete for testfs-MDT0001',
    );
    expect([result.status, new Set(records(result)).size]).toEqual([1, records(result).length]);
  });

  test('damage is told and counted once', async () => {
    const torn = makeLustre(
      { 'd/': { mdt: 1 }, 'd/f': { xattrs: { 'trusted.link': 'torn' } } },
      { fsname: 'testfs' },
    );
    arrange(endOfTask(3), torn);
    const { status, stderr } = await site.find([...ON_BOTH, '-top', '3', 'size']);
    expect([status, stderr.split('\n')]).toEqual([
      1,
      [
        expect.stringMatching(/^inoq: n2: .*link/),
        expect.stringContaining('n1 takes over'),
        expect.stringContaining('1 path printed as'),
        expect.stringContaining('1 damaged structure skipped'),
        '',
      ],
    ]);
  });

  test('a second death loses the targets, and no report is printed', async () => {
    const both = { diesBefore: startOfTask(1) };
    site.arrange({ n1: { ...both, failover: fs.mdts }, n2: { ...both, mounted: fs.mdts } });
    const { status, stderr, stdout } = await site.find([...ON_BOTH, '-count']);
    expect(stderr).toMatch(/n1 takes over[^]*n1: .*incomplete for testfs-MDT0000, testfs-MDT0001/);
    expect([status, String(stdout)]).toEqual([1, '']);
  });
});

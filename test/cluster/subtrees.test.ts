// The servers agree on what lies under a directory that only one of them holds.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Lustre, makeLustre, many, records, scratch } from '../support/index.js';
import { find } from '../support/run.js';
import { Site, withCluster } from './site.js';

withCluster.describe('subtrees on several nodes', () => {
  let site: Site;
  let fs: Lustre;
  const exempt = join(scratch(), 'exempt');
  const onNodes = (words: string[], role = 'mdt') =>
    site.find(['--nodes=n[1-3]', '--fs=testfs', `--role=${role}`, ...words]);

  beforeAll(async () => {
    site = await Site.start();
    fs = makeLustre(
      {
        'a/': { mdt: 1, uid: 5 },
        'a/b/': { mdt: 0 },
        'a/b/deep': { layout: { count: 1 } },
        'lonely/': { mdt: 1 },
        'lonely/inner/file': {},
        'wide/': { shards: [0, 1] },
        'wide/.keep': {},
        'clear/': { shards: [1, 0] },
        ...many(8, (n) => [`wide/w${n}`, { layout: { count: 1 } }]),
        ...many(8, (n) => [`clear/c${n}`, { layout: { count: 1 } }]),
      },
      { osts: 1, fsname: 'testfs' },
    );
    site.arrange({
      n1: { mounted: fs.mdts.slice(0, 1) },
      n2: { mounted: fs.mdts.slice(1) },
      n3: { mounted: fs.osts },
    });
    writeFileSync(exempt, 'lonely/inner/file\nclear/c1\nclear/c2\nclear/c3\na/b\n');
  });
  afterAll(() => site.stop());

  test.each([
    '-uid 5 -path a -prune -o -under-marker .keep -o -under-from LIST -o -print',
    '-entries +7 -printf %p=%{entries}\\n -o -under lonely/inner -printf %p%u\\n',
  ])('%s', async (expression) => {
    const words = expression.replace('LIST', exempt).split(' ');
    const result = await onNodes(words);
    expect(result.stderr).toBe('');
    expect(records(result)).toEqual(
      records(
        await find(
          fs.mdts.map(({ path }) => path),
          words,
        ),
      ),
    );
  });

  test('on OSTs', async () => {
    const words = [
      '-uid',
      '5',
      '-prune',
      '-o',
      '!',
      '-under-marker',
      '.keep',
      '-under-from',
      exempt,
      '-print',
    ];
    expect(records(await onNodes(words, 'ost'))).toEqual([
      'clear/c1',
      'clear/c2',
      'clear/c3',
      'lonely/inner/file',
    ]);
  });

  test('a directory that no server has stops them all', async () => {
    const { status, stdout, stderr } = await onNodes(['!', '-under', 'lonely/outer']);
    expect(stdout.toString()).toBe('');
    expect(status).not.toBe(0);
    expect(stderr).toContain('-under lonely/outer: there is no such directory');
  });
});

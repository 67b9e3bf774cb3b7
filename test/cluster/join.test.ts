// --join: sizes and times from the OSTs of other nodes.
import { expect, test } from 'vitest';
import { Mail } from '../../runtime/cluster/mail.js';
import { scan } from '../scan/harness.js';
import { DAY, DEFAULT_TIME, makeLustre, many, MiB, records } from '../support/index.js';
import { find } from '../support/run.js';
import { findAcross } from './in-process.js';

const now = DEFAULT_TIME + 100 * DAY;
const lately = now - DAY;
const wrongSize = { state: 'lazy', size: 1 } as const;
const { mdts, osts } = makeLustre(
  {
    'far/': { mdt: 1 },
    'far/wide': { size: 5 * MiB, layout: { count: 3 }, som: 'none' },
    'far/lazy': { size: 2 * MiB, layout: { osts: [1] }, som: wrongSize, uid: 7 },
    'far/read': { size: 2 * MiB, layout: { osts: [2] }, objects: [{ atime: lately }] },
    'far/opened': { size: 2 * MiB, layout: { osts: [2] }, atime: lately },
    mirrored: { size: 3 * MiB, layout: { mirrors: [[{ osts: [0] }], [{ osts: [2] }]] }, som: wrongSize },
    dangling: { size: 9, layout: { osts: [1] }, objects: [null] },
    strict: { size: 4 * MiB, layout: { osts: [2] }, som: 'strict' },
    ...many(20, (n) => [`small/f${n}`, { size: n, som: wrongSize }]),
  },
  { osts: 3 },
);
const joined = { cluster: { join: true }, now };
const ALL = [...mdts, ...osts];
/** The FID of an object after its kind, and what opens a chunk. */
const [REQUEST_BYTES, HEADER_BYTES] = [13, 5];

test.each([
  '-printf %p=%s,%b,%A@,%T@,%C@,%n\\n',
  '-size +1M -atime +90',
  '( -atime -2 -o -uid 7 ) -print-file-fid',
  '! -unknown size -name *a* -size +1M',
  '-path far/* -summarize dir:1 -top 2 size',
  '-name far -prune -o -type f -empty -print',
  '-size +1M -printf %u=%s\\n',
  '-type f -oldest-until 6M -print',
])('%s', async (words) => {
  const alone = await scan(mdts, words, { with: osts, now });
  expect(records(alone)).not.toEqual([]);
  for (const nodes of [ALL, [ALL], [ALL.slice(0, 1), ALL.slice(1, 3), ALL.slice(3)]]) {
    const spread = await findAcross(nodes, words, joined);
    expect([spread.status, spread.stderr, records(spread)]).toEqual([0, '', records(alone)]);
  }
});

test.each([
  ['-uid 7 -size +1M', 1, 1],
  ['-name wide -size +1M', 3, 3],
  ['-path far/[lr]* -mtime +1', 2, 2],
  ['-under far -atime +90', 5, 3],
  ['-ost 2 -atime +90 -print-file-fid', 6, 5],
  ['-name strict -size +1M', 0, 0],
  ['-name wide', 0, 0],
])('%s asks for %d objects', async (words, objects, chunks) => {
  const { visits, status } = await findAcross(ALL, words, joined);
  const asked = visits.reduce((sum, { mode, received }) => sum + (mode === 'objects' ? received : 0), 0);
  expect([status, asked]).toEqual([0, objects * REQUEST_BYTES + chunks * HEADER_BYTES]);
});

test('a missing OST is named, and leaves undecided what depends on it', async () => {
  const without = (words: string) => findAcross(ALL.slice(0, -1), words, joined);
  const sizes = await without('-size +1M');
  expect([sizes.status, sizes.summary.undecided]).toEqual([1, 3]);
  expect(records(sizes)).toEqual(['far/lazy', 'mirrored', 'strict']);
  expect(sizes.stderr).toMatch(/objects on testfs-OST0002, .*\n.*3 files undecided: .* OST/);

  // The MDT alone knows that `opened` is too recent.
  const times = await without('-size +1M -atime +90');
  expect([records(times), times.summary.undecided]).toEqual([['far/lazy', 'strict'], 3]);
  expect(records(await without('-unknown mtime'))).toEqual([
    'far/opened',
    'far/read',
    'far/wide',
    'mirrored',
  ]);
  expect(await without('-uid 7 -size +1M')).toMatchObject({ status: 0, stderr: '' });
  expect(records(await without('( -name wide -o -size +1T ) -printf %n\\n'))).toEqual(['1']);
});

test('with --role=ost the objects keep their own sizes', async () => {
  const words = '-size +0 -printf %p=%s\\n';
  const spread = await findAcross(ALL, words, { cluster: { join: true, role: 'ost' } });
  expect(records(spread)).toEqual(records(await scan(osts, words, { with: mdts })));
});

test('--join needs --nodes', async () => {
  const result = await find(mdts[0]?.path ?? '', [], joined);
  expect([result.status, result.stderr]).toEqual([2, expect.stringContaining('--join goes with --nodes')]);
});

test('mail beyond a few megabytes waits in a file, and can be read twice', () => {
  const mail = new Mail();
  const data = Buffer.alloc(MiB);
  for (let n = 0; n < 12; n++)
    mail.add('a', { stream: 'directories', index: n % 2, data: Buffer.alloc(MiB, n) });
  mail.add('b', { stream: 'directories', index: 1, data: data.fill(99) });
  data.fill(0);
  const firstBytes = () => Array.from(mail.read(['holdings'], [1]), (chunk) => chunk[0]);
  expect(firstBytes()).toEqual([1, 3, 5, 7, 9, 11, 99]);
  mail.forget('b');
  expect(firstBytes()).toEqual([1, 3, 5, 7, 9, 11]);
  mail.close();
});

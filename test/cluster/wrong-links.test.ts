// Where a link xattr is missing, stale or too full, the name may be in a directory on another node.
import { expect, test } from 'vitest';
import { scan } from '../scan/harness.js';
import { encodeLink, fid, type Fid, type LustreSpec, makeLustre, many, records } from '../support/index.js';
import { ROOT_FID } from '../support/index.js';
import { findAcross } from './in-process.js';

const noLink = { xattrs: { 'trusted.link': null } };
const linkTo = (...parents: Fid[]): LustreSpec => ({
  xattrs: { 'trusted.link': encodeLink(parents.map((parent) => ({ parent, name: 'old' }))) },
});
const goneOn = (mdt: number): Fid => fid(0x200000402 + mdt * 0x40000000, 0x9999);
const HOMES = { 'zero/': {}, 'one/': { mdt: 1 }, 'two/': { mdt: 2 }, 'two/one/': { mdt: 1 } };

const TREES: Record<string, Record<string, LustreSpec>> = {
  missing: {
    'two/one/file': { mdt: 0, ...noLink },
    'two/local': noLink,
    'one/dir/': { mdt: 2, ...noLink },
    'one/dir/inner/': { mdt: 0, ...noLink },
    'one/dir/inner/file': { mdt: 1 },
    'wide/': { shards: [0, { mdt: 1, ...noLink }] },
    ...many(4, (n) => [`wide/f${n}`, {}]),
  },
  'stale, with the lost parent on the same MDT': {
    'two/file': { mdt: 1, ...linkTo(goneOn(1)) },
    'one/dir/': { mdt: 2, ...linkTo(goneOn(2)) },
    'one/dir/file': { mdt: 0 },
  },
  'stale, with the lost parent on another': {
    'two/one/file': { mdt: 0, ...linkTo(goneOn(2)) },
    'two/local': linkTo(goneOn(0)),
    'one/dir/': { mdt: 2, ...linkTo(goneOn(0)) },
    'one/dir/inner/': { mdt: 0, ...linkTo(goneOn(1)) },
    'one/dir/inner/file': { mdt: 1 },
  },
  'with entries to spare': {
    'one/file': { mdt: 2, ...linkTo(ROOT_FID, ROOT_FID) },
    'two/dir/': { mdt: 1, ...linkTo(ROOT_FID, ROOT_FID) },
    'two/dir/file': { mdt: 0 },
  },
  overflowed: {
    'zero/file': {},
    ...many(24, (n) => [
      `${n % 2 ? 'two' : 'two/one'}/${String(n).padEnd(200, 'x')}`,
      { linkTo: 'zero/file' },
    ]),
  },
  'missing from very many files': {
    ...many(260, (n) => [`one/f${n}`, { ...noLink, layout: null }]),
    'two/last': { mdt: 1, ...noLink },
  },
};

test.each(Object.entries(TREES))('%s', async (_, tree) => {
  const { mdts, osts } = makeLustre({ ...HOMES, ...tree }, { osts: 1 });
  const names = Object.keys(tree).filter((path) => !path.endsWith('/'));
  const options = { eachLink: true };
  for (const words of ['-print', '-type f -printf %f\\n', '-under two -print']) {
    const [spread, alone] = [await findAcross(mdts, words, options), await scan(mdts, words, options)];
    expect([spread.status, spread.stderr, records(spread)]).toEqual([0, '', records(alone)]);
    if (words === '-print') expect(records(spread)).toEqual(expect.arrayContaining(names));
  }
  const alone = records(await scan(osts, '-print', { ...options, with: mdts }));
  expect(names).toEqual(expect.arrayContaining(alone));
  for (const nodes of [
    [...mdts, ...osts],
    [...mdts.slice(0, 2), [...mdts.slice(2), ...osts]],
  ]) {
    const objects = await findAcross(nodes, '-print', { ...options, cluster: { role: 'ost' } });
    expect([objects.status, objects.stderr, records(objects)]).toEqual([0, '', alone]);
  }
});

test('only the node that has the name reads its directories', async () => {
  const { mdts } = makeLustre({ ...HOMES, 'two/file': { mdt: 1, ...noLink }, 'local/': {} });
  const [spread, alone] = [await findAcross(mdts, '-print'), await scan(mdts, '-print')];
  expect(records(spread)).toContain('two/file');
  expect(spread.summary.directoryBlocks).toBeLessThan(alone.summary.directoryBlocks);
  expect(spread.visits.filter(({ mode }) => mode === 'export')).toHaveLength(mdts.length);
});

test('a name on an MDT that no node has is unknown, as on one host', async () => {
  const { mdts } = makeLustre({ ...HOMES, 'two/dir/': { mdt: 1, ...noLink }, 'two/dir/file': { mdt: 0 } });
  for (const words of ['-print', '-path */file -print']) {
    const [spread, alone] = [await findAcross(mdts.slice(0, 2), words), await scan(mdts.slice(0, 2), words)];
    expect([records(spread), spread.summary.undecided]).toEqual([records(alone), alone.summary.undecided]);
    expect(spread.summary.undecided + spread.summary.fidPaths).toBeGreaterThan(0);
  }
});

// Random file systems with wrong link xattrs, dealt to nodes at random: every answer is that of one host.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scan } from '../scan/harness.js';
import {
  DAY,
  DEFAULT_TIME,
  encodeLink,
  fid,
  type LustreSpec,
  makeLustre,
  records,
} from '../support/index.js';
import { SEED } from '../support/seed.js';
import { findAcross } from './in-process.js';

const RUNS = 2;
const now = DEFAULT_TIME + 100 * DAY;
const QUERIES = [
  '-printf %p=%s,%n,%A@\\n',
  '-path *1/* -atime +90 -size +0',
  '-name *2* -print-file-fid',
  '-under-marker f3 -print',
  '-name d1* -prune -o -size +1 -print',
  '-unknown path -print-file-fid',
  '-summarize dir:2',
];

const mdt = fc.nat(3);
const link = fc.oneof(
  { weight: 8, arbitrary: fc.constant(undefined) },
  fc.constant(null),
  // Its parent is gone, or is some other directory or file.
  fc
    .array(fc.tuple(mdt, fc.constantFrom(1, 2, 3, 999)), { minLength: 1, maxLength: 2 })
    .map((parents) =>
      encodeLink(
        parents.map(([home, oid]) => ({ parent: fid(0x200000402 + home * 2 ** 30, oid), name: 'old' })),
      ),
    ),
);
const entry = fc.record({
  kind: fc.constantFrom('directory', 'directory', 'striped', 'file', 'file', 'link'),
  choice: fc.nat(1000),
  parent: fc.nat(1000),
  homes: fc.tuple(mdt, mdt),
  link,
});

function treeOf(entries: readonly (typeof entry extends fc.Arbitrary<infer Entry> ? Entry : never)[]) {
  const tree: Record<string, LustreSpec> = { 'a/': { mdt: 1 }, 'b/': { mdt: 2 }, 'c/': { mdt: 3 }, f: {} };
  for (const [n, { kind, choice, parent, homes, link }] of entries.entries()) {
    const directories = Object.keys(tree).filter((path) => path.endsWith('/'));
    const files = Object.keys(tree).filter((path) => /(^|\/)f\d*$/.test(path));
    const place = directories[parent % directories.length] ?? '';
    const spec = { mdt: homes[0], ...(link !== undefined && { xattrs: { 'trusted.link': link } }) };
    if (kind === 'link') tree[`${place}l${n}`] = { linkTo: files[choice % files.length] };
    else if (kind !== 'file') tree[`${place}d${n}/`] = { ...spec, shards: kind === 'striped' ? homes : [] };
    else {
      const objects = [choice % 7 === 0 ? null : { atime: now - (choice % 200) * DAY }];
      tree[`${place}f${n}`] = { ...spec, size: choice, layout: { osts: [choice % 2] }, objects };
    }
  }
  return tree;
}

const cases = fc.sample(
  fc.record({
    entries: fc.array(entry, { minLength: 30, maxLength: 40 }),
    seats: fc.array(fc.nat(4), { minLength: 6, maxLength: 6 }),
    eachLink: fc.boolean(),
  }),
  { seed: SEED, numRuns: RUNS, unbiased: true },
);

test.each(cases)('file system %#', async ({ entries, seats, eachLink }) => {
  const { mdts, osts } = makeLustre(treeOf(entries), { osts: 2 });
  const nodes = [...new Set(seats)].map((seat) => [...mdts, ...osts].filter((_, n) => seats[n] === seat));
  for (const [role, listed, others] of [['mdt', mdts, osts] as const, ['ost', osts, mdts] as const]) {
    for (const words of QUERIES) {
      const alone = await scan(listed, words, { with: others, eachLink, now });
      const spread = await findAcross(nodes, words, { cluster: { role, join: true }, eachLink, now });
      const gist = (result: typeof alone) => [records(result), result.summary.undecided, result.status];
      expect(gist(spread), `${role}: ${words}\n${alone.stderr}\n${spread.stderr}`).toEqual(gist(alone));
    }
  }
});

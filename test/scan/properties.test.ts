import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SEED } from '../support/seed.js';
import { DAY, DEFAULT_TIME, HSM, KiB, makeExt, makeLustre, many, MiB, records } from '../support/index.js';
import { type Devices, type Options, scan } from './harness.js';
import { compared, expressionOf, primary } from './random-expressions.js';

const LAYOUTS = [
  {},
  null,
  { count: 4, pool: 'fast' },
  {
    components: [
      { end: MiB, pool: 'fast' },
      { count: 2, pool: 'slow' },
    ],
  },
  { mirrors: [[{}], [{ osts: [2] }]] },
];

// Unknown sizes, unknown paths below `far`, striped directories that lack a shard, and hard links.
const lustre = makeLustre(
  {
    'far/': { mdt: 1 },
    'far/near/': { mdt: 0 },
    'split/': { shards: [0, 1] },
    'whole/': { shards: [0, 0] },
    ...many(400, (n) => [
      `${['a', 'a/b', 'far/near', 'split', 'whole', `d${n % 9}`][n % 6]}/f${n}.${['c', 'h5', 'core', 'C'][n % 4]}`,
      {
        uid: n % 7,
        mode: [0o644, 0o600, 0o755][n % 3],
        size: [0, 1, KiB, 3 * MiB, 70, 0, 513][(n >> 1) % 7],
        som: ['lazy', 'none', 'strict', 'stale'][(n >> 2) % 4],
        mtime: DEFAULT_TIME - (n % 11) * DAY,
        layout: LAYOUTS[n % 5],
        hsm: n % 13 ? undefined : HSM.archived,
      },
    ]),
    'a/link.c': { linkTo: 'far/near/f2.core' },
    'far/near/link.h5': { linkTo: 'a/f0.c' },
    'whole/link.core': { linkTo: 'a/b/f1.h5' },
  },
  { mdtShape: { bytes: 32 * MiB } },
);

// Inodes of 128 bytes have no creation time.
const ext = makeExt(
  {
    ...many(400, (n) => [
      `${['a', 'a/b', `d${n % 9}`][n % 3]}/f${n}.${n % 4 ? 'c' : 'h5'}`,
      { uid: n % 7, size: n },
    ]),
    ...many(30, (n) => [`d${n % 9}/link${n}.core`, { linkTo: `a/f${12 * (n % 10)}.h5` }]),
  },
  { inodeSize: 128 },
);

const tests = fc.oneof(
  primary('-true -false -empty'),
  primary('-type', 'f d f,d l'),
  primary('-uid', compared([0, 1, 2, 3, 6])),
  primary('-perm', '644 -100 /044'),
  primary('-size', compared([0, 1, 2], ['', 'c', 'M'])),
  primary('-size -blocks', compared([0, 1, 3], ['k', 'M'])),
  primary('-mtime -links', compared([0, 1, 2, 5])),
  primary('-crtime', compared([0, 1])),
  primary('-name -iname', '*.c *.h5 *.core f1* link* f2.core f0.c link.c *'),
  primary('-path', 'a/* far/* */b/* *.c * a/link.c'),
  primary('-pool', 'fast slow'),
  primary('-stripe-count -mirror-count -component-count', compared([0, 1, 2, 4])),
  primary('-ost', '0 2 1,3'),
  primary('-unknown', 'size path'),
  primary('-hsm-state', 'archived'),
);
const actions = fc.oneof(
  primary('-print -print-file-fid'),
  primary('-printf', fc.constantFrom('A %p %s\\n', 'B %i %n\\n')),
  primary('-print-json', 'ino,size ino,[size],[path]'),
);
const expression = expressionOf(fc.oneof({ weight: 4, arbitrary: tests }, actions));
const settings = { seed: SEED, numRuns: 150, unbiased: true };

async function outcome(devices: Devices, words: string[], options: Options) {
  const result = await scan(devices, words, { now: DEFAULT_TIME + 1, ...options });
  return { lines: records(result), undecided: result.summary.undecided, status: result.status };
}

test.each([
  ['one MDT of two', lustre.mdt],
  ['both MDTs', lustre.mdts],
  ['plain ext', ext],
])('neither the optimizer nor the thread count changes an answer on %s', async (_, devices) => {
  let incomplete = 0;
  await fc.assert(
    fc.asyncProperty(expression, fc.boolean(), async (words, eachLink) => {
      const plain = await outcome(devices, words, { eachLink, optimize: false, threads: 1 });
      expect(await outcome(devices, words, { eachLink, threads: 1 })).toEqual(plain);
      expect(await outcome(devices, words, { eachLink, threads: 8 })).toEqual(plain);
      if (plain.undecided > 0) incomplete++;
    }),
    settings,
  );
  expect(incomplete).toBeGreaterThan(5);
});

test('a test, its negation and the undecided files divide all files between them', async () => {
  const all = await outcome(lustre.mdt, ['-print-file-fid'], {});
  await fc.assert(
    fc.asyncProperty(expressionOf(tests), async (words) => {
      const yes = await outcome(lustre.mdt, ['(', ...words, ')', '-print-file-fid'], {});
      const no = await outcome(lustre.mdt, ['!', '(', ...words, ')', '-print-file-fid'], {});
      expect(no.undecided).toBe(yes.undecided);
      expect(new Set([...yes.lines, ...no.lines]).size).toBe(yes.lines.length + no.lines.length);
      expect(yes.lines.length + no.lines.length + yes.undecided).toBe(all.lines.length);
    }),
    settings,
  );
});

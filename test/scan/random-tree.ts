import fc from 'fast-check';
import { AWKWARD_NAMES, DAY, type FileSpec, GiB, KiB, MiB, type Tree } from '../support/index.js';

export interface TreeTraits {
  readonly now: number;
  /** Fractions of a second, and dates after 2038. */
  readonly wideTimes: boolean;
  /** Sockets and devices. */
  readonly specials: boolean;
  /** Several owners, and modes that would lock an ordinary user out. */
  readonly privileged: boolean;
}

export const IDS = [0, 1, 2, 1000, 65_534, 65_536, 70_001, 4_000_000_000];
export const MODES = [0o644, 0o600, 0o755, 0o700, 0o777, 0o4755, 0o2750, 0o1777, 0o7644, 0o664, 0o744];
export const AGES_IN_MINUTES = [
  0, 1, 2, 59, 60, 1439, 1440, 1441, 2879, 2880, 10_080, 300_000, -1, -3, -1500,
];

const SIZES = [0, 0, 1, 2, 3, 59, 511, 512, 513, KiB, KiB + 1, 5000, MiB - 1, MiB, MiB + 1, GiB, 5 * GiB];
const NAMES = ['a', 'b', 'ab', 'A', 'core', 'x.c', 'X.C', 'x.h5', 'data.tar.gz', 'README', 'a.b', '0', '42'];
const TARGETS = ['a', '../b', '/etc/Hosts', 't'.repeat(59), 't'.repeat(60), 'u/'.repeat(400), 'é \udcff*'];

/**
 * GNU find reads the clock itself. Each age is 5 s past a whole minute, so that no test changes its answer
 * within 55 s.
 */
const time = ({ now, wideTimes }: TreeTraits): fc.Arbitrary<number> =>
  fc
    .tuple(
      fc.constantFrom(
        ...AGES_IN_MINUTES,
        (60 * 365 * DAY) / 60,
        ...(wideTimes ? [(-90 * 365 * DAY) / 60] : []),
      ),
      fc.constantFrom(0, ...(wideTimes ? [0.5, 0.125] : [])),
    )
    .map(([minutes, fraction]) => now - 60 * minutes - 5 - fraction);

function file(traits: TreeTraits): fc.Arbitrary<FileSpec> {
  const specials: FileSpec[] = [{ type: 's' }, { type: 'c' }, { type: 'b', device: [259, 7000] }];
  const kind = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom(...SIZES).map((size) => ({ size })) },
    {
      weight: 4,
      arbitrary: fc.constantFrom(1, 60, 200, 9000).map((size) => ({ content: 'x'.repeat(size) })),
    },
    { weight: 4, arbitrary: fc.constant({ type: 'd' } as const) },
    { weight: 2, arbitrary: fc.constantFrom(...TARGETS).map((target) => ({ target })) },
    { weight: 1, arbitrary: fc.constantFrom({ type: 'p' } as const, ...(traits.specials ? specials : [])) },
  );
  const id = traits.privileged ? fc.constantFrom(...IDS) : fc.constant(undefined);
  const mode = fc.constantFrom(...MODES, ...(traits.privileged ? [0, 0o111, 0o2010] : []));
  const common = fc.record({
    uid: id,
    gid: id,
    mode,
    atime: time(traits),
    mtime: time(traits),
    ctime: time(traits),
  });
  return fc.tuple(kind, common).map(([own, shared]: [FileSpec, FileSpec]) => ({
    ...shared,
    ...(own.target !== undefined && { mode: 0o777 }),
    ...(own.type === 'd' && !traits.privileged && { mode: 0o755 }),
    ...own,
  }));
}

/** About 120 entries: a random tree with hard links, and one directory of several blocks. */
export function randomTree(seed: number, traits: TreeTraits): Tree {
  const names = fc.oneof(fc.constantFrom(...NAMES), fc.constantFrom(...AWKWARD_NAMES));
  const draws = fc.sample(fc.tuple(names, file(traits), fc.nat()), { seed, numRuns: 130, unbiased: true });
  const owner = traits.privileged ? { uid: 0, gid: 0 } : { uid: process.getuid?.(), gid: process.getgid?.() };
  const plain = { ...owner, time: traits.now - 5 };
  const tree = new Map<string, FileSpec>([
    ['.', plain],
    ['lost+found', { ...plain, type: 'd', mode: 0o700 }],
    ['wide', { ...plain, type: 'd' }],
  ]);
  const directories = [''];
  const linkable: string[] = [];
  draws.forEach(([name, spec, pick], n) => {
    const path =
      n % 5 === 4 ? `wide/${'w'.repeat(220)}${n}` : `${directories[pick % directories.length]}${name}`;
    if (tree.has(path)) return;
    const linkTo = n % 11 === 10 ? linkable[pick % linkable.length] : undefined;
    tree.set(
      path,
      linkTo === undefined ? { ...spec, uid: spec.uid ?? owner.uid, gid: spec.gid ?? owner.gid } : { linkTo },
    );
    if (linkTo !== undefined) return;
    if (spec.type !== 'd') linkable.push(path);
    else if (path.length < 600) directories.push(`${path}/`);
  });
  return Object.fromEntries(tree);
}

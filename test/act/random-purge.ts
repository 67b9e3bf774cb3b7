// Random trees with hard links, and random expressions that remove files, in the words of inoq and of GNU find.
import fc from 'fast-check';
import { DAY, DEFAULT_TIME, type FileSpec } from '../support/index.js';

const DIRECTORIES = ['keep', 'tmp', 'a', '.git'];
const NAMES = ['x', 'x.log', 'y.dat', 'Y.LOG', '.z', 'core'];

const directory = fc.array(fc.constantFrom(...DIRECTORIES), { maxLength: 3 });
const path = fc
  .tuple(directory, fc.constantFrom(...NAMES))
  .map(([above, name]) => [...above, name].join('/'));
const attributes = fc.record({
  uid: fc.constantFrom(0, 7),
  time: fc.constantFrom(DEFAULT_TIME, DEFAULT_TIME - 200 * DAY),
});
const kind = fc.constantFrom<FileSpec>({}, { size: 5000 }, { size: 5000 }, { target: 'x' });

export const trees = fc
  .tuple(
    fc.array(fc.tuple(directory, attributes), { minLength: 3, maxLength: 6 }),
    fc.array(fc.tuple(fc.uniqueArray(path, { minLength: 1, maxLength: 3 }), attributes, kind), {
      minLength: 15,
      maxLength: 25,
    }),
    fc.uniqueArray(path, { minLength: 10, maxLength: 15 }),
  )
  .map(([directories, files, singles]) => {
    const tree: Record<string, FileSpec> = {};
    for (const [names, spec] of directories) if (names.length > 0) tree[`${names.join('/')}/`] = spec;
    for (const [paths, spec, more] of files) {
      const [first, ...links] = paths.filter((one) => !(one in tree));
      if (first !== undefined) tree[first] = { ...spec, ...more };
      for (const link of links) tree[link] = { linkTo: first };
    }
    for (const single of singles) tree[single] ??= {};
    return tree;
  });

interface Words {
  readonly ours: string;
  /** For `find .` */
  readonly gnu: string;
  /** Whether it has a path in GNU find's spelling, which selects less in inoq. */
  readonly foreign?: boolean;
}

/** GNU find 4.9 moves tests where they do not belong, unless an action stands in the way. */
const leaf = (ours: string, gnu = ours, foreign = false): Words => ({
  ours,
  gnu: `( ${gnu} -printf EMPTY )`,
  foreign,
});

const plainTests = fc
  .constantFrom(
    ...['*.log', 'x*', 'core', '.*', 'keep', '[xy].*'].map((pattern) => `-name ${pattern}`),
    '-iname *.log',
    '-type f',
    '-type d',
    '-type l',
    '-uid 7',
    '-size +1',
    '-empty',
    '-newermt 2023-12-01',
  )
  .map((test) => leaf(test));

const named = fc.constantFrom(...DIRECTORIES, 'a/keep', 'tmp/tmp');

const pathTests = named.chain((name) =>
  fc.constantFrom(
    leaf(`-path ${name}/*`, `-path ./${name}/*`),
    leaf(`-path ${name}`, `-path ./${name}`),
    leaf(`-ipath ${name}/*.log`, `-ipath ./${name}/*.log`),
    leaf(`-regex ${name}/[^/]*`, `-regex \\./${name}/[^/]*`),
  ),
);

const foreignTests = named
  .chain((name) =>
    fc.constantFrom(
      `-path */${name}/*`,
      `-wholename */${name}`,
      `-ipath */${name.toUpperCase()}/*`,
      `-path [.]/${name}/*`,
      `-path */${name}/*.log`,
      `-regex .*/${name}/.*`,
      `-iregex .*/\\(${name}\\|none\\)/[xy].*`,
      `-regex ./${name}/.*`,
      `-path ./${name}/*`,
      '-path */x.log',
      '-path */.*',
    ),
  )
  .map((test) => leaf(test, test, true));

const filled = (form: string, parts: readonly Words[]): Words => {
  const fill = (side: 'ours' | 'gnu') => form.replace(/#(\d)/g, (_, index) => parts[Number(index)][side]);
  return {
    ours: fill('ours'),
    gnu: fill('gnu'),
    foreign: parts.some(({ foreign }, index) => foreign && form.includes(`#${index}`)),
  };
};

const combined = (forms: string[], part: fc.Arbitrary<Words>) =>
  fc.tuple(fc.constantFrom(...forms), part, part).map(([form, ...parts]) => filled(form, parts));

const conditions = (depth: number): fc.Arbitrary<Words> =>
  depth === 0
    ? fc.oneof(plainTests, plainTests, pathTests, foreignTests)
    : combined(
        ['#0', '! #0', '! #0', '( #0 #1 )', '( #0 ! #1 )', '( #0 -o #1 )', '( ! #0 -o #1 )'],
        conditions(depth - 1),
      );

/** `ACT` stands for the action. */
export const purges = fc.record({
  words: combined(
    ['#0 ACT', '#0 ACT', '#0 #1 ACT', '#0 -o ACT', '#0 -o #1 ACT', '#0 ACT -o #1 ACT'],
    conditions(2),
  ),
  action: fc.constantFrom('-delete', '-delete', '-delete', '-delete', '-exec rm {} +', '-exec rm {} ;'),
  depths: fc.constantFrom('-mindepth 1', '-mindepth 1', '-mindepth 2', '-mindepth 1 -maxdepth 2'),
  /** Which names pass this depends on their order, so it stands apart from the other tests. */
  links: fc.constantFrom('', '', '', '', '-links +1', '-links 2', '! -links 1', '-links -3'),
  eachLink: fc.boolean(),
});

export type Purge = typeof purges extends fc.Arbitrary<infer Value> ? Value : never;

// `inoq find DIRECTORY...` against GNU find with the same words, on seeded trees. INOQ_SEED picks other ones.
import { readFileSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { toBytes } from '../../grammar/bytes.js';
import { fenced, shellWord } from '../scan/gnu-find.js';
import { findExpression, primary, type Words } from '../scan/random-expressions.js';
import { randomTree } from '../scan/random-tree.js';
import { writeTree } from '../scan/write-tree.js';
import {
  DEFAULT_FSNAME,
  format,
  makeLustre,
  mount,
  requires,
  scratch,
  SHAPES,
  tool,
  type Tree,
} from '../support/index.js';
import { find, type FindOptions, ROOT } from '../support/run.js';
import { SEED } from '../support/seed.js';

const COMMANDS = 80;

interface Command {
  readonly links: 'H' | 'P';
  readonly starts: string[];
  readonly words: string[];
}

afterEach(() => {
  process.chdir(ROOT);
});

function commandsFor(tree: Tree, dir: string, sameInodes: boolean, now: number): fc.Arbitrary<Command> {
  const paths = Object.keys(tree);
  const directories = paths.filter((path) => tree[path].type === 'd' && !/^[-(!]/.test(path));
  const shortcut = join(scratch(), 'shortcut');
  symlinkSync(join(dir, 'wide'), shortcut);
  const spellings = (path: string) => [
    path,
    `./${path}`,
    `${path}/`,
    `${path}//`,
    `${path}/.`,
    `${path}/..`,
    `${dir}/${path}`,
  ];
  const start = fc.oneof(
    fc.constantFrom('.', './', dir, `${dir}/`, `../${basename(dir)}`, `${shortcut}/`),
    fc.constantFrom(...directories).chain((path) => fc.constantFrom(...spellings(path))),
  );
  const references = paths.filter((path) => !tree[path].type).map((path) => join(dir, path));
  const spelled = paths.flatMap((path) => [path, `./${path}`, `${dir}/${path}`]);
  const common = findExpression({ sameInodes, now, paths: spelled, references });
  const own: Words = fc.oneof(
    fc.constant([]),
    primary('-printf', fc.constant('%p|%P|%H|%d|%h|%f\\n')),
    primary('-name', '. .. wide shortcut', '-o'),
    primary('-name', '. .. wide shortcut a* ?', '-prune', '-o ,'),
    primary('-path', './* */*/* [!./]* */', '-prune', '-o ,'),
    primary('-uid', '0 +0', '-prune', '-o ,'),
    primary('!', '-path', './* */ . ./wide* /* */./*'),
    primary('-regex', '\\./.* [^/]*/[^/]* .*/'),
    ...(sameInodes
      ? [
          // GNU find 4.9 fails on a link that leads to itself, which no one can read.
          primary('!', '-readable', '-o', '-xtype', 'f d l', '-o'),
          primary('-readable -writable -executable'),
          primary('-printf', fc.constant('%p %Y %D %F\\n')),
        ]
      : []),
  );
  const depths = fc.oneof(
    fc.constant([]),
    primary('-maxdepth -mindepth', '0 1 2'),
    primary('-mindepth', '1', '-maxdepth', '1 2'),
  );
  return fc
    .tuple(fc.constantFrom('H', 'P'), fc.array(start, { minLength: 1, maxLength: 3 }), depths, own, common)
    .map(([links, starts, limits, first, rest]) => ({
      links,
      starts: links === 'H' ? starts.map((one) => one.replace(/shortcut\/$/, 'shortcut')) : starts,
      words: [...limits, ...fenced([...first, ...rest])],
    }));
}

function comparable(output: Buffer, words: readonly string[]): string[] {
  const text = output.toString('latin1');
  return (words.includes('-ls') ? text.replace(/ +/g, ' ') : text).split(/(?<=[\n\0])/).sort();
}

async function compare(commands: readonly Command[], dir: string, options: FindOptions) {
  const work = scratch();
  const lines = commands.map(
    ({ links, starts, words }, n) =>
      `find -${links} ${[...starts, ...words].map(shellWord).join(' ')} >${work}/${n}\n`,
  );
  tool('sh', ['-e'], { cwd: dir, input: toBytes(lines.join('')), env: { LC_ALL: 'C.UTF-8' } });
  const outputs = commands.map((_, n) => readFileSync(`${work}/${n}`));
  expect(new Set(outputs.map(String)).size).toBeGreaterThan(COMMANDS / 2);

  process.chdir(dir);
  const now = Math.floor(Date.now() / 1000) + 1;
  for (const [n, { links, starts, words }] of commands.entries()) {
    const result = await find(starts, words, {
      ...options,
      links,
      now,
      locale: 'C.UTF-8',
      threads: 1 + (n % 3),
    });
    const [ours, theirs] = [result.stdout, outputs[n]].map((output) => comparable(output, words));
    const beyond = (some: string[], others: string[]) =>
      some.filter((line) => !others.includes(line)).slice(0, 3);
    expect
      .soft(
        {
          status: result.status,
          count: ours.length,
          extra: beyond(ours, theirs),
          missing: beyond(theirs, ours),
        },
        `INOQ_SEED=${SEED}: ${lines[n]}${result.stderr}`,
      )
      .toEqual({ status: 0, count: theirs.length, extra: [], missing: [] });
  }
}

requires('mount').describe('from starting points', () => {
  test.each(['ext4', 'ext2', 'inline_data'] as const)('on %s, just written and not synced', async (name) => {
    const now = Math.floor(Date.now() / 1000);
    const seed = SEED * 1000 + 300 + name.length;
    const tree = randomTree(seed, {
      now,
      wideTimes: SHAPES[name].inodeSize !== 128,
      specials: false,
      privileged: true,
    });
    const { dir } = mount(format(SHAPES[name], 500), 'rw,noatime');
    writeTree(dir, tree);
    await compare(
      fc.sample(commandsFor(tree, dir, true, now), { seed, numRuns: COMMANDS, unbiased: true }),
      dir,
      {},
    );
  });

  test('on a Lustre client with remote and striped directories', async () => {
    const now = Math.floor(Date.now() / 1000);
    const seed = SEED * 1000 + 400;
    const tree = randomTree(seed, { now, wideTimes: false, specials: false, privileged: true });
    const placements = [{}, { mdt: 1 }, { shards: [0, 1] }, { mdt: 0 }, { mdt: 2, shards: [2, 0, 1] }];
    const spread = Object.entries(tree).map(([path, spec], serial) => [
      path,
      spec.type === 'd' ? { ...spec, ...placements[serial % placements.length] } : spec,
    ]);
    const { mdts } = makeLustre(Object.fromEntries(spread));
    const dir = scratch();
    writeTree(dir, tree);
    await compare(
      fc.sample(commandsFor(tree, dir, false, now), { seed, numRuns: COMMANDS, unbiased: true }),
      dir,
      {
        with: mdts.map(({ path }) => path),
        mountinfo: `30 1 0:50 / ${dir} rw - lustre mgs@tcp:/${DEFAULT_FSNAME} rw`,
      },
    );
  });
});

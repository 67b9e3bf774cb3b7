// `npm start`: makes a small Lustre file system in image files, and asks it what an administrator would.
import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Image } from '../test/support/image.js';
import type { LayoutSpec } from '../test/support/layouts.js';
import { HSM } from '../test/support/lustre-formats.js';
import { type LustreSpec, makeLustre } from '../test/support/lustre.js';
import { objectPath } from '../test/support/targets.js';
import { tool } from '../test/support/tools.js';
import { DAY, GiB, KiB, MiB } from '../test/support/tree.js';

const ROOT = join(import.meta.dirname, '..');
const DIR = '.cache/demo';
const MDT = `${DIR}/mdt0`;
const OSTS = 4;
const BLOCKS_OFFSET = 28;

interface Dataset {
  readonly path: (n: number) => string;
  readonly files: number;
  readonly largest: number;
  /** In days. */
  readonly ages: readonly [number, number];
  readonly spec: LustreSpec;
}

const PROGRESSIVE: LayoutSpec = {
  components: [
    { end: 64 * MiB, pool: 'flash' },
    { count: 4, pool: 'disk' },
  ],
};
const ARCHIVED: LustreSpec = { layout: { released: true }, hsm: HSM.exists | HSM.archived | HSM.released };

const team = (id: number, spec: LustreSpec): LustreSpec => ({
  uid: 2000 + id,
  gid: 500 + id,
  projid: id,
  ...spec,
});
const onOst = (ost: number, pool: string): LayoutSpec => ({ osts: [ost], pool });

const DATASETS: readonly Dataset[] = [
  {
    path: (n) => `projects/climate/run${n % 12}/ocean_${n}.nc`,
    ...{ files: 480, largest: 8 * GiB, ages: [2, 400] },
    spec: team(1, { layout: PROGRESSIVE }),
  },
  {
    path: (n) => `projects/genomics/batch${n % 8}/reads_${n}.bam`,
    ...{ files: 320, largest: 6 * GiB, ages: [30, 900] },
    spec: team(2, { layout: { count: 2, pool: 'disk' } }),
  },
  {
    path: (n) => `projects/genomics/archive/cohort_${n}.tar`,
    ...{ files: 4, largest: 90 * GiB, ages: [700, 1500] },
    spec: team(2, ARCHIVED),
  },
  {
    path: (n) => `scratch/training/epoch_${n}.ckpt`,
    ...{ files: 60, largest: 12 * GiB, ages: [0, 20] },
    spec: team(3, { layout: { count: 4, pool: 'flash' } }),
  },
  {
    path: (n) => `scratch/training/logs/job_${n}.log`,
    ...{ files: 600, largest: 900 * KiB, ages: [0, 120] },
    spec: team(3, { layout: onOst(1, 'flash') }),
  },
  {
    path: (n) => `scratch/cfd/case${n}/core.${4100 + 37 * n}`,
    ...{ files: 5, largest: 30 * GiB, ages: [40, 300] },
    spec: team(4, { layout: onOst(3, 'disk'), mode: 0o600 }),
  },
  {
    path: (n) => `legacy/survey/plate_${n}.fits`,
    ...{ files: 3, largest: 200 * GiB, ages: [2500, 3000] },
    // Written before Lustre kept sizes on the MDT.
    spec: team(5, { layout: { osts: [2] }, som: 'none' }),
  },
];

/** Spreads evenly over [0, 1), the same on every run. */
const scatter = (n: number, step: number): number => ((n + 1) * step) % 1;

function makeFileSystem(): void {
  const now = Math.floor(Date.now() / 1000);
  const tree: Record<string, LustreSpec> = {};
  for (const { path, files, largest, ages, spec } of DATASETS) {
    for (let n = 0; n < files; n++) {
      const size = Math.ceil(largest * scatter(n, Math.SQRT1_2));
      const time = now - Math.ceil(DAY * (ages[0] + (ages[1] - ages[0]) * scatter(n, Math.PI) ** 2));
      tree[path(n)] = { ...spec, size, time };
    }
  }
  mkdirSync(join(ROOT, DIR), { recursive: true });
  const { mdt, osts, objects } = makeLustre(tree, { fsname: 'demo', osts: OSTS });
  // The objects are holes, so that the images stay small. They claim the space that their data would take.
  for (const { ost, fid, size } of Object.keys(tree).flatMap(objects)) {
    osts[ost]?.patchInode(objectPath(fid), (inode) =>
      inode.writeUInt32LE(Math.ceil(size / 512), BLOCKS_OFFSET),
    );
  }
  const keep = ({ path }: Image, name: string): unknown =>
    tool('cp', ['--sparse=always', path, name], { cwd: ROOT });
  keep(mdt, MDT);
  osts.forEach((ost, index) => keep(ost, `${DIR}/ost${index}`));
}

const quoted = (word: string): string => (/^[\w+,./:=-]+$/.test(word) ? word : `'${word}'`);

function ask(question: string, words: readonly string[], expectedStatus = 0): void {
  const heading = process.stdout.isTTY && !process.env.NO_COLOR ? `\x1b[1m${question}\x1b[0m` : question;
  console.log(`\n# ${heading}\n$ inoq ${words.map(quoted).join(' ')}`);
  const { status } = spawnSync(process.execPath, ['bin/inoq.cjs', ...words], { cwd: ROOT, stdio: 'inherit' });
  if (status !== expectedStatus) process.exitCode = 1;
}

makeFileSystem();
console.log(`Made a Lustre file system of one MDT and ${OSTS} OSTs in ${DIR}/. Nothing is mounted.`);
console.log('To ask your own questions, run bin/inoq.cjs as below.');

ask('Which core dumps has nobody touched for a month?', [
  'find',
  MDT,
  '-name',
  'core.*',
  '-mtime',
  '+30',
  '-printf',
  '%TF %12s  %p\\n',
]);
ask('Which files exist only in the archive?', [
  'find',
  MDT,
  '-hsm-state',
  'released',
  '-print-json',
  'path,file_fid,size',
]);
ask('What does the compiler make of an expression?', [
  'explain',
  '-path',
  'scratch/*',
  '-size',
  '+1G',
  '-uid',
  '2003',
]);
ask('What is over 60 GiB? The MDT lacks some sizes, and inoq says so.', ['find', MDT, '-size', '+60G'], 1);
ask('With the OST that holds those files, the answer is complete.', [
  'find',
  `--with=${DIR}/ost2`,
  MDT,
  '-size',
  '+60G',
]);
ask('Who uses the space, how old is the data, and what is largest? One scan answers all three.', [
  ...['find', `--with=${DIR}/ost2`, MDT, '-type', 'f'],
  ...['-summarize', 'dir:2', '-summarize', 'mtime-range', '-top', '5', 'size'],
]);

// How fast -delete is: on plain ext4 against GNU find, and where each call takes a round trip.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeExt } from '../support/ext.js';
import { makeLustre } from '../support/lustre.js';
import { scratch, withMount } from '../support/scratch.js';
import { tool } from '../support/tools.js';
import { entriesOf, many, MiB } from '../support/tree.js';
import { inoq } from './contenders.js';
import type { Row } from './figures.js';
import { program } from './images.js';
import { type Command, linesOf, medians, type Probe, wallTime } from './measure.js';

const LOCAL_FILES = 100_000;
const REMOTE_FILES = 5000;
const FILES_PER_DIRECTORY = 25;
const ROUND_TRIP_MICROSECONDS = 200;
const MOST_ROUNDS = 5;
const WORDS = ['-type', 'f', '-delete'];

const ms = (value: number): string => `${value.toFixed(0)} ms`;

/** Times a command on a fresh, warm copy of `original`, and makes sure that it has removed every file. */
const onCopy =
  (original: string, command: (image: string, dir: string) => Command): Probe =>
  () => {
    const image = join(scratch(), 'image');
    tool('cp', ['--sparse=always', original, image]);
    let time = NaN;
    withMount(image, 'rw,noinit_itable', (dir) => {
      const files = (): number => linesOf(['find', dir, '-type', 'f', '-printf', '%s\\n']).length;
      if (files() === 0) throw new Error(`${original} holds no files`);
      time = wallTime(command(image, dir))();
      if (files() > 0) throw new Error(`${command(image, dir).join(' ')} left files behind`);
    });
    rmSync(image);
    return time;
  };

function localImage(): string {
  const { path } = makeExt({}, { inodes: 2 * LOCAL_FILES, bytes: 2048 * MiB, blocksPerGroup: 32768 });
  withMount(path, 'rw,noinit_itable', (dir) => {
    mkdirSync(join(dir, 'top'));
    const counts = [LOCAL_FILES, LOCAL_FILES / FILES_PER_DIRECTORY].map(String);
    tool(program('populate'), [join(dir, 'top'), 'fresh', 'ext', ...counts]);
  });
  return path;
}

/** Gives a probe of a command that deletes through test/act/stand-in.cc. */
function slowClient(): (command: (mdt: string, words: Command) => Command) => Probe {
  const tree = many(REMOTE_FILES, (n) => {
    const directory = Math.floor(n / FILES_PER_DIRECTORY);
    return [`home/user${directory % 10}/run${directory}/f${n}`, {}];
  });
  const fs = makeLustre(tree);
  const entries = [...entriesOf(tree).values()];
  const shown = entries.map(({ path, type }) => [
    path,
    { type, xattrs: { 'trusted.fid_text': fs.fid(path) } },
  ]);
  const image = makeExt({ ...Object.fromEntries(shown), '.lustre/fid/': {} });
  const [library = '', names = '', log = ''] = ['stand-in.so', 'names', 'log'].map((name) =>
    join(scratch(), name),
  );
  const source = join(import.meta.dirname, '../act/stand-in.cc');
  tool('g++', ['-std=c++20', '-O2', '-shared', '-fPIC', '-o', library, source]);
  writeFileSync(names, entries.map(({ path }) => `${fs.fid(path)} ${path}\n`).join(''));
  return (command) =>
    onCopy(image.path, (_, dir) => [
      'env',
      `LD_PRELOAD=${library}`,
      `STAND_IN_MOUNT=${dir}`,
      `STAND_IN_NAMES=${names}`,
      `STAND_IN_LOG=${log}`,
      `STAND_IN_DELAY=${ROUND_TRIP_MICROSECONDS}`,
      ...command(fs.mdt.path, [`--client-mount=${dir}`, ...WORDS]),
    ]);
}

/** INOQ_BENCH_BASELINE may name the bin/inoq.cjs of another build, which is then timed too. */
export function deletingRows(rounds: number): Row[] {
  const runs = { rounds: Math.min(rounds, MOST_ROUNDS), warmUps: 0 };
  const baseline = process.env.INOQ_BENCH_BASELINE;
  return [
    {
      id: 'delete-ext4',
      what: '`-type f -delete` of 100,000 files on plain ext4 against GNU find, warm, whole process',
      unit: 'times as long',
      atMost: 1,
      measure: () => {
        const original = localImage();
        const { own, find } = medians(
          {
            own: onCopy(original, (image) => inoq(image, WORDS)),
            find: onCopy(original, (_, dir) => ['find', dir, ...WORDS]),
          },
          runs,
        );
        return { value: own / find, detail: `${ms(own)} against ${ms(find)}` };
      },
    },
    {
      id: 'delete-round-trips',
      what: `The same through a stand-in for a Lustre client, which adds ${ROUND_TRIP_MICROSECONDS} µs to each call`,
      unit: 'thousand files/s',
      measure: () => {
        const probe = slowClient();
        const other = baseline
          ? probe((mdt, words) =>
              inoq(mdt, words).map((word) => (word.endsWith('/inoq.cjs') ? baseline : word)),
            )
          : () => NaN;
        const times = medians({ own: probe(inoq), other }, runs);
        const against = baseline ? `, the baseline in ${ms(times.other)}` : '';
        return {
          value: REMOTE_FILES / times.own,
          detail: `${REMOTE_FILES.toLocaleString('en')} files in ${ms(times.own)}${against}`,
        };
      },
    },
  ];
}

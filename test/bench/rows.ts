// What is measured, and against which target. The cold rows come last, because they empty the caches.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { underMemoryLimit } from '../support/page-cache.js';
import { scratch } from '../support/scratch.js';
import { MiB } from '../support/tree.js';
import { floor, inoq, peers, type Query, script } from './contenders.js';
import { images, RARE_POOL, RARE_UID } from './images.js';
import {
  cacheLeft,
  coldTime,
  type Command,
  linesOf,
  medians,
  peakMemory,
  type Probe,
  wallTime,
} from './measure.js';

export interface Figure {
  readonly value: number;
  /** The measurements that it comes from. */
  readonly detail: string;
}

export interface Row {
  readonly id: string;
  readonly what: string;
  readonly unit: string;
  readonly atMost?: number;
  readonly atLeast?: number;
  readonly measure: () => Figure;
}

const BY_UID: Query = { words: ['-uid', RARE_UID, '-print'], fdWords: ['--owner', RARE_UID, '.'] };
const BY_NAME: Query = { words: ['-name', '*.core'], fdWords: ['--glob', '*.core'] };
const FIDS_BY_UID = ['-uid', RARE_UID, '-print-file-fid'];
const JSON_OF_ALL = ['-print-json', 'path,file_fid,uid,size,mtime'];
const SLOW_ROUNDS = 3;

const ms = (value: number): string => `${value.toFixed(0)} ms`;
const mib = (value: number): string => `${value.toFixed(1)} MiB`;
const ratio = (a: number, b: number): Figure => ({ value: a / b, detail: `${ms(a)} against ${ms(b)}` });

function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}

function expectLines(command: Command, low: number, high: number): void {
  const { length } = linesOf(command);
  if (length < low || length > high) throw new Error(`${command.join(' ')} printed ${length} lines`);
}

/** An expression of `count` names, few of which exist. */
function alternatives(count: number, pattern: (n: number) => string): Command {
  const file = join(scratch(), 'names');
  writeFileSync(file, Array.from({ length: count }, (_, n) => `-name '${pattern(7 * n)}'`).join(' -o\n'));
  return [`--file=${file}`];
}

export function rows(rounds: number): Row[] {
  const warm = { rounds, warmUps: Math.min(rounds, 2) };
  const slow = { rounds: Math.min(rounds, SLOW_ROUNDS), warmUps: 0 };

  /** Start-up is what a command takes on the 100-file image. */
  const net =
    (command: Command, startUp: Command, time: (whole: Command) => Probe = wallTime): Probe =>
    () =>
      time(command)() - wallTime(startUp)();
  const netScan = (image: string, words: Command, threads?: number): Probe =>
    net(inoq(image, words, threads), inoq(images.tinyMdt(), words, threads));
  const compare = (a: Probe, b: Probe, runs = warm): Figure => {
    const result = medians({ a, b }, runs);
    return ratio(result.a, result.b);
  };

  const againstFloor = (id: string, words: Command, lines: number, atMost: number): Row => ({
    id: `floor-${id}`,
    what: `\`${words.join(' ').replace('*.core', "'*.core'")}\`, warm, net`,
    unit: 'times the floor',
    atMost,
    measure: () => {
      expectLines(inoq(images.mdt(), words), 0.9 * lines, 1.1 * lines);
      return compare(netScan(images.mdt(), words), net(floor(images.mdt()), floor(images.tinyMdt())));
    },
  });

  const race = (
    image: () => string,
    below: string,
    query: Query,
    cold = false,
  ): (() => Record<string, number>) =>
    once(() => {
      const own = inoq(image(), query.words);
      // A short run is the most easily disturbed, and costs little to repeat.
      const steady = (): number => medians({ time: wallTime(own) }, slow).time;
      const probes = Object.entries({ ...peers(image(), below, query), inoq: own }).map(([name, command]) => {
        const primer =
          command === own ? inoq(images.tinyMdt(), query.words) : [command[0] ?? '', '--version'];
        return [
          name,
          cold ? coldTime(command, primer) : command === own ? steady : wallTime(command),
        ] as const;
      });
      return medians(Object.fromEntries(probes), slow);
    });
  const lead = ({ inoq: own = NaN, ...others }: Record<string, number>, only?: string): Figure => {
    const rivals = Object.entries(others).filter(([name]) => name === (only ?? name));
    return {
      value: Math.min(...rivals.map(([, time]) => time)) / own,
      detail: [`inoq ${ms(own)}`, ...rivals.map(([name, time]) => `${name} ${ms(time)}`)].join(', '),
    };
  };
  const warmByUid = race(images.mdt, 'ROOT', BY_UID);

  const growth = (from: Probe, to: Probe): Figure => {
    const peak = medians({ from, to }, slow);
    return { value: peak.to - peak.from, detail: `from ${mib(peak.from)} to ${mib(peak.to)}` };
  };
  const memoryRow = (id: string, what: string, command: (image: string) => Command, atMost: number): Row => ({
    id: `memory-${id}`,
    what: `Peak memory of ${what}, from 100,000 files to a million`,
    unit: 'MiB more',
    atMost,
    measure: () => growth(peakMemory(command(images.tenthMdt())), peakMemory(command(images.mdt()))),
  });

  // Time may grow as the work does, and by a fifth more for noise.
  const scaleRow = (id: string, what: string, work: number, more: () => Probe, less: () => Probe): Row => ({
    id: `scale-${id}`,
    what,
    unit: 'times as long',
    atMost: 1.2 * work,
    measure: () => compare(more(), less(), { ...warm, rounds: Math.min(rounds, 11) }),
  });
  const names = (count: number, pattern: (n: number) => string) => (): Probe =>
    net(inoq(images.tenthMdt(), alternatives(count, pattern)), inoq(images.tinyMdt(), BY_NAME.words));

  const coldNet = (command: (image: string) => Command): Probe => {
    const startUp = command(images.tinyMdt());
    return net(command(images.mdt()), startUp, (whole) => coldTime(whole, startUp));
  };
  const coldRow = (id: string, what: string, command: (image: string) => Command, atMost?: number): Row => ({
    id: `cold-${id}`,
    what,
    unit: 'times the floor',
    atMost,
    measure: () => compare(coldNet(command), coldNet(floor), { rounds: Math.min(rounds, 11), warmUps: 0 }),
  });
  const tightScan = (image: string): Command => [
    ...underMemoryLimit('memory.max', `${512 * MiB}`),
    ...inoq(image, FIDS_BY_UID),
  ];

  return [
    againstFloor('uid', FIDS_BY_UID, 10_000, 2),
    againstFloor('pool', ['-pool', RARE_POOL, '-stripe-count', '4', '-print-file-fid'], 10_000, 2.5),
    againstFloor('name', BY_NAME.words, 1000, 3),
    againstFloor('print', ['-print'], 1_040_000, 6),
    againstFloor('json', JSON_OF_ALL, 1_040_000, 8),
    againstFloor('summarize', ['-summarize', 'uid'], 200, 2.5),
    {
      id: 'peers-find',
      what: '`-uid N -print` against GNU find, warm',
      unit: 'times faster',
      atLeast: 8,
      measure: () => lead(warmByUid(), 'GNU find'),
    },
    {
      id: 'peers-uid',
      what: '`-uid N -print` against the fastest peer, warm',
      unit: 'times faster',
      atLeast: 12,
      measure: () => lead(warmByUid()),
    },
    {
      id: 'peers-ext4',
      what: "`-name '*.core'` on plain ext4 against the fastest peer, warm",
      unit: 'times faster',
      atLeast: 2.5,
      measure: () => lead(race(images.ext, '.', BY_NAME)()),
    },
    {
      id: 'start-up',
      what: "A scan of 100 files against `node -e ''`",
      unit: 'times as long',
      atMost: 2.2,
      measure: () => compare(wallTime(inoq(images.tinyMdt(), [])), wallTime([process.execPath, '-e', ''])),
    },
    ...Object.entries({ uid: FIDS_BY_UID, print: ['-print'] }).map(([id, words]) => ({
      id: `threads-${id}`,
      what: `\`${words.join(' ')}\` on 2 threads against 1, net`,
      unit: 'times faster',
      atLeast: 1.8,
      measure: () => compare(netScan(images.mdt(), words, 1), netScan(images.mdt(), words, 2)),
    })),
    {
      id: 'script',
      what: 'A script that receives every file with three numbers, whole process',
      unit: 'million files/s',
      atLeast: 1,
      measure: () => {
        const files = Number(linesOf(script(images.mdt()))[0]);
        const { time } = medians({ time: wallTime(script(images.mdt())) }, slow);
        return { value: files / time / 1000, detail: `${files.toLocaleString('en')} files in ${ms(time)}` };
      },
    },
    memoryRow('fid', '`-print-file-fid`', (image) => inoq(image, ['-print-file-fid']), 8),
    memoryRow('print', '`-print`', (image) => inoq(image, ['-print']), 16),
    memoryRow('script', 'that script', script, 8),
    {
      id: 'memory-reader',
      what: 'Peak memory of `-print`, when its reader stalls for 2 s',
      unit: 'MiB more',
      atMost: 1,
      measure: () => growth(peakMemory(inoq(images.mdt(), [])), peakMemory(inoq(images.mdt(), []), 2)),
    },
    {
      id: 'memory-join',
      what: 'Peak memory of `-size +100M` with four OSTs joined',
      unit: 'bytes an object',
      measure: () => {
        const words = ['-size', '+100M', '-print-file-fid'];
        const joined = inoq(images.mdt(), [...images.osts().map((ost) => `--with=${ost}`), ...words]);
        const objects = images.osts().flatMap((ost) => linesOf(inoq(ost, ['-printf', '\\n']))).length;
        const { value, detail } = growth(peakMemory(inoq(images.mdt(), words)), peakMemory(joined));
        return {
          value: (value * 2 ** 20) / objects,
          detail: `${detail}, ${objects.toLocaleString('en')} objects`,
        };
      },
    },
    scaleRow(
      'files',
      'Ten times the files, as JSON, net',
      10,
      () => netScan(images.mdt(), JSON_OF_ALL),
      () => netScan(images.tenthMdt(), JSON_OF_ALL),
    ),
    scaleRow(
      'flat-mdt',
      'One directory of a million entries against 100,000, as JSON, MDT, net',
      10,
      () => netScan(images.flatMdt(), JSON_OF_ALL),
      () => netScan(images.tenthFlatMdt(), JSON_OF_ALL),
    ),
    scaleRow(
      'flat-ext4',
      'The same on plain ext4',
      10,
      () => netScan(images.flatExt(), JSON_OF_ALL),
      () => netScan(images.tenthFlatExt(), JSON_OF_ALL),
    ),
    {
      id: 'flat-against-tree',
      what: '`-print` of that directory against the tree, plain ext4, net',
      unit: 'times as long',
      measure: () => compare(netScan(images.flatExt(), []), netScan(images.ext(), [])),
    },
    ...Object.entries({ exact: (n: number) => `run_${n}.h5`, suffix: (n: number) => `*_${n}.h5` }).map(
      ([kind, pattern]) =>
        scaleRow(
          `${kind}-names`,
          `10,000 ${kind} \`-name\` alternatives against 1,000, on 100,000 files, net`,
          10,
          names(10_000, pattern),
          names(1000, pattern),
        ),
    ),
    coldRow('floor', `\`${FIDS_BY_UID.join(' ')}\`, cold, net`, (image) => inoq(image, FIDS_BY_UID), 1.3),
    coldRow('tight', 'The same, with tables too large to keep cached', tightScan, 1.3),
    coldRow('direct', 'The same, with `--direct`', (image) => inoq(image, ['--direct', ...FIDS_BY_UID])),
    {
      id: 'cold-cache',
      what: 'Page cache left by a cold scan of tables too large to keep',
      unit: 'MiB',
      measure: () => {
        const left = medians(
          {
            own: cacheLeft(tightScan(images.mdt()), images.mdt()),
            floor: cacheLeft(floor(images.mdt()), images.mdt()),
          },
          slow,
        );
        return { value: left.own, detail: `the floor leaves ${mib(left.floor)}` };
      },
    },
    {
      id: 'cold-peers',
      what: '`-uid N -print` against the fastest peer, cold',
      unit: 'times faster',
      atLeast: 20,
      measure: () => lead(race(images.mdt, 'ROOT', BY_UID, true)()),
    },
  ];
}

// Start-up, threads, policies, and how time grows with the work.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/scratch.js';
import { inoq, script } from './contenders.js';
import { compare, ms, net, type Row, runsOf, scanning, typed } from './figures.js';
import { images } from './images.js';
import { type Command, linesOf, medians, type Probe, wallTime } from './measure.js';
import { BY_NAME, FIDS_BY_UID, JSON_OF_ALL } from './queries.js';

/** An expression of `count` names, few of which exist. */
function alternatives(count: number, pattern: (n: number) => string): Command {
  const file = join(scratch(), 'names');
  writeFileSync(file, Array.from({ length: count }, (_, n) => `-name '${pattern(7 * n)}'`).join(' -o\n'));
  return [`--file=${file}`];
}

export function scaleRows(rounds: number): Row[] {
  const { warm, slow } = runsOf(rounds);
  const fewer = { ...warm, rounds: Math.min(rounds, 7) };
  // Time may grow as the work does, and by a fifth more for noise.
  const tenfold = (id: string, what: string, more: () => Probe, less: () => Probe): Row => ({
    id: `scale-${id}`,
    what,
    unit: 'times as long',
    atMost: 12,
    measure: () => compare(more(), less(), fewer),
  });
  const asJson = (image: () => string) => (): Probe => net(scanning(JSON_OF_ALL), image());
  const names = (count: number, pattern: (n: number) => string) => (): Probe => {
    const [whole, startUp] = [
      inoq(images.tenthMdt(), alternatives(count, pattern)),
      inoq(images.tinyMdt(), BY_NAME),
    ];
    return () => wallTime(whole)() - wallTime(startUp)();
  };

  return [
    ...Object.entries({
      plain: BY_NAME,
      operators: ['(', '-uid', '1', '-o', '-uid', '2', ')', '!', ...BY_NAME],
    }).map(([id, words]) => ({
      id: `start-up-${id}`,
      what: `${typed(words)} on 100 files, against \`node -e ''\``,
      unit: 'times as long',
      atMost: 2,
      measure: () =>
        compare(wallTime(inoq(images.tinyMdt(), words)), wallTime([process.execPath, '-e', '']), warm),
    })),
    ...Object.entries({ uid: FIDS_BY_UID, print: ['-print'] }).map(([id, words]) => ({
      id: `threads-${id}`,
      what: `${typed(words)} on 2 threads against 1, aged`,
      unit: 'times faster',
      atLeast: 1.8,
      measure: () =>
        compare(net(scanning(words, 1), images.agedMdt()), net(scanning(words, 2), images.agedMdt()), fewer),
    })),
    {
      id: 'script',
      what: 'A JavaScript policy that reads three numbers, whole process',
      unit: 'million files/s',
      atLeast: 1,
      measure: () => {
        const files = Number(linesOf(script(images.mdt()))[0]);
        const { time } = medians({ time: wallTime(script(images.mdt())) }, { ...slow, warmUps: 1 });
        return { value: files / time / 1000, detail: `${files.toLocaleString('en')} files in ${ms(time)}` };
      },
    },
    tenfold('files', 'Ten times the files, as JSON', asJson(images.mdt), asJson(images.tenthMdt)),
    tenfold(
      'flat-mdt',
      'One directory of a million entries against 100,000, as JSON',
      asJson(images.flatMdt),
      asJson(images.tenthFlatMdt),
    ),
    tenfold('flat-ext4', 'The same on plain ext4', asJson(images.flatExt), asJson(images.tenthFlatExt)),
    ...Object.entries({ exact: (n: number) => `run_${n}.h5`, suffix: (n: number) => `*_${n}.h5` }).map(
      ([kind, pattern]) =>
        tenfold(
          `${kind}-names`,
          `10,000 ${kind} \`-name\` alternatives against 1,000, on 100,000 files`,
          names(10_000, pattern),
          names(1000, pattern),
        ),
    ),
  ];
}

// `inoq verify` on the aged MDT and its OSTs.
import { inoq, verify } from './contenders.js';
import { compare, type Figure, type Row, runsOf } from './figures.js';
import { images } from './images.js';
import { type Command, coldTime, linesOf, medians, peakMemory, wallTime } from './measure.js';

const FAULTS_FOUND = 4;

const sound = (): string[] => [images.agedMdt(), ...images.agedOsts()];
/** As after one OST was formatted anew: an eighth of all stripes dangle, and every object is a suspect. */
const hurt = (): string[] => [...sound().slice(0, -1), images.emptiedOst()];

const ending = (status: number, command: Command): Command => [
  'sh',
  '-c',
  `"$@"; test $? = ${status}`,
  'sh',
  ...command,
];
const joinedPrint = (): Command =>
  inoq(images.agedMdt(), [...images.agedOsts().map((ost) => `--with=${ost}`), '-print']);
const e2fsck = (): Command => ['e2fsck', '-fn', images.agedMdt()];
const startUp = (): Command => ending(1, verify([images.emptiedOst()]));
const mib = (value: number): string => `${value.toFixed(1)} MiB`;

export function verifyRows(state: 'warm' | 'cold', rounds: number): Row[] {
  const runs = { ...runsOf(rounds).slow, warmUps: state === 'warm' ? 2 : 0 };
  const time = (command: Command) => (state === 'warm' ? wallTime(command) : coldTime(command, startUp()));
  const against = (
    id: string,
    what: string,
    ours: () => Command,
    other: () => Command,
    atMost?: number,
  ): Row => ({
    id: `verify-${id}-${state}`,
    what: `${what}, ${state}`,
    unit: 'times as long',
    ...(atMost !== undefined && { atMost }),
    measure: () => compare(time(ours()), time(other()), runs),
  });
  const times = [
    against(
      'print',
      'All checks, against `-print` with the OSTs joined',
      () => verify(sound()),
      joinedPrint,
      3,
    ),
    against('e2fsck', 'All checks, against `e2fsck -fn` of the MDT alone', () => verify(sound()), e2fsck, 1),
  ];
  if (state === 'cold') return times;

  const faulty = (...options: string[]): Command =>
    ending(FAULTS_FOUND, verify(['--json', ...options, ...hurt()]));
  const perInode = (command: Command): Figure => {
    const inodes = Number(/([\d,]+) inodes/.exec(linesOf(verify(sound())).join())?.[1]?.replaceAll(',', ''));
    const peak = medians({ from: peakMemory(startUp()), to: peakMemory(command) }, runs);
    const detail = `from ${mib(peak.from)} to ${mib(peak.to)}, ${inodes.toLocaleString('en')} inodes and objects`;
    return { value: ((peak.to - peak.from) * 2 ** 20) / inodes, detail };
  };
  const memory = { unit: 'bytes an inode', atMost: 64 };
  return [
    ...times,
    against('hurt', 'With one OST emptied, against the sound file system', faulty, () => verify(sound())),
    {
      id: 'verify-memory',
      what: 'Memory, when it is sound',
      ...memory,
      measure: () => perInode(verify(sound())),
    },
    {
      id: 'verify-memory-hurt',
      what: 'Memory, with one OST emptied',
      ...memory,
      measure: () => perInode(faulty()),
    },
    {
      id: 'verify-memory-bound',
      what: 'The whole process with `--memory=110M`, with one OST emptied',
      unit: 'MiB',
      atMost: 110,
      measure: () => {
        const bound = faulty('--memory=110M');
        const [found, all] = [linesOf(bound).length, linesOf(faulty()).length];
        if (found !== all) throw new Error(`${found} findings with --memory, and ${all} without`);
        return {
          value: medians({ peak: peakMemory(bound) }, { rounds: 1, warmUps: 0 }).peak,
          detail: `${found.toLocaleString('en')} findings`,
        };
      },
    },
  ];
}

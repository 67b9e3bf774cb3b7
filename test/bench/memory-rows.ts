// How peak memory grows.
import { inoq, script } from './contenders.js';
import { type Figure, type Row, runsOf } from './figures.js';
import { images } from './images.js';
import { type Command, linesOf, medians, peakMemory } from './measure.js';
import { BY_NAME, JSON_OF_ALL } from './queries.js';

const mib = (value: number): string => `${value.toFixed(1)} MiB`;

export function memoryRows(rounds: number): Row[] {
  const runs = { ...runsOf(rounds).slow, warmUps: 2 };
  const growth = (from: Command, to: Command, readerDelay = 0): Figure => {
    const peak = medians({ from: peakMemory(from), to: peakMemory(to, readerDelay) }, runs);
    return { value: peak.to - peak.from, detail: `from ${mib(peak.from)} to ${mib(peak.to)}` };
  };
  const tenfold = (id: string, what: string, command: (image: string) => Command, atMost: number): Row => ({
    id: `memory-${id}`,
    what: `${what}, from 100,000 fresh files to a million`,
    unit: 'MiB more',
    atMost,
    measure: () => growth(command(images.tenthMdt()), command(images.mdt())),
  });
  const perItem = ({ value, detail }: Figure, count: number, items: string, less = 0): Figure => ({
    value: (value * 2 ** 20 - less) / count,
    detail: `${detail}, ${count.toLocaleString('en')} ${items}`,
  });

  return [
    tenfold('fid', '`-print-file-fid`', (image) => inoq(image, ['-print-file-fid']), 8),
    tenfold('print', '`-print`', (image) => inoq(image, ['-print']), 16),
    tenfold('script', 'A JavaScript policy', script, 8),
    {
      id: 'memory-aged',
      what: '`-print` on the aged MDT, against `-print-file-fid`',
      unit: 'MiB more',
      measure: () => growth(inoq(images.agedMdt(), ['-print-file-fid']), inoq(images.agedMdt(), ['-print'])),
    },
    {
      id: 'memory-reader',
      what: '`-print` on the fresh MDT, when its reader stalls for a second',
      unit: 'MiB more',
      measure: () => growth(inoq(images.mdt(), []), inoq(images.mdt(), []), 1),
    },
    {
      id: 'memory-map',
      what: 'The directory map, besides the names',
      unit: 'bytes a directory',
      atMost: 32,
      measure: () => {
        const image = images.directoriesMdt();
        const names = linesOf(inoq(image, ['-type', 'd', '-printf', '%f\\n']));
        const figure = growth(inoq(image, [...BY_NAME, '-print-file-fid']), inoq(image, BY_NAME));
        return perItem(figure, names.length, 'directories', names.join('').length);
      },
    },
    {
      id: 'memory-join',
      what: '`-size +100M` with eight OSTs joined',
      unit: 'bytes an object',
      atMost: 40,
      measure: () => {
        const words = ['-size', '+100M', '-mtime', '+1', '-print-file-fid'];
        const joined = inoq(images.agedMdt(), [...images.agedOsts().map((ost) => `--with=${ost}`), ...words]);
        const objects = images.agedOsts().flatMap((ost) => linesOf(inoq(ost, ['-printf', '\\n']))).length;
        return perItem(growth(inoq(images.agedMdt(), words), joined), objects, 'objects');
      },
    },
    {
      id: 'memory-bound',
      what: 'The whole process with `--memory=80M`, printing the aged MDT as JSON',
      unit: 'MiB',
      atMost: 80,
      measure: () => {
        const peakWith = (...options: string[]) =>
          peakMemory(inoq(images.agedMdt(), [...options, ...JSON_OF_ALL]));
        const peak = medians({ bound: peakWith('--memory=80M'), free: peakWith() }, runsOf(rounds).slow);
        return { value: peak.bound, detail: `${mib(peak.free)} without the option` };
      },
    },
  ];
}

// How the scan treats the device and the page cache.
import { join } from 'node:path';
import { underMemoryLimit } from '../support/page-cache.js';
import { scratch } from '../support/scratch.js';
import { tool } from '../support/tools.js';
import { MiB } from '../support/tree.js';
import { coldFloor, floor, inoq, THREADS } from './contenders.js';
import { compare, net, type Row, runsOf, scanning, typed } from './figures.js';
import { images, program } from './images.js';
import { cacheLeft, type Command, medians, uncachedTime, wallTime } from './measure.js';
import { FIDS_BY_OST, FIDS_BY_UID } from './queries.js';

const underLimit = (image: string): Command => [
  ...underMemoryLimit('memory.max', `${512 * MiB}`),
  ...inoq(image, FIDS_BY_UID),
];

/** The loops run only where a core would be idle. They slow a device that the host emulates on the same cores. */
const besideBusyLoops = (image: string): Command => [
  'bash',
  '-c',
  `trap 'kill $(jobs -p)' EXIT; for _ in {1..${THREADS}}; do chrt --idle 0 sh -c 'while :; do :; done' & done; "$@"`,
  'bash',
  ...coldFloor(image),
];

function onSlowDevice<Result>(image: string, use: (device: string) => Result): Result {
  const dir = scratch();
  tool(program('slow-device'), [image, dir]);
  try {
    return use(join(dir, 'device'));
  } finally {
    tool('umount', [dir]);
  }
}

export function deviceRows(rounds: number): Row[] {
  const { cold, slow } = runsOf(rounds);
  const coldRow = (id: string, what: string, command: (image: string) => Command): Row => ({
    id: `device-${id}`,
    what,
    unit: 'times the floor',
    measure: () =>
      compare(
        net(command, images.agedMdt(), uncachedTime),
        net(coldFloor, images.agedMdt(), uncachedTime),
        cold,
      ),
  });
  const withPread = (words: Command) => (image: string) => ['env', 'INOQ_READS=pread', ...inoq(image, words)];
  return [
    coldRow('pread', `${typed(FIDS_BY_UID)} without Linux AIO, cold`, withPread(FIDS_BY_UID)),
    coldRow('pread-ost', `${typed(FIDS_BY_OST)} without Linux AIO, cold`, withPread(FIDS_BY_OST)),
    coldRow('direct', `${typed(FIDS_BY_UID)} with \`--direct\``, scanning(['--direct', ...FIDS_BY_UID])),
    coldRow('tight', `${typed(FIDS_BY_UID)} on tables too large to keep cached, cold`, underLimit),
    coldRow(
      'busy',
      'The cold floor itself, while loops of the lowest priority keep the cores busy',
      besideBusyLoops,
    ),
    {
      id: 'device-cache',
      what: 'Page cache that this scan leaves behind',
      unit: 'MiB',
      measure: () => {
        const image = images.agedMdt();
        const left = medians(
          { own: cacheLeft(underLimit(image), image), floor: cacheLeft(floor(image), image) },
          slow,
        );
        return { value: left.own, detail: `plain reads leave ${left.floor.toFixed(0)} MiB` };
      },
    },
    {
      id: 'device-latency',
      what: `${typed(FIDS_BY_UID)} where each request takes 2 ms longer, against one read at a time on each thread`,
      unit: 'times faster',
      atLeast: 5,
      needs: ['fusermount3'],
      measure: () =>
        onSlowDevice(images.agedMdt(), (device) =>
          compare(wallTime(floor(device)), wallTime(inoq(device, FIDS_BY_UID)), { rounds: 1, warmUps: 0 }),
        ),
    },
  ];
}

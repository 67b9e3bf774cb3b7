// inoq against other programs that answer the same questions. Each must find the files that inoq finds.
import { join } from 'node:path';
import { withMount } from '../support/scratch.js';
import { hasTool } from '../support/tools.js';
import { fd, inoq, THREADS } from './contenders.js';
import { compare, type Figure, ms, net, type Row, runsOf, scanning, typed } from './figures.js';
import { images, RARE_POOL, RARE_UID } from './images.js';
import { coldTime, type Command, linesOf, medians, uncachedTime, wallTime } from './measure.js';
import { BY_NAME } from './queries.js';

function expectSame(name: string, found: string[], expected: string[]): void {
  if (found.length === 0 || found.sort().join() !== expected.sort().join())
    throw new Error(`${name} finds ${found.length} files, and inoq ${expected.length} or others`);
}

/** Against the fastest of the tree walkers that are installed, on the image mounted. */
function race(
  image: string,
  below: string,
  words: Command,
  fdWords: Command,
  state: 'warm' | 'cold',
  rounds: number,
): Figure {
  return withMount(image, 'ro', (mount) => {
    const dir = join(mount, below);
    const own = inoq(image, words);
    const walkers = Object.entries({
      'GNU find': ['find', dir, ...words],
      bfs: ['bfs', dir, ...words],
      fd: [fd(), '--unrestricted', ...fdWords, dir],
    }).filter(([, [program = '']]) => hasTool(program));
    // This warms the caches too.
    for (const [name, command] of state === 'warm' ? walkers : [])
      expectSame(
        name,
        linesOf(command).map((path) => path.slice(dir.length + 1)),
        linesOf(own),
      );
    const probe = (command: Command, primer: Command) =>
      state === 'warm' ? wallTime(command) : coldTime(command, primer);
    const { inoq: time = NaN, ...others } = medians<string>(
      {
        inoq: probe(own, inoq(images.tinyMdt(), words)),
        ...Object.fromEntries(
          walkers.map(([name, command]) => [name, probe(command, [command[0] ?? '', '--version'])]),
        ),
      },
      { rounds: state === 'warm' ? runsOf(rounds).slow.rounds : 1, warmUps: 0 },
    );
    return {
      value: Math.min(...Object.values(others)) / time,
      detail: Object.entries({ inoq: time, ...others })
        .map(([name, each]) => `${name} ${ms(each)}`)
        .join(', '),
    };
  });
}

export function walkerRows(rounds: number): Row[] {
  const byUid = ['-uid', RARE_UID];
  const cases = [
    ['uid', 'the aged MDT', images.agedMdt, 'ROOT', byUid, ['--owner', RARE_UID, '.'], 'warm'],
    ['name', 'the aged MDT', images.agedMdt, 'ROOT', BY_NAME, ['--glob', '*.core'], 'warm'],
    ['ext4', 'plain ext4', images.ext, '.', BY_NAME, ['--glob', '*.core'], 'warm'],
    ['cold', 'the aged MDT', images.agedMdt, 'ROOT', byUid, ['--owner', RARE_UID, '.'], 'cold'],
  ] as const;
  return cases.map(([id, where, image, below, words, fdWords, state]) => ({
    id: `walkers-${id}`,
    what: `${typed(words)} on ${where}, ${state}`,
    unit: 'times faster',
    measure: () => race(image(), below, words, fdWords, state, rounds),
  }));
}

/** lfind prints a line that starts with the FID. */
export function lfindRows(state: 'warm' | 'cold', rounds: number): Row[] {
  const tests = { uid: RARE_UID, ost: '5', pool: RARE_POOL, name: '*.core', type: 'f' };
  return Object.entries(tests).map(([name, operand]) => ({
    id: `lfind-${state}-${name}`,
    what: `${typed([`-${name}`, operand, '-print-file-fid'])}, ${state}`,
    unit: 'times faster',
    atLeast: 1.5,
    needs: ['lfind'],
    measure: () => {
      const image = images.agedMdt();
      const own = scanning([`-${name}`, operand, '-print-file-fid']);
      const lfind = (device: string): Command => [
        'lfind',
        '--threads',
        `${THREADS}`,
        `--${name}`,
        operand,
        device,
      ];
      if (state === 'warm') {
        const fids = linesOf(lfind(image)).filter((line) => line.startsWith('['));
        const visible = new Set(linesOf(inoq(image, ['-print-file-fid'])));
        expectSame(
          'lfind',
          // It also lists some of Lustre's internal files.
          fids.map((line) => line.slice(0, line.indexOf(' '))).filter((fid) => visible.has(fid)),
          linesOf(own(image)),
        );
      }
      const time = state === 'warm' ? wallTime : uncachedTime;
      const runs = { rounds: Math.min(rounds, state === 'warm' ? 5 : 3), warmUps: state === 'warm' ? 1 : 0 };
      return compare(net(lfind, image, time), net(own, image, time), runs);
    },
  }));
}

// The row for Scheme policies.
import { fileURLToPath } from 'node:url';
import { THREADS } from './contenders.js';
import type { Row } from './figures.js';
import { images } from './images.js';
import { type Command, linesOf, medians, wallTime } from './measure.js';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

const policy = (image: string): Command => [
  ...[process.execPath, here('../../bin/lipe_scan3.cjs'), `--thread-count=${THREADS}`],
  ...[`--script=${here('policy.scm')}`, image],
];

export const schemeRow = (rounds: number): Row => ({
  id: 'scheme',
  what: 'A Scheme policy that reads three numbers of every file, with its start-up',
  unit: 'thousand files a second',
  atLeast: 200,
  measure: () => {
    const command = policy(images.mdt());
    const files = Number(linesOf(command)[0]);
    const { time } = medians({ time: wallTime(command) }, { rounds: Math.min(rounds, 3), warmUps: 0 });
    return { value: files / time, detail: `${files} files in ${time.toFixed(0)} ms` };
  },
});

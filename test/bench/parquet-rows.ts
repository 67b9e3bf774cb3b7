// The rate, the size and the memory of -fparquet.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/scratch.js';
import { inoq } from './contenders.js';
import { ms, once, type Row, runsOf, typed } from './figures.js';
import { images } from './images.js';
import { type Command, linesOf, medians, peakMemory, wallTime } from './measure.js';
import { JSON_OF_ALL } from './queries.js';

const [, ATTRIBUTES = ''] = JSON_OF_ALL;
const file = once(() => join(scratch(), 'list'));
const writing = (image: string, action = '-fparquet', ...options: string[]): Command =>
  inoq(image, [...options, action, file(), ATTRIBUTES]);
const WHAT = typed(['-fparquet', 'FILE', ATTRIBUTES]);

export const parquetRows = (rounds: number): Row[] => [
  {
    id: 'parquet-rate',
    what: `${WHAT} on the aged MDT, whole process`,
    unit: 'million files/s',
    atLeast: 1,
    measure: () => {
      const files = Number(linesOf(inoq(images.agedMdt(), ['-count']))[0]);
      const runs = { ...runsOf(rounds).warm, rounds: Math.min(rounds, 7) };
      const { time } = medians({ time: wallTime(writing(images.agedMdt())) }, runs);
      return { value: files / time / 1000, detail: `${files.toLocaleString('en')} files in ${ms(time)}` };
    },
  },
  {
    id: 'parquet-size',
    what: 'The size of that file, against the same list as JSON',
    unit: 'times as large',
    atMost: 0.25,
    measure: () => {
      const [parquet = NaN, json = NaN] = ['-fparquet', '-fprint-json'].map((action) => {
        linesOf(writing(images.agedMdt(), action));
        return statSync(file()).size / 1e6;
      });
      return { value: parquet / json, detail: `${parquet.toFixed(1)} MB against ${json.toFixed(1)} MB` };
    },
  },
];

export const parquetMemoryRow = (rounds: number): Row => ({
  id: 'memory-parquet',
  what: 'The whole process with `--memory=256M`, writing the aged MDT as Parquet',
  unit: 'MiB',
  atMost: 256,
  measure: () => {
    const peakWith = (...options: string[]) => peakMemory(writing(images.agedMdt(), '-fparquet', ...options));
    const peak = medians({ bound: peakWith('--memory=256M'), free: peakWith() }, runsOf(rounds).slow);
    return { value: peak.bound, detail: `${peak.free.toFixed(1)} MiB without the option` };
  },
});

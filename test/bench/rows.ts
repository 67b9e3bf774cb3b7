// The tables of the benchmark. The cold ones come last, because they empty the caches.
import { alternativeRows } from './alternatives.js';
import { deletingRows } from './deleting.js';
import { deviceRows } from './device-rows.js';
import type { Row } from './figures.js';
import { agedRows, freshRows } from './floor-rows.js';
import { memoryRows } from './memory-rows.js';
import { parquetMemoryRow, parquetRows } from './parquet-rows.js';
import { lfindRows, walkerRows } from './peer-rows.js';
import { scaleRows } from './scale-rows.js';
import { schemeRow } from './scheme.js';
import { verifyRows } from './verify-rows.js';

/** By the name of the table in docs/performance.md, in the order of measuring. A table may come in parts. */
export const tables = (rounds: number): (readonly [table: string, rows: Row[]])[] => [
  ['warm', agedRows('warm', rounds)],
  ['lfind', lfindRows('warm', rounds)],
  ['fresh', freshRows(rounds)],
  ['other', [...scaleRows(rounds), schemeRow(rounds), ...alternativeRows(rounds), ...deletingRows(rounds)]],
  ['other', parquetRows(rounds)],
  ['memory', [...memoryRows(rounds), parquetMemoryRow(rounds)]],
  ['verify', verifyRows('warm', rounds)],
  ['cold', agedRows('cold', rounds)],
  ['lfind', lfindRows('cold', rounds)],
  ['devices', deviceRows(rounds)],
  ['verify', verifyRows('cold', rounds)],
  ['walkers', walkerRows(rounds)],
];

// Queries against the read floor: on the aged MDT, warm and cold, and on the fresh one.
import { coldFloor, floor, inoq } from './contenders.js';
import { expectLines, net, once, ratio, type Row, runsOf, scanning, typed } from './figures.js';
import { images } from './images.js';
import { type Command, medians, uncachedTime, wallTime } from './measure.js';
import { BY_NAME, CLOCK, FIDS_BY_OST, FIDS_BY_POOL, FIDS_BY_UID, JSON_OF_ALL } from './queries.js';

interface Query {
  readonly words: Command;
  readonly lines: number;
  /** Aims, in times the floor. */
  readonly warm: number;
  readonly cold?: number;
}

const AGED: Record<string, Query> = {
  uid: { words: FIDS_BY_UID, lines: 10_000, warm: 1.25, cold: 1.1 },
  ost: { words: FIDS_BY_OST, lines: 136_000, warm: 2.3, cold: 1.8 },
  name: { words: BY_NAME, lines: 1000, warm: 2.2, cold: 1.2 },
  summarize: { words: ['-summarize', 'uid'], lines: 200, warm: 2, cold: 1.2 },
  purge: { words: ['-type', 'f', '-atime', '+300'], lines: 450_000, warm: 3.5, cold: 1.3 },
  path: { words: ['-path', 'user007/*', '-print-file-fid'], lines: 3093, warm: 3.5, cold: 1.3 },
  directories: { words: ['-summarize', 'dir:1'], lines: 200, warm: 4, cold: 1.3 },
  print: { words: ['-print'], lines: 1_083_000, warm: 5, cold: 1.4 },
  json: { words: JSON_OF_ALL, lines: 1_083_000, warm: 7, cold: 1.6 },
};

const FRESH: Record<string, Query> = {
  uid: { words: FIDS_BY_UID, lines: 10_000, warm: 2 },
  pool: { words: FIDS_BY_POOL, lines: 10_000, warm: 2.5 },
  name: { words: BY_NAME, lines: 1000, warm: 3 },
  summarize: { words: ['-summarize', 'uid'], lines: 200, warm: 2.5 },
  print: { words: ['-print'], lines: 1_040_000, warm: 6 },
  json: { words: JSON_OF_ALL, lines: 1_040_000, warm: 8 },
};

/** The queries take turns with one floor. */
function againstFloor(age: 'aged' | 'fresh', state: 'warm' | 'cold', rounds: number): Row[] {
  const queries = Object.entries(age === 'aged' ? AGED : FRESH);
  const times = once(() => {
    const image = age === 'aged' ? images.agedMdt() : images.mdt();
    const time = state === 'warm' ? wallTime : uncachedTime;
    for (const [, { words, lines }] of state === 'warm' ? queries : [])
      expectLines(inoq(image, [CLOCK, ...words]), lines);
    const probes = queries.map(
      ([id, { words }]) => [id, net(scanning([CLOCK, ...words]), image, time)] as const,
    );
    return medians<string>(
      { floor: net(state === 'warm' ? floor : coldFloor, image, time), ...Object.fromEntries(probes) },
      runsOf(rounds)[state],
    );
  });
  return queries.map(([id, query]) => ({
    id: `${age}-${state}-${id}`,
    what: typed(query.words),
    unit: 'times the floor',
    atMost: query[state],
    measure: () => ratio(times()[id] ?? NaN, times()['floor'] ?? NaN),
  }));
}

export const agedRows = (state: 'warm' | 'cold', rounds: number): Row[] =>
  againstFloor('aged', state, rounds);
export const freshRows = (rounds: number): Row[] => againstFloor('fresh', 'warm', rounds);

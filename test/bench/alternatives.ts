// What a long list of patterns, or of exempted paths, costs beside a short one.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../support/scratch.js';
import { inoq } from './contenders.js';
import { compare, type Row, runsOf } from './figures.js';
import { images, MILLION } from './images.js';
import { type Command, linesOf, type Probe, wallTime } from './measure.js';

/** N stands for a number. Few of these match anything. */
const FORMS = {
  'path-prefix': "-path 'projectN/*'",
  'path-inner': "-path '*/runN/*.tmp'",
  regex: "-regex '.*/runN/[^/]*\\.tmp'",
};

function fileOf(text: string): string {
  const file = join(scratch(), 'list');
  writeFileSync(file, text);
  return file;
}

const timeOf = (words: Command): Probe => wallTime(inoq(images.mdt(), words));

function anyOf(count: number, form: string): Probe {
  const tests = Array.from({ length: count }, (_, n) => form.replace('N', `${7 * n}`));
  return timeOf([`--file=${fileOf(`( ${tests.join(' -o\n')} ) -count`)}`]);
}

export function alternativeRows(rounds: number): Row[] {
  const { warm, slow } = runsOf(rounds);
  return [
    ...Object.entries(FORMS).map(([id, form]) => ({
      id: `alternatives-${id}`,
      what: `1,000 tests like \`${form}\`, against 10`,
      unit: 'times as long',
      atMost: 2,
      measure: () => compare(anyOf(1000, form), anyOf(10, form), warm),
    })),
    {
      id: 'under-from',
      what: '`-under-from` with a million lines',
      unit: 's',
      measure: () => {
        const paths = linesOf(inoq(images.mdt(), ['-print'])).slice(0, MILLION);
        const probe = timeOf(['-under-from', fileOf(paths.join('\n')), '-count']);
        const times = Array.from({ length: slow.rounds }, probe);
        return { value: Math.min(...times) / 1000, detail: `${paths.length} lines` };
      },
    },
  ];
}

// The tables of results in docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, release, totalmem } from 'node:os';
import { format, resolveConfig } from 'prettier';
import { hasTool } from '../support/tools.js';
import { fd } from './contenders.js';
import type { Figure, Row } from './figures.js';
import { linesOf } from './measure.js';

export const shown = ({ unit }: Row, { value }: Figure): string =>
  `${value.toFixed(Math.abs(value) < 10 ? 2 : 1)} ${unit}`;

/** Without a figure, the row has failed. */
export type Result = readonly [Row, Figure | undefined];

export const tableOf = (results: readonly Result[]): string =>
  [
    ['What', 'Measured', 'From'],
    ['---', '---', '---'],
    ...results.map(([row, figure]) => [
      row.what,
      figure ? shown(row, figure) : 'Failed',
      figure?.detail ?? '',
    ]),
  ]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');

export function conditions(rounds: number): string {
  const versions = Object.entries({ 'GNU find': 'find', bfs: 'bfs', fd: fd() })
    .filter(([, program]) => hasTool(program))
    .map(
      ([name, program]) => `${name} ${/\d+\.\d+(\.\d+)?/.exec(linesOf([program, '--version']).join())?.[0]}`,
    );
  return [
    `These figures are from one run on ${availableParallelism()} cores (${cpus()[0]?.model}) with ${Math.round(totalmem() / 2 ** 30)} GiB of memory,`,
    `Linux ${/^[\d.]+/.exec(release())?.[0]} and Node ${process.versions.node}. Each is the median of up to ${rounds} runs, in which the programs take turns; the`,
    `slowest rows run once. The walkers were ${versions.join(', ')}.`,
  ].join('\n');
}

/** Replaces the text between `<!-- bench: NAME -->` and `<!-- /bench -->`, for each name. */
export async function rewriteParts(path: string, parts: ReadonlyMap<string, string>): Promise<void> {
  let page = readFileSync(path, 'utf8');
  for (const [name, text] of parts) {
    const part = new RegExp(`(<!-- bench: ${name} -->)[^]*?(<!-- /bench -->)`);
    if (!part.test(page)) throw new Error(`${path} has no <!-- bench: ${name} -->`);
    page = page.replace(part, (_, start, end) => `${start}\n\n${text}\n\n${end}`);
  }
  writeFileSync(path, await format(page, { ...(await resolveConfig(path)), filepath: path }));
}

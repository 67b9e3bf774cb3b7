// The table of results in docs/performance.md.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, release, totalmem } from 'node:os';
import { dirname } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { fd, THREADS } from './contenders.js';
import { linesOf } from './measure.js';
import type { Figure, Row } from './rows.js';

const START = '<!-- bench:start -->';
const END = '<!-- bench:end -->';

/** What, target, figure, verdict and the measurements. */
export function cells({ what, unit, atMost, atLeast }: Row, { value, detail }: Figure): string[] {
  const bound = atMost ?? atLeast;
  const isMet = value <= (atMost ?? Infinity) && value >= (atLeast ?? -Infinity);
  return [
    what,
    bound === undefined ? 'none' : `at ${atMost === undefined ? 'least' : 'most'} ${bound}`,
    `${value.toFixed(Math.abs(value) < 10 ? 2 : 1)} ${unit}`,
    bound === undefined ? '' : isMet ? 'met' : '**missed**',
    detail,
  ];
}

function conditions(rounds: number): string {
  const version = (name: string): string =>
    /\d+\.\d+(\.\d+)?/.exec(linesOf([name, '--version']).join())?.[0] ?? '?';
  return [
    `Measured by \`npm run bench\` on ${availableParallelism()} cores (${cpus()[0]?.model}) with`,
    `${Math.round(totalmem() / 2 ** 30)} GiB of memory, Linux ${/^[\d.]+/.exec(release())?.[0]} and Node ${process.versions.node}.`,
    `The peers are GNU find ${version('find')}, bfs ${version('bfs')} and fd ${version(fd())}, on the same image, loop-mounted.`,
    `inoq and the read floor use ${THREADS} threads. Figures are medians of ${rounds} interleaved runs, or of fewer`,
    '(at least 3) in the slow rows. "Net" leaves out start-up, which is the time on an image of 100 files. "Cold" follows',
    'a drop of all caches, with only the program itself loaded again.',
  ].join('\n');
}

export async function rewriteTable(
  path: string,
  results: readonly string[][],
  rounds: number,
): Promise<void> {
  const header = ['What', 'Target', 'Measured', 'Verdict', 'From'];
  const table = [header, header.map(() => '---'), ...results]
    .map((row) => `| ${row.join(' | ')} |`)
    .join('\n');
  const page = existsSync(path) ? readFileSync(path, 'utf8') : `# Performance\n\n${START}\n${END}\n`;
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  if (start < 0 || end < start) throw new Error(`${path} needs the lines ${START} and ${END}`);
  const text = `${page.slice(0, start)}${START}\n\n${table}\n\n${conditions(rounds)}\n\n${page.slice(end)}`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, await format(text, { ...(await resolveConfig(path)), filepath: path }));
}

import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { hasTool } from '../support/tools.js';
import { fd } from './contenders.js';
import type { Figure, Row } from './figures.js';
import { conditions, type Result, rewriteParts, shown, tableOf } from './report.js';
import { tables } from './rows.js';

const USAGE = `usage: npm run bench -- [--rounds=N] [PATTERN]...

Measures the rows whose names match a PATTERN, or all of them. A full run of at least 3 rounds rewrites the tables
in docs/performance.md. It needs root, to mount images and to drop caches, and takes the peers that it finds on the
PATH. The images take 10 GB in INOQ_BENCH_DIR (.cache/bench).`;

const PAGE = fileURLToPath(new URL('../../docs/performance.md', import.meta.url));

function verdictOf({ atMost, atLeast }: Row, { value }: Figure): string {
  if (atMost !== undefined) return `${value <= atMost ? 'within' : 'ABOVE'} ${atMost}`;
  return atLeast === undefined ? '' : `${value >= atLeast ? 'at least' : 'BELOW'} ${atLeast}`;
}

/** A row that throws costs only its own figure. */
function measured(row: Row): Figure | undefined {
  const name = row.id.padEnd(24);
  try {
    const figure = row.measure();
    console.log(
      `${name}${shown(row, figure).padEnd(26)}${verdictOf(row, figure).padEnd(14)}${figure.detail}`,
    );
    return figure;
  } catch (error) {
    console.log(`${name}FAILED: ${error instanceof Error ? error.message.trim() : String(error)}`);
    return undefined;
  }
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { rounds: { type: 'string', default: '15' }, help: { type: 'boolean' } },
  });
  const rounds = Number(values.rounds);
  const all = tables(rounds).flatMap(([table, rows]) => rows.map((row) => ({ table, row })));
  const usage = `${USAGE}\n\nRows: ${all.map(({ row }) => row.id).join(' ')}`;
  if (values.help) return console.log(usage);
  const chosen = all.filter(({ row }) => new RegExp(positionals.join('|')).test(row.id));
  if (!Number.isInteger(rounds) || rounds < 1 || chosen.length === 0) throw new Error(usage);
  if (process.getuid?.() !== 0)
    throw new Error('the benchmark needs root, to mount images and to drop caches');
  if (!hasTool('time')) throw new Error('cannot find GNU time (Debian: time)');
  const missing = ['bfs', fd(), ...new Set(chosen.flatMap(({ row }) => row.needs ?? []))].filter(
    (name) => !hasTool(name),
  );
  if (missing.length > 0) console.log(`not on the PATH, and so left out: ${missing.join(', ')}`);

  const results = new Map<string, Result[]>();
  const failed: string[] = [];
  for (const { table, row } of chosen.filter(({ row }) => (row.needs ?? []).every(hasTool))) {
    const figure = measured(row);
    if (!figure) failed.push(row.id);
    results.set(table, [...(results.get(table) ?? []), [row, figure]]);
  }
  if (failed.length > 0) {
    console.error(`bench: these rows failed: ${failed.join(' ')}`);
    process.exitCode = 1;
  }
  if (chosen.length < all.length || rounds < 3) return;
  const parts = new Map([...results].map(([table, rows]) => [table, tableOf(rows)]));
  for (const { table } of all)
    if (!parts.has(table)) parts.set(table, `Not measured: ${missing.join(', ')} was not installed.`);
  await rewriteParts(PAGE, parts.set('conditions', conditions(rounds)));
}

await main().catch((error: Error) => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
});

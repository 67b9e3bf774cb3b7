import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { hasTool } from '../support/tools.js';
import { fd } from './contenders.js';
import { cells, rewriteTable } from './report.js';
import { rows } from './rows.js';

const USAGE = `usage: npm run bench -- [--rounds=N] [--output=FILE] [PATTERN]...

Measures the rows whose names match a PATTERN, or all of them. A full run of at least 3 rounds rewrites the table
in docs/performance.md; with --output, any run writes its table to FILE. It needs root, to mount images and to drop
caches. The images take 4 GB in INOQ_BENCH_DIR (.cache/bench).`;

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      rounds: { type: 'string', default: '31' },
      output: { type: 'string' },
      help: { type: 'boolean' },
    },
  });
  const rounds = Number(values.rounds);
  const all = rows(rounds);
  const usage = `${USAGE}\n\nRows: ${all.map(({ id }) => id).join(' ')}`;
  if (values.help) return console.log(usage);
  const chosen = all.filter(({ id }) => new RegExp(positionals.join('|')).test(id));
  if (!Number.isInteger(rounds) || rounds < 1 || chosen.length === 0) throw new Error(usage);
  if (process.getuid?.() !== 0)
    throw new Error('the benchmark needs root, to mount images and to drop caches');
  const missing = ['bfs', fd(), 'time'].filter((name) => !hasTool(name));
  if (missing.length > 0) throw new Error(`cannot find ${missing.join(', ')} (Debian: bfs, fd-find, time)`);

  const results = chosen.map((row) => {
    const result = cells(row, row.measure());
    const [, target, figure = '', verdict = '', detail] = result;
    console.log(
      `${row.id.padEnd(19)}${figure.padEnd(23)}${verdict.replaceAll('*', '').padEnd(7)}(${target}; ${detail})`,
    );
    return result;
  });
  const isFull = chosen.length === all.length && rounds >= 3;
  const page =
    values.output ?? (isFull && fileURLToPath(new URL('../../docs/performance.md', import.meta.url)));
  if (page) await rewriteTable(page, results, rounds);
}

await main().catch((error: Error) => {
  console.error(`bench: ${error.message}`);
  process.exitCode = 1;
});

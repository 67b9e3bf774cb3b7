// Chooses how a report looks, from where it goes.
import { extname } from 'node:path';
import { isTerminal, type Sink } from '../base/streams.js';
import type { ReportFormat, Style } from './rendering.js';

const BY_EXTENSION: Readonly<Record<string, ReportFormat>> = {
  '.json': 'json',
  '.jsonl': 'json',
  '.ndjson': 'json',
  '.csv': 'csv',
  '.prom': 'prometheus',
  '.txt': 'table',
};

export const formatOf = (file: string | undefined, chosen: ReportFormat = 'table'): ReportFormat =>
  BY_EXTENSION[extname(file ?? '').toLowerCase()] ?? chosen;

const setting = (...names: string[]): string | undefined =>
  names.map((name) => process.env[name]).find(Boolean);

/** A terminal that does not tell its size says 0. */
function columnsOf(sink: Sink): number {
  const columns = sink === 1 ? process.stdout.columns : sink === 2 ? process.stderr.columns : 0;
  return columns > 0 ? columns : Infinity;
}

export async function lookOf(sink: Sink): Promise<Pick<Style, 'columns' | 'colour' | 'unicode'>> {
  const onTerminal = await isTerminal(sink);
  return {
    columns: onTerminal ? columnsOf(sink) : undefined,
    colour: onTerminal && setting('NO_COLOR') === undefined && setting('TERM') !== 'dumb',
    unicode: /utf-?8/i.test(setting('LC_ALL', 'LC_CTYPE', 'LANG') ?? ''),
  };
}

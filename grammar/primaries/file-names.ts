// The format that the name of an output promises, held against what its action writes.
import { cite } from '../diagnostics.js';

/** `custom` is the text of -fprintf, which can be in any format of text. */
export type Contents = 'list' | 'custom' | 'report' | 'parquet';

interface Promised {
  readonly extensions: string;
  readonly refused: readonly Contents[];
  readonly advice: string;
}

const TEXT: readonly Contents[] = ['list', 'custom', 'report'];
const ANY: readonly Contents[] = [...TEXT, 'parquet'];
const SPREADSHEET = 'for a spreadsheet, write CSV to a name that ends in .csv';

const PROMISES: readonly Promised[] = [
  { extensions: 'xlsx xlsm xlsb ods', refused: ANY, advice: SPREADSHEET },
  // Spreadsheets open a table of text under this name.
  { extensions: 'xls', refused: ['list', 'report', 'parquet'], advice: SPREADSHEET },
  {
    extensions: 'gz tgz bz2 xz zst lz4 zip 7z tar',
    refused: ANY,
    advice: 'write to /dev/stdout, and pipe that to the program that packs it',
  },
  {
    extensions: 'orc avro arrow feather sqlite sqlite3 duckdb',
    refused: ANY,
    advice: 'write Parquet with -fparquet, and convert that',
  },
  { extensions: 'pdf doc docx odt pptx', refused: ANY, advice: 'choose another name' },
  { extensions: 'parquet', refused: TEXT, advice: '-fparquet FILE ATTRS writes Parquet' },
  { extensions: 'prom', refused: ['list', 'parquet'], advice: '-fsummarize FILE KEYS writes metrics' },
  {
    extensions: 'txt csv tsv json jsonl ndjson html htm xml yaml yml ncdu',
    refused: ['parquet'],
    advice: 'end the name in .parquet',
  },
  {
    extensions: 'tsv html htm xml yaml yml',
    refused: ['report'],
    advice: 'a report can be .txt, .csv, .json or .prom',
  },
];

/** Why the file should not get these contents, if it should not. */
export function brokenPromise(file: string, contents: Contents): string | undefined {
  const extension = /[^/]\.(\w+)$/.exec(file)?.[1]?.toLowerCase() ?? '';
  const broken = PROMISES.find(
    ({ extensions, refused }) => refused.includes(contents) && extensions.split(' ').includes(extension),
  );
  return broken && `${cite(file)} promises .${extension}, which this action does not write; ${broken.advice}`;
}

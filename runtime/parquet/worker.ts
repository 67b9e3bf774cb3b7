// A thread that makes a small Parquet file of each group of rows that it is sent. scripts/bundle.ts builds it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { parentPort } from 'node:worker_threads';
import {
  Compression,
  EnabledStatistics,
  Encoding,
  initSync,
  Table,
  writeParquet,
  type WriterProperties,
  WriterPropertiesBuilder,
} from 'parquet-wasm/esm';
import { ArrowStream } from './arrow.js';
import type { Column } from './schema.js';

export interface Job {
  readonly columns: readonly Column[];
  readonly chunks: readonly Uint8Array[];
}

const SHARED_STARTS = new Set(['path', 'self_fid', 'file_fid']);

/** Most other columns repeat a few values, and get a dictionary. For these, that would cost time and save nothing. */
function encodingOf({ name, type }: Column): Encoding | undefined {
  // Deltas would be smaller, but fastparquet reads wide ones as wrong numbers, and gives no error.
  if (['uint32', 'uint64', 'time'].includes(type)) return Encoding.PLAIN;
  return SHARED_STARTS.has(name) ? Encoding.DELTA_BYTE_ARRAY : undefined;
}

function withEncoding(builder: WriterPropertiesBuilder, column: Column): WriterPropertiesBuilder {
  const encoding = encodingOf(column);
  return encoding === undefined
    ? builder
    : builder.setColumnDictionaryEnabled(column.name, false).setColumnEncoding(column.name, encoding);
}

const propertiesFor = (columns: readonly Column[]): WriterProperties =>
  columns
    .reduce(withEncoding, new WriterPropertiesBuilder())
    // Zstandard saves a quarter more, in over twice the time.
    .setCompression(Compression.SNAPPY)
    .setStatisticsEnabled(EnabledStatistics.Chunk)
    .setColumnStatisticsEnabled('self_fid', EnabledStatistics.None)
    .setColumnStatisticsEnabled('file_fid', EnabledStatistics.None)
    .build();

// V8 would spend a tenth of a large scan's time on optimizing functions that hardly run.
setFlagsFromString('--wasm-tiering-budget=100000000');
initSync({ module: readFileSync(join(import.meta.dirname, 'parquet.wasm')) });
const stream = new ArrowStream();

parentPort?.on('message', ({ columns, chunks }: Job) => {
  const file = writeParquet(Table.fromIPCStream(stream.of(columns, chunks)), propertiesFor(columns));
  parentPort?.postMessage(file, [file.buffer as ArrayBuffer]);
});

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

/** Nearly every file has its own value, so a dictionary would cost time and save nothing. */
const DISTINCT: Readonly<Record<string, Encoding>> = {
  path: Encoding.DELTA_BYTE_ARRAY,
  self_fid: Encoding.DELTA_BYTE_ARRAY,
  file_fid: Encoding.DELTA_BYTE_ARRAY,
  ino: Encoding.DELTA_BINARY_PACKED,
  size: Encoding.PLAIN,
  blocks: Encoding.PLAIN,
  atime: Encoding.PLAIN,
  mtime: Encoding.PLAIN,
  ctime: Encoding.PLAIN,
  crtime: Encoding.PLAIN,
};

const properties = (): WriterProperties =>
  Object.entries(DISTINCT)
    .reduce(
      (builder, [name, encoding]) =>
        builder.setColumnDictionaryEnabled(name, false).setColumnEncoding(name, encoding),
      new WriterPropertiesBuilder(),
    )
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
  const file = writeParquet(Table.fromIPCStream(stream.of(columns, chunks)), properties());
  parentPort?.postMessage(file, [file.buffer as ArrayBuffer]);
});

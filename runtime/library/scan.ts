import { InoqError } from '../base/errors.js';
import type { AnyRecord, Rows } from './batch.js';
import { check, checkOptions, DEVICES, SCAN_RULES, type ScanOptions } from './options.js';
import type { Attr, Batch, FileRecord } from './records.js';
import { Run, type Summary } from './run.js';

/** It starts with its loop, and can be looped over once. */
export interface Scan<File> extends AsyncIterable<File> {
  /** The same files, many at a time and with their device. */
  batches(): AsyncIterable<Batch<File>>;
  /** Set once the loop has ended, if the scan began. */
  readonly summary: Summary | undefined;
}

async function* eachRows(run: Run): AsyncGenerator<Rows, void> {
  try {
    for (let rows; (rows = await run.next());) {
      yield rows;
      rows.release();
    }
  } finally {
    await run.close();
  }
}

async function* eachBatch(run: Run): AsyncGenerator<Batch<AnyRecord>, void> {
  for await (const rows of eachRows(run)) {
    const { count, device, thread } = rows;
    yield { files: Array.from({ length: count }, (_, row) => rows.at(row)), device, thread };
  }
}

async function* eachFile(run: Run): AsyncGenerator<AnyRecord, void> {
  for await (const rows of eachRows(run)) {
    for (let row = 0; row < rows.count; row++) {
      run.throwIfAborted();
      yield rows.at(row);
    }
  }
}

/** Stops the threads of an iterator that was dropped half-way. */
let abandoned: FinalizationRegistry<Run> | undefined;

/**
 * Lists the files of devices, in no fixed order. Throws at once for bad options or a bad expression. The loop
 * throws if a device cannot be scanned, and after the last record if the answer is incomplete.
 */
export function scan<const Asked extends Attr = 'path'>(
  devices: string | readonly string[],
  options: ScanOptions<Asked> = {},
): Scan<FileRecord<Asked>> {
  check('the devices', devices, DEVICES);
  checkOptions(options, SCAN_RULES);
  const run = new Run([devices].flat(), { ...options });
  let used = false;
  const once = <Item>(iterate: (run: Run) => AsyncGenerator<Item, void>): AsyncGenerator<Item, void> => {
    if (used) throw new InoqError('usage', 'a scan can be looped over only once; call scan() again');
    used = true;
    const iterator = iterate(run);
    (abandoned ??= new FinalizationRegistry(stopRun)).register(iterator, run);
    return iterator;
  };
  const result: Scan<AnyRecord> = {
    [Symbol.asyncIterator]: () => once(eachFile),
    batches: () => once(eachBatch),
    get summary() {
      return run.summary;
    },
  };
  return result as Scan<FileRecord<Asked>>;
}

function stopRun(run: Run): void {
  run.stop();
}

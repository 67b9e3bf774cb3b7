// What a node has sent, kept back until it is sure that no partner will send it again.
import { closeSync, readSync } from 'node:fs';
import type { NativeChunk } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { writeAll } from '../base/streams.js';
import { onDisk, temporaryFile } from '../reports/runs.js';

const MEMORY_BYTES = 512 * 1024;

export class HeldChunks {
  /** A number is the length of data that is in the file. */
  private readonly chunks: (Omit<NativeChunk, 'data'> & { readonly data: Buffer | number })[] = [];
  private size = 0;
  private file: number | undefined;

  add(chunk: NativeChunk): void {
    this.size += chunk.data.length;
    const spills = this.size > MEMORY_BYTES;
    if (spills)
      onDisk(() => {
        writeAll((this.file ??= temporaryFile()), chunk.data);
      });
    this.chunks.push(spills ? { ...chunk, data: chunk.data.length } : chunk);
  }

  *[Symbol.iterator](): Generator<NativeChunk, void> {
    let position = 0;
    for (const { data, ...label } of this.chunks) {
      if (typeof data !== 'number') {
        yield { ...label, data };
        continue;
      }
      const bytes = Buffer.allocUnsafeSlow(data);
      if (onDisk(() => readSync(this.file ?? -1, bytes, 0, data, position)) < data)
        throw new InoqError('internal', 'a temporary file is cut short');
      position += data;
      yield { ...label, data: bytes };
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }
}

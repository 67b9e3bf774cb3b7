// Rows from a scan as an Arrow IPC stream, which is how the Parquet library takes its input.
import { BufferRegion, FieldNode, Message, RecordBatch } from 'apache-arrow/ipc/metadata/message';
import { Field, Schema } from 'apache-arrow/schema';
import * as arrow from 'apache-arrow/type';
import { loadAddon } from '../addon/load.js';
import type { ColumnShape } from '../addon/types.js';
import { release } from '../base/release.js';
import type { Column } from './schema.js';

/** Few enough rows for their columns to stay in the CPU's cache. */
const BATCH_BYTES = 2 ** 20;
const CONTINUATION = 0xffffffff;
const WORD = 8;

function typeOf({ type, children }: Column): arrow.DataType {
  const fields = children.map(fieldOf);
  switch (type) {
    case 'uint32':
      return new arrow.Uint32();
    case 'uint64':
      return new arrow.Uint64();
    case 'time':
      return new arrow.TimestampMicrosecond('UTC');
    case 'text':
      return new arrow.Utf8();
    case 'bytes':
      return new arrow.Binary();
    case 'list':
      return new arrow.List(fields[0] as Field);
    case 'struct':
      return new arrow.Struct(fields);
  }
}

const fieldOf = (column: Column): Field => new Field(column.name, typeOf(column), true);

const KINDS = { uint32: 0, uint64: 1, time: 1, text: 2, bytes: 3, list: 4, struct: 5 };

const shapeOf = ({ name, type, children, isTwin }: Column): ColumnShape => ({
  name,
  kind: KINDS[type],
  isTwin: isTwin ?? false,
  children: children.map(shapeOf),
});

function* batchesOf(chunks: readonly Uint8Array[]): Generator<Uint8Array[]> {
  let [start, size] = [0, 0];
  for (const [at, { length }] of chunks.entries()) {
    if ((size += length) < BATCH_BYTES && at < chunks.length - 1) continue;
    yield chunks.slice(start, at + 1);
    [start, size] = [at + 1, 0];
  }
}

export class ArrowStream {
  private room = Buffer.alloc(0);
  private size = 0;

  /** It frees the chunks. The result holds until the next call. */
  of(columns: readonly Column[], chunks: readonly Uint8Array[]): Uint8Array {
    const shape = shapeOf({ name: '', type: 'struct', children: columns });
    this.size = 0;
    this.addHeader(Message.from(new Schema(columns.map(fieldOf))));
    loadAddon().toColumns(shape, [...batchesOf(chunks)], ({ rows, nodes, regions, size }) => {
      const header = new RecordBatch(
        rows,
        nodes.map((node) => new FieldNode(...node)),
        regions.map((region) => new BufferRegion(...region)),
        null,
      );
      this.addHeader(Message.from(header, size));
      return this.extend(size);
    });
    for (const spent of chunks) release(spent);
    return this.room.subarray(0, this.size);
  }

  private addHeader(message: Message): void {
    const bytes = Message.encode(message);
    const padded = Math.ceil(bytes.length / WORD) * WORD;
    const frame = this.extend(WORD + padded).fill(0);
    frame.set(bytes, frame.writeUInt32LE(padded, frame.writeUInt32LE(CONTINUATION)));
  }

  private extend(length: number): Buffer {
    const start = this.size;
    this.size += length;
    if (this.size > this.room.length) {
      const smaller = this.room;
      this.room = Buffer.allocUnsafeSlow(2 * this.size);
      smaller.copy(this.room, 0, 0, start);
      release(smaller);
    }
    return this.room.subarray(start, this.size);
  }
}

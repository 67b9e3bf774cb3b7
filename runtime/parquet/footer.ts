// Joins small Parquet files into one: their pages stay as they are, and their footers become one footer.
// The library's own stream would hold that in memory, encode on one thread, and want the metadata before the scan.
// The numbers of the fields are those of parquet.thrift.
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { serializeTCompactProtocol, ThriftStruct } from 'hyparquet-writer/src/thrift.js';
import { Runs } from '../reports/runs.js';

interface SchemaElement {
  /** The logical type, and in it that of an integer: its width, and whether it has a sign. */
  field_10?: { field_10?: { field_1: number; field_2: boolean } | ThriftStruct };
}

interface ColumnMetadata {
  /** The bytes of its pages. */
  field_7: bigint;
  /** Where its data pages start, and its dictionary. */
  field_9: bigint;
  field_11?: bigint;
}

/** Its columns, its bytes before compression, and its rows. */
interface RowGroup {
  field_1: { field_3: ColumnMetadata }[];
  field_2: bigint;
  field_3: bigint;
}

/** The version, the schema, the row groups, the keys and values, the writer, and the orders of the columns. */
interface FileMetadata {
  field_1: number;
  field_2: SchemaElement[];
  field_4: RowGroup[];
  field_5?: unknown[];
  field_6?: Uint8Array;
  field_7?: unknown[];
}

export const MAGIC = Buffer.from('PAR1');
const LENGTH_SIZE = 4;
const THRIFT = { true: 1, false: 2, byte: 3, list: 9, struct: 12 } as const;
/** The footer's length is a signed 32-bit number. The rest is room for the schema and the metadata. */
const MOST_BYTES = 2 ** 31 - 2 ** 28;
const BYTES_IN_MEMORY = 2 ** 20;

function serialize(struct: Parameters<typeof serializeTCompactProtocol>[1]): Buffer {
  const writer = new ByteWriter();
  serializeTCompactProtocol(writer, struct);
  return Buffer.from(writer.getBytes());
}

function metadataOf(file: Uint8Array): FileMetadata {
  const end = file.length - MAGIC.length - LENGTH_SIZE;
  const length = new DataView(file.buffer, file.byteOffset).getUint32(end, true);
  const view = new DataView(file.slice(end - length, end).buffer);
  return deserializeTCompactProtocol({ view, offset: 0 }) as unknown as FileMetadata;
}

/** A width is a byte, which reading has turned into a plain number. */
function withTypedWidth(element: SchemaElement): SchemaElement {
  const integer = element.field_10?.field_10;
  if (!integer || integer instanceof ThriftStruct) return element;
  const typed = new ThriftStruct([
    [1, THRIFT.byte, integer.field_1],
    [2, integer.field_2 ? THRIFT.true : THRIFT.false, integer.field_2],
  ]);
  return { ...element, field_10: { field_10: typed } };
}

export class Footer {
  rows = 0n;
  private first: FileMetadata | undefined;
  private readonly groups = new Runs(BYTES_IN_MEMORY);
  private count = 0;
  private groupBytes = 0;
  private end = BigInt(MAGIC.length);

  /** Takes note of the row groups of `file`, and returns its pages, which are to be written next. */
  add(file: Uint8Array): Uint8Array {
    const metadata = metadataOf(file);
    this.first ??= metadata;
    const shift = this.end - BigInt(MAGIC.length);
    for (const { field_1: columns, field_2, field_3: rows } of metadata.field_4) {
      // The indexes of the pages are left behind, and the statistics of sizes that go with them.
      const moved = columns.map(({ field_3: column }) => {
        column.field_9 += shift;
        if (column.field_11 !== undefined) column.field_11 += shift;
        this.end = (column.field_11 ?? column.field_9) + column.field_7;
        return { field_2: 0n, field_3: { ...column, field_16: undefined } };
      });
      this.keep(serialize({ field_1: moved, field_2, field_3: rows }));
      this.rows += rows;
    }
    return file.subarray(MAGIC.length, Number(this.end - shift));
  }

  /** The end of the file, in pieces. At least one file must have been added, for the schema. */
  *pieces(metadata: Readonly<Record<string, string>>): Generator<Uint8Array> {
    if (!this.first) throw new Error('a Parquet file has no schema');
    const { field_1, field_2: schema, field_5: known = [], field_6, field_7 } = this.first;
    const head = new ByteWriter();
    // Without the byte that ends a struct, since field 4 follows.
    head.appendBytes(
      serialize({ field_1, field_2: schema.map(withTypedWidth), field_3: this.rows }).subarray(0, -1),
    );
    head.appendUint8(0x10 | THRIFT.list);
    head.appendUint8(0xf0 | THRIFT.struct);
    head.appendVarInt(this.count);
    const pairs = Object.entries(metadata).map(([key, value]) => ({ field_1: key, field_2: value }));
    // A field's number is written as the step from the one before, so these are 5, 6 and 7.
    const tail = serialize({ field_1: [...pairs, ...known], field_2: field_6, field_3: field_7 });
    const length = Buffer.alloc(LENGTH_SIZE);
    length.writeUInt32LE(head.offset + this.groupBytes + tail.length);

    yield head.getBytes();
    for (const { body } of this.groups) yield Buffer.from(body, 'latin1');
    yield Buffer.concat([tail, length, MAGIC]);
  }

  close(): void {
    this.groups.close();
  }

  private keep(group: Buffer): void {
    if ((this.groupBytes += group.length) > MOST_BYTES)
      throw new Error('it has more rows than one Parquet file can index; choose fewer attributes or files');
    this.groups.add({ key: String(this.count++).padStart(10, '0'), body: group.toString('latin1') });
  }
}

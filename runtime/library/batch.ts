// Turns the columns of a batch into records. native/output/batch.cc describes the format.
import { fromBytes } from '../../compiler/index.js';
import type { NativeChunk } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import type { ScannedDevice } from './records.js';

export type AnyRecord = Record<string, unknown>;

const WORD = 8;

class Sections {
  private readonly words: Float64Array;
  private at = 0;

  constructor(private readonly bytes: Buffer) {
    this.words = doubles(bytes);
  }

  get ended(): boolean {
    return this.at >= this.words.length;
  }

  number(): number {
    return this.words[this.at++] ?? 0;
  }

  next(): Buffer {
    const length = this.number();
    const start = this.at * WORD;
    this.at += Math.ceil(length / WORD);
    return this.bytes.subarray(start, start + length);
  }
}

const doubles = ({ buffer, byteOffset, length }: Buffer): Float64Array =>
  new Float64Array(buffer, byteOffset, length / WORD);

function readText(text: Buffer, start: number, end: number): string {
  const decoded = text.toString('utf8', start, end);
  return decoded.includes('\ufffd') ? fromBytes(text.subarray(start, end)) : decoded;
}

function readXattrs(text: Buffer, start: number, end: number): Record<string, Buffer> {
  const sections = new Sections(text.subarray(start, end));
  const entries: [string, Buffer][] = [];
  // Copied, so that a value that is kept does not keep its whole batch.
  while (!sections.ended) entries.push([fromBytes(sections.next()), Buffer.from(sections.next())]);
  return Object.fromEntries(entries);
}

const WIDE_KEYS = ['size', 'blocks', 'start', 'end', 'archive_version'];
const WIDE_MEMBER = new RegExp(`("(?:${WIDE_KEYS.join('|')})":)(\\d+)`, 'g');
const EXACT_SUFFIX = '_base64';

const exactText = (encoded: unknown): unknown =>
  Array.isArray(encoded) ? encoded.map(exactText) : fromBytes(Buffer.from(String(encoded), 'base64'));

/** Puts back what JSON cannot hold: 64-bit numbers, and bytes that are not UTF-8. */
function restore(value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  const members = value as AnyRecord;
  for (const key of Object.keys(members)) {
    if (key.endsWith(EXACT_SUFFIX)) {
      members[key.slice(0, -EXACT_SUFFIX.length)] = exactText(members[key]);
      Reflect.deleteProperty(members, key);
    } else if (WIDE_KEYS.includes(key)) {
      members[key] = BigInt(String(members[key]));
    } else {
      restore(members[key]);
    }
  }
}

function readJson(text: Buffer, start: number, end: number): unknown {
  const json = text.toString('utf8', start, end);
  const quoted = json.replace(WIDE_MEMBER, '$1"$2"');
  const holder = JSON.parse(quoted) as { value: unknown };
  if (quoted.length !== json.length || json.includes(EXACT_SUFFIX)) restore(holder);
  return holder.value;
}

function columnReader(encoding: string, values: Buffer, text: Buffer): (row: number) => unknown {
  if (encoding === 'w') {
    const wide = new BigUint64Array(values.buffer, values.byteOffset, values.length / WORD);
    return (row) => wide[row];
  }
  const numbers = doubles(values);
  if (encoding === 'd') return (row) => numbers[row];
  const read = encoding === 't' ? readText : encoding === 'x' ? readXattrs : readJson;
  return (row) => read(text, row === 0 ? 0 : (numbers[row - 1] ?? 0), numbers[row] ?? 0);
}

/** The engine's own copy of the name, with which a property is set several times faster. */
const asKey = (name: string): string => Object.keys({ [name]: true })[0] ?? name;

interface Column {
  readonly key: string;
  readonly present: Buffer;
  readonly valueAt: (row: number) => unknown;
}

/** Records are made one at a time, so that they die young and the heap has no cause to grow. */
export class Rows {
  readonly count: number;
  readonly device: ScannedDevice;
  readonly thread: number;
  private readonly columns: Column[] = [];

  constructor(
    private readonly chunk: NativeChunk,
    devices: readonly ScannedDevice[],
  ) {
    const sections = new Sections(chunk.data);
    this.count = sections.number();
    this.thread = chunk.index;
    const target = fromBytes(sections.next());
    const device = devices.find(({ name }) => name === target);
    if (!device) throw new InoqError('device', `a device was replaced by ${target} as the scan began`);
    this.device = device;
    while (!sections.ended) {
      const heading = sections.next();
      this.columns.push({
        key: asKey(heading.toString('latin1', 1)),
        present: sections.next(),
        valueAt: columnReader(heading.toString('latin1', 0, 1), sections.next(), sections.next()),
      });
    }
  }

  at(row: number): AnyRecord {
    const file: AnyRecord = {};
    for (const { key, present, valueAt } of this.columns) if (present[row]) file[key] = valueAt(row);
    return file;
  }

  /** Reads one attribute, which is undefined for a file that lacks it. */
  column(key: string): (row: number) => unknown {
    const column = this.columns.find((candidate) => candidate.key === key);
    return (row) => (column?.present[row] ? column.valueAt(row) : undefined);
  }

  /**
   * A batch that has waited is old to the collector, and dozens of megabytes of them would gather before a full
   * collection. This hands its memory to an object that dies at once.
   */
  release(): void {
    const buffer = this.chunk.data.buffer as ArrayBuffer;
    structuredClone(buffer, { transfer: [buffer] });
  }
}

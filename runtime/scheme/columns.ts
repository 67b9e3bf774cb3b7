// The columns of a batch, in the form that Guile reads with the fewest steps. Numbers are in this machine's order.
//
//   column = a byte for each of MOST_FILES: 1 if it has a value; 8 bytes for each file; lists
//   list   = u32 count, and for each item: u32 size, bytes, zeros up to a multiple of 4
//
// A file's 8 bytes are its number, or where its list starts.
import { type FedColumn, toBytes } from '../../compiler/index.js';
import type { Rows } from '../library/batch.js';
import type { Link } from '../library/records.js';
import { objectJson, printableJson } from '../text/json.js';
import { EMPTY_DIRECTORY } from './attributes.js';

/** As native/output/batch.cc has it. */
export const MOST_FILES = 2048;
/** How many lines of JSON are made at a time. More would be wasted on a policy that prints few files. */
const JSON_WINDOW = 32;
/** A file may well lack these. Any other value that is missing is unknown. */
const MAY_BE_ABSENT = ['symlink_target', 'som', 'hsm', 'lma', 'lov', 'lmv'];

type Item = string | Buffer;
type Value = number | bigint | readonly Item[] | undefined;

const padded = (size: number): number => (size + 3) & ~3;

function encode(values: readonly Value[]): Buffer {
  let at = MOST_FILES + 8 * values.length;
  // No UTF-16 unit takes more than three bytes.
  const room = (sum: number, item: Item): number =>
    sum + 8 + item.length * (typeof item === 'string' ? 3 : 1);
  const most = values.reduce<number>(
    (sum, list) => (typeof list === 'object' ? list.reduce(room, sum + 4) : sum),
    at,
  );
  const memory = new ArrayBuffer(padded(most));
  const [bytes, sizes] = [Buffer.from(memory), new Uint32Array(memory)];
  const numbers = new BigInt64Array(memory, MOST_FILES, values.length);
  values.forEach((value, row) => {
    if (value === undefined) return;
    bytes[row] = 1;
    numbers[row] = BigInt(typeof value === 'object' ? at : value);
    if (typeof value !== 'object') return;
    sizes[at / 4] = value.length;
    at += 4;
    for (const item of value) {
      const size = (typeof item === 'string' ? toBytes(item) : item).copy(bytes, at + 4);
      sizes[at / 4] = size;
      at += 4 + padded(size);
    }
  });
  return bytes.subarray(0, at);
}

function valueOf(key: string, value: unknown): Value {
  if (key === EMPTY_DIRECTORY) return value === undefined ? 0 : 1;
  if (value === undefined) return undefined;
  if (key === 'xattrs') return Object.entries(value as Record<string, Buffer>).flat();
  if (key === 'links') return (value as Link[]).flatMap(({ parent_fid, name }) => [parent_fid, name]);
  if (key !== 'names') return typeof value === 'string' ? [value] : (value as Value);
  // The root has no link.
  return (value as Link[]).length > 0 ? (value as Link[]).map(({ name }) => name) : ['.'];
}

/** The column of the batch that a column for Guile is made from. */
export const sourceOf = (key: string): string => (key === 'names' ? 'links' : key);

export function column(rows: Rows, key: string): Buffer {
  const read = rows.column(sourceOf(key));
  const values: Value[] = [];
  for (let row = 0; row < rows.count; row++) values.push(valueOf(key, read(row)));
  return encode(values);
}

/** For each file: the line; nothing if it lacks a required attribute; or "" and the one that is unknown. */
export function jsonColumn(
  rows: Rows,
  from: number,
  attrs: readonly FedColumn[],
  onTerminal: boolean,
): Buffer {
  const readers = attrs.map(({ key }) => [key, rows.column(key)] as const);
  const values: Value[] = Array<Value>(from).fill(undefined);
  for (let row = from; row < Math.min(rows.count, from + JSON_WINDOW); row++) {
    const members = readers.map(([key, read]) => [key, read(row)] as const);
    const lacking = attrs.find(({ required }, index) => required && members[index]?.[1] === undefined)?.key;
    if (lacking !== undefined) values.push(MAY_BE_ABSENT.includes(lacking) ? [] : ['', lacking]);
    else values.push([onTerminal ? printableJson(objectJson(members)) : objectJson(members)]);
  }
  return encode(values);
}

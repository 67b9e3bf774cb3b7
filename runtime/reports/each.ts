// Writes the lists of -fprintf-each. The records come list by list, so one file is open at a time.
import { toBytes } from '../../compiler/index.js';
import type { ListDirectory, ListFile } from '../scan/list-directory.js';
import { decodeKey } from './groups.js';
import type { Value } from './records.js';
import { accountNames, type Pieces, type Remarks } from './rendering.js';
import type { Runs } from './runs.js';

const LENGTH_SIZE = 4;
const LONGEST_NAME = 255;
const SHORTENED_NAME = 200;

const percentCode = (character: string): string =>
  `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

/** One character for each byte. No two values give the same, and none gives a hidden file, a path or an option. */
function spell(value: Value): string {
  if (value === null) return '%unknown';
  if (value === '') return '%none';
  return toBytes(String(value))
    .toString('latin1')
    .replace(/^[.-]|[/%,]|[^ -~\x80-\xff]/g, percentCode);
}

/** Keeps apart two IDs that have one name, and a name that looks like another's ID. */
function accountSpeller(key: 'user' | 'group', remarks: Remarks): (value: Value) => string {
  const nameOf = accountNames(`${key}Name`, remarks);
  const holders = new Map<string, bigint>();
  return (id) => {
    if (typeof id !== 'bigint') return spell(id);
    const name = nameOf(id);
    if (/^\d+$/.test(name)) return String(id);
    if (!holders.has(name)) holders.set(name, id);
    return holders.get(name) === id ? spell(name) : `${spell(name)}%~${id}`;
  };
}

function listNamer(keys: readonly string[], remarks: Remarks): (group: string) => Buffer {
  const spellers = keys.map((key) =>
    key === 'user' || key === 'group' ? accountSpeller(key, remarks) : spell,
  );
  let shortened = 0;
  return (group) => {
    const { values } = decodeKey(group.slice(LENGTH_SIZE));
    const name = spellers.map((speller, at) => speller(values[at] ?? null)).join();
    const fitting = name.length <= LONGEST_NAME ? name : `${name.slice(0, SHORTENED_NAME)}%+${++shortened}`;
    return Buffer.from(fitting, 'latin1');
  };
}

/** Yields only empty pieces. A list that is not finished is removed. */
export function* writeLists(
  keys: readonly string[],
  partial: Runs,
  directory: ListDirectory,
  remarks: Remarks,
): Pieces {
  const nameOf = listNamer(keys, remarks);
  let group = '';
  let list: ListFile | undefined;
  try {
    for (const { key, body } of partial) {
      if (!list || !key.startsWith(group)) {
        list?.finish();
        group = key.slice(0, LENGTH_SIZE + Buffer.from(key.slice(0, LENGTH_SIZE), 'latin1').readUInt32BE());
        list = directory.create(nameOf(group));
      }
      list.append(body);
      yield '';
    }
    list?.finish();
  } finally {
    list?.discardUnfinished();
  }
}

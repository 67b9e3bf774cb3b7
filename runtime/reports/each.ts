// Writes the lists of -fprintf-each. The records come list by list, so one file is open at a time.
import { toBytes } from '../../compiler/index.js';
import type { ListFile } from '../scan/list-directory.js';
import { decodeKey } from './groups.js';
import type { Value } from './figures.js';
import { accountNames, type Pieces, type Remarks } from './rendering.js';
import { Runs } from './runs.js';

type List = Pick<ListFile, 'append' | 'finish' | 'discardUnfinished'>;

export interface ListPlace {
  create(name: Buffer): List;
  /** In place of this host's name service. It gets the questions of `accountsIn`. */
  readonly nameOf?: (question: string) => Buffer | undefined;
}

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

const questionFor = (key: 'user' | 'group', id: bigint): string => `${key.charAt(0)}${id}`;

const groupOf = (key: string): string =>
  key.slice(0, LENGTH_SIZE + Buffer.from(key.slice(0, LENGTH_SIZE), 'latin1').readUInt32BE());

/** The users and groups whose names the lists of this chunk need, as questions of native/base/accounts.h. */
export function accountsIn(keys: readonly string[], chunk: Buffer): Set<string> {
  const questions = new Set<string>();
  if (!keys.includes('user') && !keys.includes('group')) return questions;
  const entries = new Runs(Infinity);
  entries.addRun(chunk);
  let group: string | undefined;
  for (const entry of entries) {
    if (group !== undefined && entry.key.startsWith(group)) continue;
    const { values } = decodeKey((group = groupOf(entry.key)).slice(LENGTH_SIZE));
    for (const [at, id] of values.entries()) {
      const key = keys[at];
      if ((key === 'user' || key === 'group') && typeof id === 'bigint') questions.add(questionFor(key, id));
    }
  }
  return questions;
}

/** Keeps apart two IDs that have one name, and a name that looks like another's ID. */
function accountSpeller(
  key: 'user' | 'group',
  remarks: Remarks,
  ask: ListPlace['nameOf'],
): (value: Value) => string {
  const nameOf = accountNames(`${key}Name`, remarks, ask && ((id) => ask(questionFor(key, id))));
  const holders = new Map<string, bigint>();
  return (id) => {
    if (typeof id !== 'bigint') return spell(id);
    const name = nameOf(id);
    if (/^\d+$/.test(name)) return String(id);
    if (!holders.has(name)) holders.set(name, id);
    return holders.get(name) === id ? spell(name) : `${spell(name)}%~${id}`;
  };
}

function listNamer(
  keys: readonly string[],
  remarks: Remarks,
  ask: ListPlace['nameOf'],
): (group: string) => Buffer {
  const spellers = keys.map((key) =>
    key === 'user' || key === 'group' ? accountSpeller(key, remarks, ask) : spell,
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
  directory: ListPlace,
  remarks: Remarks,
): Pieces {
  const nameOf = listNamer(keys, remarks, directory.nameOf);
  let group = '';
  let list: List | undefined;
  try {
    for (const { key, body } of partial) {
      if (!list || !key.startsWith(group)) {
        list?.finish();
        group = groupOf(key);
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

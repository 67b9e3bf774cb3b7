// What in a plan depends on the host that runs it. A run on many servers leaves that to the calling host.
import type { Leaf } from '../grammar/ast.js';
import { FIELDS, type Field, type Operation } from '../grammar/vocabulary.js';
import type { Instruction } from './codegen.js';
import type { Compiled } from './compile.js';
import { encode } from './encode.js';
import type { Plan } from './plan.js';

export interface HostNeeds {
  /** It tests or prints the names of users or groups. */
  readonly accounts: boolean;
  /** Such a test leads to -prune, which only the servers can decide. */
  readonly accountsForPruning: boolean;
  /** So does a test that asks the mount. */
  readonly mountForPruning: boolean;
  /** It prints dates in the local time zone and language. */
  readonly dates: boolean;
  /** What it prints depends on where a client is mounted. */
  readonly mountPoint: boolean;
  /** It has patterns that depend on the character set; and ones that depend on the collation too. */
  readonly characters: boolean;
  readonly collation: boolean;
  /** The outputs that get a record for each file, and not only a report. */
  readonly printsTo: readonly number[];
}

const NAMING_ACCOUNTS: readonly Field[] = ['user', 'group', 'listing'];
const NAMING_MOUNT: readonly Field[] = ['absolutePath', 'absolutePaths', 'mountedPath', 'mountPoint'];
const PRINTING: readonly Operation['op'][] = ['print', 'json', 'csv', 'parquet', 'emit'];
const LAST_ID = 2n ** 32n - 1n;

const testsAccount = ({ op }: Operation): boolean => op === 'noUser' || op === 'noGroup';
const asksMount = ({ op, field }: Operation): boolean => op === 'access' || field === 'targetType';
/** A report groups by ID, and gets its names where it is printed. */
const printsAccount = ({ op, field }: Operation): boolean => op !== 'key' && NAMING_ACCOUNTS.includes(field);
const isPattern = ({ op }: Operation): boolean => op === 'glob' || op === 'regex' || op === 'xattrMatch';
const isDate = ({ op, field, strings }: Operation): boolean =>
  field === 'listing' || (op === 'show' && FIELDS[field].kind === 'time' && strings[0] !== '@');

export function hostNeeds({ instructions }: Compiled): HostNeeds {
  const all = instructions.flatMap(({ leaf: { operation } }) => [operation, ...operation.parts]);
  const pruning = instructions.slice(Number(all.find(({ op }) => op === 'pruned')?.numbers[0] ?? Infinity));
  return {
    accountsForPruning: pruning.some(({ leaf }) => testsAccount(leaf.operation)),
    mountForPruning: pruning.some(({ leaf }) => asksMount(leaf.operation)),
    accounts: all.some((one) => testsAccount(one) || printsAccount(one)),
    dates: all.some(isDate),
    mountPoint: all.some(({ field }) => NAMING_MOUNT.includes(field)),
    characters: all.some(isPattern),
    collation: all.some((one) => isPattern(one) && one.strings.some((text) => text.includes('['))),
    printsTo: all.filter(({ op }) => PRINTING.includes(op)).map(({ numbers }) => Number(numbers[0] ?? 0)),
  };
}

function rangesWithout(ids: readonly number[]): bigint[] {
  const bounds: bigint[] = [];
  let next = 0n;
  for (const id of [...ids.toSorted((a, b) => a - b).map(BigInt), LAST_ID + 1n]) {
    if (id > next) bounds.push(next, id - 1n);
    next = id + 1n;
  }
  return bounds;
}

const leafOf = (operation: Pick<Operation, 'op' | 'field' | 'numbers'>, acts: boolean): Leaf => ({
  kind: 'leaf',
  span: undefined,
  acts,
  origin: [],
  operation: { ...operation, flags: [], strings: [], parts: [] },
});

/**
 * The plan for a server that relays every file which reaches an action. Its own accounts must not decide -nouser
 * and -nogroup: they are false for an ID that the calling host is known to have, and any other file is relayed.
 * `knownIds` may be incomplete. A file that gets to a test through the mount is relayed too.
 */
export function relayPlan(
  { plan, instructions }: Compiled,
  knownIds: (field: 'uid' | 'gid') => readonly number[],
): Plan {
  if (!instructions.some(({ leaf }) => testsAccount(leaf.operation) || asksMount(leaf.operation)))
    return plan;
  const relay = instructions.length;
  const done = relay + 1;
  const moved = (target: number): number => (target === relay ? done : target);
  const strangers: Partial<Record<Field, bigint[]>> = {};
  const rewritten = instructions.map(({ leaf, yes, no }): Instruction => {
    if (asksMount(leaf.operation))
      return { leaf: leafOf({ op: 'range', field: 'type', numbers: [] }, false), yes: relay, no: relay };
    if (!testsAccount(leaf.operation)) return { leaf, yes: moved(yes), no: moved(no) };
    const field = leaf.operation.op === 'noUser' ? 'uid' : 'gid';
    const numbers = (strangers[field] ??= rangesWithout(knownIds(field)));
    return { leaf: leafOf({ op: 'range', field, numbers }, false), yes: relay, no: moved(no) };
  });
  rewritten.push({ leaf: leafOf({ op: 'quit', field: 'none', numbers: [] }, true), yes: done, no: done });
  return { ...plan, program: encode(rewritten, plan.requiredAttrs) };
}

// A model of the executor: it reads program bytes, and follows both targets of an unknown test.
import { fromBytes } from '../../grammar/bytes.js';
import {
  ATTRS,
  type Field,
  FIELDS,
  type Flag,
  FLAGS,
  type Op,
  type Operation,
  OPS,
} from '../../grammar/vocabulary.js';

/** Undefined is unknown. */
export type Truth = boolean | undefined;

/** The values of each field; undefined stands for one that is unknown. */
export type ModelFile = Partial<Record<Field, readonly (bigint | string | undefined)[]>>;

export interface Effects {
  readonly ran: string[];
  readonly withheld: string[];
}

const named = (table: object, mask: number) => Object.keys(table).filter((_, bit) => mask & (1 << bit));

export function decode(program: Uint8Array) {
  const bytes = Buffer.from(program);
  let at = 4;
  const take = (length: number) => bytes.subarray(at, (at += length));
  const u32 = () => take(4).readUInt32LE();
  const times = <Item>(length: number, read: () => Item) => Array.from({ length }, read);
  const operation = (): Operation => {
    const [codes, numbers, strings, parts] = [take(4), u32(), u32(), u32()];
    return {
      op: Object.keys(OPS)[codes.readUInt8(0)] as Op,
      field: Object.keys(FIELDS)[codes.readUInt8(1)] as Field,
      flags: named(FLAGS, codes.readUInt16LE(2)) as Flag[],
      numbers: times(numbers, () => take(8).readBigUInt64LE() + (take(8).readBigInt64LE() << 64n)),
      strings: times(strings, () => fromBytes(take(u32()))),
      parts: times(parts, operation),
    };
  };
  const [fingerprint, attrs] = [u32(), named(ATTRS, u32())];
  const instructions = times(u32(), () => ({ yes: u32(), no: u32(), operation: operation() }));
  if (at !== bytes.length) throw new Error('the program has bytes left over');
  return { magic: bytes.toString('latin1', 0, 4), fingerprint, attrs, instructions };
}

const any = (truths: readonly Truth[]): Truth =>
  truths.includes(true) || (truths.includes(undefined) ? undefined : false);

function matches({ op, flags, numbers, strings: [pattern = ''] }: Operation, text: string) {
  // The model only needs each syntax to mean something else.
  if (op === 'regex') return text === pattern.repeat(Number(numbers[0]) === 0 ? 1 : 2);
  return new RegExp(`^${pattern.replaceAll('*', '.*')}$`, flags.includes('foldCase') ? 'i' : '').test(text);
}

function passes(operation: Operation, value: bigint | string): boolean {
  const { op, flags, numbers, parts } = operation;
  if (typeof value === 'string') return parts.some((part) => matches(part, value));
  const [mask = 0n, set] = numbers;
  if (op === 'bits') return (value & mask) === set;
  if (op === 'anyBits') return (value & mask) !== 0n;
  if (op === 'fid') return numbers.includes(value);
  if (op === 'component') return parts.every((part) => passes(part, value));
  // A time field holds the age itself, and the day ends twelve hours from now.
  const measured = flags.includes('dayStart') ? value + 43_200_000_000_000n : value;
  return numbers.some((low, at) => at % 2 === 0 && low <= measured && measured <= (numbers[at + 1] ?? low));
}

export function judge(operation: Operation, file: ModelFile): Truth {
  const { op } = operation;
  const values =
    file[op === 'fid' ? 'fileFid' : op === 'component' ? 'componentFlags' : operation.field] ?? [];
  if (op === 'unknown') return values.includes(undefined);
  return any(values.map((value) => (value === undefined ? undefined : passes(operation, value))));
}

/** Records an action, and gives its value. `-exec false ;` fails. */
export function act(operation: Operation, certain: boolean, effects: Effects): Truth {
  const name = [operation.op, ...operation.strings, ...operation.parts.flatMap((part) => part.strings)].join(
    ' ',
  );
  (certain ? effects.ran : effects.withheld).push(name);
  if (!['exec', 'delete', 'limit'].includes(operation.op)) return true;
  return certain ? operation.strings[0] !== 'false' : undefined;
}

export function execute({ instructions }: ReturnType<typeof decode>, file: ModelFile): Effects {
  const effects: Effects = { ran: [], withheld: [] };
  const live = new Set([0]);
  for (const [index, { yes, no, operation }] of instructions.entries()) {
    if (Math.min(yes, no) <= index || Math.max(yes, no) > instructions.length) throw new Error('a bad jump');
    if (!live.delete(index)) continue;
    const isAction = OPS[operation.op].role === 'action';
    const truth = isAction ? act(operation, live.size === 0, effects) : judge(operation, file);
    if (truth !== false) live.add(yes);
    if (truth !== true) live.add(no);
  }
  return effects;
}

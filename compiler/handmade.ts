// Plans for Scheme policies, which no expression can spell. They are built as trees, and are never saved.
import { chain, type Expr, not, operation } from '../grammar/ast.js';
import type { Field, Operation } from '../grammar/vocabulary.js';
import { generate } from './codegen.js';
import { encode } from './encode.js';
import type { Plan } from './plan.js';
import { attrsRead } from './reads.js';

const DIRECTORY = 4n;
const NANOSECONDS = 1_000_000_000n;
const TIMES: readonly Field[] = ['atime', 'mtime', 'ctime', 'crtime'];

function leaf(operation: Operation, label: string, acts = false): Expr {
  return { kind: 'leaf', operation, origin: [label], span: undefined, acts };
}

const between = (field: Field, low: bigint, high: bigint): Expr =>
  leaf(operation('range', field, { numbers: [low, high] }), field);

const either = (test: Expr, yes: Expr, no: Expr): Expr =>
  chain('or', [chain('and', [test, yes]), chain('and', [not(test), no])]);

function planOf(root: Expr, needsMount?: string): Plan {
  const instructions = generate(root);
  const requiredAttrs = attrsRead(instructions.map(({ leaf }) => leaf.operation));
  return {
    program: encode(instructions, requiredAttrs),
    requiredAttrs,
    outputs: [{ file: undefined, header: '' }],
    reports: [],
    needsMount,
    runsCentrally: false,
    labels: instructions.map(({ leaf: { origin } }) => ('kind' in origin ? '' : origin.join(' '))),
  };
}

export interface FedColumn {
  readonly key: string;
  readonly field: Field;
  /** A file that lacks it is left out. */
  readonly required: boolean;
}

/** Hands every file over in batches. With `emptyKey`, empty directories alone have a column of that name. */
export function feedingPlan(columns: readonly FedColumn[], emptyKey?: string): Plan {
  const emit = (fed: readonly FedColumn[]): Expr => {
    const parts = fed.map(({ key, field, required }) =>
      operation('attribute', field, { strings: [key], flags: required ? [] : ['optional'] }),
    );
    return leaf(operation('emit', 'none', { parts }), 'the policy', true);
  };
  if (emptyKey === undefined) return planOf(emit(columns));
  const marked = emit([...columns, { key: emptyKey, field: 'ino', required: false }]);
  const empty = [between('type', DIRECTORY, DIRECTORY), leaf(operation('empty'), '-empty')];
  return planOf(chain('or', [chain('and', [...empty, marked]), emit(columns)]));
}

/** A file as a policy saw it. */
export interface Condemned {
  readonly ino: bigint;
  /** seq << 32 | oid. */
  readonly fid: bigint;
  /** One of its links must be among these, if there are any. */
  readonly paths: readonly string[];
  /** Times are whole seconds. */
  readonly values: readonly (readonly [Field, bigint])[];
}

function isUnchanged({ ino, fid, paths, values }: Condemned): Expr {
  const parts = paths.map((path) => operation('literal', 'none', { strings: [path] }));
  return chain('and', [
    between('ino', ino, ino),
    leaf(operation('fid', 'none', { numbers: [fid] }), '-fid'),
    ...values.map(([field, value]) =>
      TIMES.includes(field)
        ? between(field, value * NANOSECONDS, (value + 1n) * NANOSECONDS - 1n)
        : between(field, value, value),
    ),
    ...(parts.length > 0 ? [leaf(operation('match', 'path', { parts }), '-path')] : []),
  ]);
}

/** A binary search by inode number. */
function isOneOf(sorted: readonly Condemned[]): Expr {
  const half = sorted.length >> 1;
  const [first, last] = [sorted[0], sorted[half - 1]];
  if (!first || !last) return chain('or', sorted.map(isUnchanged));
  const isLow = between('ino', first.ino, last.ino);
  return either(isLow, isOneOf(sorted.slice(0, half)), isOneOf(sorted.slice(half)));
}

/** Deletes those of the files, each given once, that still are as the policy saw them. */
export function deletingPlan(files: readonly Condemned[]): Plan {
  const sorted = files.toSorted((a, b) => Number(a.ino - b.ino));
  const root = chain('and', [isOneOf(sorted), leaf(operation('delete'), '-delete', true)]);
  return planOf(root, "a policy's deletion");
}

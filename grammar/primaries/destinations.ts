// Where actions write: the files and the reports of a plan.
import { cite } from '../diagnostics.js';
import { OperandError } from '../operands/operand-error.js';
import { brokenPromise, type Contents } from './file-names.js';

export interface Output {
  /** The file as the user named it; undefined is standard output, which is always output 0. */
  readonly file: string | undefined;
  /** Written once before the scan: the header row of a CSV list. */
  readonly header: string;
  /** The attributes, if it takes the rows of a Parquet file. */
  readonly parquet?: readonly string[] | undefined;
}

export const RANKINGS = [
  'size',
  'blocks',
  'entries',
  'newest',
  'oldest',
  'newest-atime',
  'oldest-atime',
  'newest-ctime',
  'oldest-ctime',
  'newest-crtime',
  'oldest-crtime',
] as const;

export type Ranking = (typeof RANKINGS)[number];

/** The field that an order goes by. */
export function rankedField(
  by: Ranking,
): 'size' | 'blocks' | 'entries' | 'mtime' | 'atime' | 'ctime' | 'crtime' {
  if (by === 'size' || by === 'blocks' || by === 'entries') return by;
  return (['atime', 'ctime', 'crtime'] as const).find((time) => by.endsWith(`-${time}`)) ?? 'mtime';
}

/** A report's position in `Plan.reports` is the number that its instruction carries. */
export type Report = { readonly output: number } & (
  | { readonly kind: 'count' }
  | {
      readonly kind: 'summarize';
      /** As typed: `uid`, `dir:2`, `size-range`. */
      readonly keys: readonly string[];
    }
  | { readonly kind: 'top'; readonly count: number; readonly by: Ranking }
  | { readonly kind: 'subtrees'; readonly count: number; readonly by: 'size' | 'blocks' | 'count' }
  | { readonly kind: 'ncdu' }
  /** The lists of -fprintf-each, which go to no output. */
  | { readonly kind: 'each'; readonly keys: readonly string[]; readonly directory: string }
  /** Only in the first scan of -oldest-until. */
  | { readonly kind: 'oldest'; readonly bytes: bigint }
);

export const STDOUT = '/dev/stdout';

export class Destinations {
  readonly outputs: Output[] = [{ file: undefined, header: '' }];
  readonly reports: Report[] = [];
  private readonly numbers = new Map<string, number>();

  /** A plan that an earlier release has saved keeps its files, whatever their names promise. */
  constructor(private readonly checksNames: boolean) {}

  /** The number of the output for `file`, which is an action's first operand. */
  output(file: string, contents: Contents, { header = '', parquet }: Partial<Output> = {}): number {
    if (file === '') throw new OperandError('expected the name of a file to write', 0);
    const broken = this.checksNames ? brokenPromise(file, contents) : undefined;
    if (broken !== undefined) throw new OperandError(broken, 0);
    const number = this.numbers.get(file) ?? (file === STDOUT ? 0 : this.outputs.length);
    const earlier = this.outputs[number]?.parquet;
    if (this.numbers.has(file) && earlier?.join() !== parquet?.join()) {
      const clash = earlier && parquet ? 'has Parquet with other columns' : 'would mix Parquet with text';
      throw new OperandError(`${cite(file)} ${clash}; give each action its own file`, 0);
    }
    const known = this.outputs[number]?.header ?? '';
    if (header && known && header !== known) {
      throw new OperandError(
        `${cite(file)} already has a CSV list with other columns; give each its own file`,
      );
    }
    this.numbers.set(file, number);
    this.outputs[number] = {
      file: number === 0 ? undefined : file,
      header: header || known,
      ...(parquet && { parquet }),
    };
    return number;
  }

  /** The number of the report for the lists in `directory`. Several actions may write to the same lists. */
  lists(directory: string, keys: readonly string[]): bigint {
    if (directory === '') throw new OperandError('expected the name of a directory for the lists', 1);
    const number = this.reports.findIndex(
      (report) => report.kind === 'each' && report.directory === directory,
    );
    const known = this.reports[number];
    if (known?.kind !== 'each') return this.report({ kind: 'each', keys, directory, output: 0 });
    if (known.keys.join() === keys.join()) return BigInt(number);
    throw new OperandError(
      `${cite(directory)} already has lists by another key; give each its own directory`,
      1,
    );
  }

  report(report: Report): bigint {
    return BigInt(this.reports.push(report) - 1);
  }
}

// Where actions write: the files and the reports of a plan.
import { cite } from '../diagnostics.js';
import { OperandError } from '../operands/operand-error.js';

export interface Output {
  /** The file as the user named it; undefined is standard output, which is always output 0. */
  readonly file: string | undefined;
  /** Written once before the scan: the header row of a CSV list. */
  readonly header: string;
}

export type Ranking = 'size' | 'blocks' | 'newest' | 'oldest';

/** A report's position in `Plan.reports` is the number that its instruction carries. */
export type Report = { readonly output: number } & (
  | { readonly kind: 'count' }
  | {
      readonly kind: 'summarize';
      /** As typed: `uid`, `dir:2`, `size-range`. */
      readonly keys: readonly string[];
    }
  | { readonly kind: 'top'; readonly count: number; readonly by: Ranking }
  | { readonly kind: 'ncdu' }
);

export const STDOUT = '/dev/stdout';

export class Destinations {
  readonly outputs: Output[] = [{ file: undefined, header: '' }];
  readonly reports: Report[] = [];
  private readonly numbers = new Map([[STDOUT, 0]]);

  /** The number of the output for `file`, which is an action's first operand. */
  output(file: string, header = ''): number {
    if (file === '') throw new OperandError('expected the name of a file to write', 0);
    const number = this.numbers.get(file) ?? this.outputs.length;
    const known = this.outputs[number]?.header ?? '';
    if (header && known && header !== known) {
      throw new OperandError(
        `${cite(file)} already has a CSV list with other columns; give each its own file`,
      );
    }
    this.numbers.set(file, number);
    this.outputs[number] = { file: number === 0 ? undefined : file, header: header || known };
    return number;
  }

  report(report: Report): bigint {
    return BigInt(this.reports.push(report) - 1);
  }
}

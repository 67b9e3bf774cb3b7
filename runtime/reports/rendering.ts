// What a report is rendered with, and into.
import { fromBytes, LookupFailure } from '../../compiler/index.js';
import { askNameService } from '../host/accounts.js';
import type { Advice } from '../text/advice.js';
import type { Series } from './figures.js';

export type ReportFormat = 'table' | 'json' | 'csv' | 'prometheus';

/** The text of a report, made as it is asked for. Long work yields empty pieces, so that a signal is noticed. */
export type Pieces = Generator<string, void>;

export interface Style {
  readonly format: ReportFormat;
  /** The columns of the terminal that it goes to, if it does. */
  readonly columns: number | undefined;
  readonly colour: boolean;
  readonly unicode: boolean;
  /** Lines to put below a table. */
  readonly notes: readonly string[];
  readonly advice: Advice;
  /** For Prometheus, this takes the figures, and the report has no text of its own. */
  readonly series?: Series | undefined;
}

/** What rendering has found that belongs on standard error. */
export interface Remarks {
  readonly messages: string[];
  fidPaths: number;
  /** Why some user or group is shown by number, though it may have a name. */
  lookupFailure?: string;
}

/** Looks up each ID once, on this host. An ID without a name stands for itself, as in ls. */
export function accountNames(
  kind: 'userName' | 'groupName',
  remarks: Remarks,
  ask = (id: bigint) => askNameService((addon) => addon[kind](Number(id))),
): (id: bigint) => string {
  const names = new Map<bigint, string>();
  const lookUp = (id: bigint): Buffer | undefined => {
    try {
      return ask(id);
    } catch (error) {
      if (!(error instanceof LookupFailure)) throw error;
      remarks.lookupFailure = error.message;
      return undefined;
    }
  };
  return (id) => {
    let name = names.get(id);
    if (name === undefined) {
      const bytes = lookUp(id);
      names.set(id, (name = bytes ? fromBytes(bytes) : String(id)));
    }
    return name;
  };
}

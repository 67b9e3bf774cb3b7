// Outputs that say of themselves how their scan went, since they are read long after its messages are gone.
import type { NativeSummary } from '../addon/types.js';
import { counted } from '../text/quantities.js';

/** What a scan was meant to cover. */
export interface Scope {
  /** Those whose files are listed. */
  readonly targets: readonly string[];
  /** With --nodes: the file system and the role, which stay the same when a server is down. */
  readonly selection?: string;
  /** What is known to be missing, apart from what the summary counts. It is read when the scan ends. */
  readonly problems: readonly string[];
}

export interface Account extends Scope {
  readonly start: Date;
  readonly seconds: number;
  /** Undefined if the scan broke off without one. */
  readonly summary: NativeSummary | undefined;
  /** Whether it came to its end, or to a -limit or -quit. */
  readonly isWhole: boolean;
  /** Why the answer is incomplete. None if it is complete. */
  readonly gaps: readonly string[];
}

export interface Feed {
  /** Called once, however the scan has ended. Returns messages; an error among them fails the run. */
  finish(account: Account): Promise<(string | Error)[]>;
}

/** Files that --allow-unknown lets pass are missing all the same. */
export function accountOf(scope: Scope, start: Date, summary: NativeSummary | undefined): Account {
  const { ending, damaged = 0, undecided = 0, failedActions = 0 } = summary ?? {};
  const isWhole = ending === 'finished' || ending === 'quit';
  const gaps = [
    ...scope.problems,
    !isWhole && 'the scan did not finish',
    ending === 'quit' && '-limit or -quit ended the scan',
    damaged > 0 && `${counted(damaged, 'damaged structure')} skipped`,
    undecided > 0 && `${counted(undecided, 'file')} undecided`,
    failedActions > 0 && `${counted(failedActions, 'action')} failed`,
  ].filter((gap) => gap !== false);
  const seconds = Math.max(Date.now() - start.getTime(), 0) / 1000;
  return { ...scope, start, seconds, summary, isWhole, gaps };
}

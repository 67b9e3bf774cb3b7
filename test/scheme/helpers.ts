import { expect } from 'vitest';
import { records } from '../support/index.js';
import { cli } from '../support/run.js';

export const lipe = { program: 'lipe_scan3' } as const;

/** A script that calls the thunk `policy` for each device on its command line. */
export const scanning = (policy: string): string => `
  (for-each (lambda (device)
              (lipe-scan device (lipe-getopt-client-mount-path) ${policy}
                         (lipe-getopt-required-attrs) (lipe-getopt-thread-count)))
            (cdr (command-line)))`;

export const each = (body: string): string => scanning(`(lambda () ${body})`);

export const scheme = (input: string | Uint8Array, args: string[] = [], options = {}) =>
  cli(['-s', '/dev/stdin', ...args], { ...lipe, input, ...options });

/** The sorted lines of a run that has nothing to complain of. */
export async function lines(running) {
  const result = await running;
  expect([result.stderr, result.status]).toEqual(['', 0]);
  return records(result);
}

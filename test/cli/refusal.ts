import { expect } from 'vitest';
import type { CliResult } from '../support/run.js';

/** Status 2, no output, and one message without a stack trace. */
export function expectRefusal(result: Omit<CliResult, 'signal'>, message: string | RegExp) {
  expect(result.stderr).toMatch(message);
  expect(result.stderr.match(/^(inoq|lipe_find3): /gm)).toHaveLength(1);
  expect(result.stderr).not.toMatch(/^\s+at |internal error/m);
  expect(result.stdout.toString()).toBe('');
  expect(result.status).toBe(2);
}

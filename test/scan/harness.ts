import { expect, test } from 'vitest';
import { type Image, records } from '../support/index.js';
import { find, type FindOptions, type FindResult } from '../support/run.js';

export type Devices = Image | readonly Image[];

/** Words, or a line in which spaces separate and single quotes protect. */
export type Expression = string | readonly string[];

export interface Options extends Omit<FindOptions, 'with'> {
  readonly with?: Devices;
}

const pathsOf = (devices: Devices): string[] => [devices].flat().map(({ path }) => path);

export const wordsOf = (expression: Expression): readonly string[] =>
  typeof expression === 'string'
    ? [...expression.matchAll(/'([^']*)'|[^ ]+/g)].map(([word, quoted]) => quoted ?? word)
    : expression;

export const scan = (
  devices: Devices,
  expression: Expression = '',
  options: Options = {},
): Promise<FindResult> =>
  find(pathsOf(devices), wordsOf(expression), { ...options, with: pathsOf(options.with ?? []) });

/** The output of a scan that must be complete. */
export async function output(devices: Devices, expression: Expression, options?: Options): Promise<Buffer> {
  const { stdout, stderr, status } = await scan(devices, expression, options);
  expect(status, stderr).toBe(0);
  return stdout;
}

/** The sorted lines of a scan that must be complete. */
export const list = async (
  devices: Devices,
  expression: Expression = '',
  options?: Options,
): Promise<string[]> => records(await output(devices, expression, options));

export const json = async (devices: Devices, expression: Expression, options?: Options): Promise<unknown[]> =>
  (await list(devices, expression, options)).map((line) => JSON.parse(line));

/** One test for each row of an expression and the lines that it prints, which are written like words. */
export function table(
  devices: Devices,
  rows: readonly (readonly [string, Expression])[],
  options?: Options,
): void {
  for (const [expression, expected] of rows) {
    test(expression, async () => {
      expect(await list(devices, expression, options)).toEqual(wordsOf(expected).toSorted());
    });
  }
}

/** A scan's lines, and how many files it left undecided, having checked that it says so. */
export async function partial(
  devices: Devices,
  expression: Expression,
  options?: Options,
): Promise<{ lines: string[]; undecided: number }> {
  const result = await scan(devices, expression, options);
  const { undecided } = result.summary;
  expect(result.status, result.stderr).toBe(undecided > 0 ? 1 : 0);
  if (undecided > 0) expect(result.stderr).toMatch(new RegExp(`\\b${undecided}\\b.*undecided`));
  return { lines: records(result), undecided };
}

/** A mount table with a Lustre client for each file system name. */
export const clientMounts = (points: Readonly<Record<string, string>>): string =>
  Object.entries(points)
    .map(
      ([fsname, point], n) => `${n + 2} 1 0:${n + 900} / ${point} rw - lustre 192.0.2.1@tcp:/${fsname} rw\n`,
    )
    .join('');

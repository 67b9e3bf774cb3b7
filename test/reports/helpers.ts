import { spawn } from 'node:child_process';
import { expect } from 'vitest';
import { fromBytes } from '../../grammar/bytes.js';
import { DEFAULT_TIME, tool } from '../support/index.js';
import { find, type FindOptions } from '../support/run.js';

export type JsonRow = Record<string, string | number | null>;

export const parseLines = (text: Buffer): JsonRow[] =>
  new TextDecoder('utf-8', { fatal: true })
    .decode(text)
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line) as JsonRow);

/** The rows of a report whose scan has nothing to complain of. */
export async function rows(devices: string | string[], expression: string, options: FindOptions = {}) {
  const result = await find(devices, expression.split(' '), {
    now: DEFAULT_TIME,
    reportFormat: 'json',
    ...options,
  });
  expect({ status: result.status, stderr: result.stderr }).toEqual({ status: 0, stderr: '' });
  return parseLines(result.stdout);
}

export const pick = (list: JsonRow[], ...names: string[]) =>
  list.map((row) => names.map((name) => row[name]));

/** The exact bytes of a text member. */
export const exact = (row: JsonRow, name: string) =>
  `${name}_base64` in row
    ? fromBytes(Buffer.from(String(row[`${name}_base64`]), 'base64'))
    : String(row[name]);

/** What du says of each directory, by path. */
export const du = (cwd: string, ...args: string[]) =>
  Object.fromEntries(
    fromBytes(tool('du', ['-0', '-B1', ...args], { cwd }).stdout)
      .split('\0')
      .slice(0, -1)
      .map((line) => [line.slice(line.indexOf('\t') + 1).replace(/^\.\//, ''), parseInt(line)]),
  );

/** What a shell command writes to a terminal. Each of `replies` is typed once its prompt has appeared. */
export function onTerminal(command: string, env: NodeJS.ProcessEnv = {}, replies: [RegExp, string][] = []) {
  const child = spawn('script', ['-qec', command, '/dev/null'], {
    env: { PATH: process.env.PATH, TERM: 'xterm', LC_ALL: 'C.UTF-8', ...env },
    timeout: 20_000,
  });
  let screen = '';
  const waiting = [...replies];
  child.stdout.setEncoding('utf8').on('data', (text: string) => {
    screen += text;
    if (waiting[0]?.[0].test(screen)) child.stdin.write(waiting.shift()?.[1] ?? '');
  });
  return new Promise<string>((resolve, reject) => {
    child.on('error', reject).on('close', (status) => {
      if (status === 0) resolve(screen.replaceAll('\r\n', '\n'));
      else reject(new Error(`${command}: status ${status}\n${screen}`));
    });
  });
}

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromBytes, toBytes } from '../../grammar/bytes.js';
import { scratch, tool } from '../support/index.js';

export const shellWord = (word: string): string => `'${word.replaceAll("'", "'\\''")}'`;

const ACTIONS = ['-print', '-print0', '-printf', '-ls'];

/**
 * GNU find 4.9 optimizes wrongly at every level: it swaps the sides of a comma (`-inum 40 , -false` prints a file),
 * and can move a test ahead of an action (`-print ! -perm -700 -iname q -o -name a` omits `a`). An action that
 * prints nothing keeps it from both.
 */
export function fenced(words: readonly string[]): string[] {
  const inner = words.flatMap((word) =>
    [',', '-o', '-or', ')'].includes(word) ? [word, '-printf', ''] : [word],
  );
  return ['(', ...inner, ')', ...(words.some((word) => ACTIONS.includes(word)) ? [] : ['-print'])];
}

/**
 * The output of GNU find for each expression, on the tree at `dir`. Its paths have inoq's form, because it starts
 * at each top-level name, and at `.` without entering it.
 */
export function gnuFind(dir: string, expressions: readonly (readonly string[])[], locale: string): Buffer[] {
  const work = scratch();
  writeFileSync(
    join(work, 'starts'),
    toBytes(['.', ...readdirSync(dir, 'buffer').map(fromBytes)].join('\0')),
  );
  const lines = expressions.map((words, n) => {
    const args = ['-files0-from', join(work, 'starts'), '-path', '.', '-prune', ',', ...fenced(words)];
    return `find ${args.map(shellWord).join(' ')} >${shellWord(join(work, `${n}`))}\n`;
  });
  tool('sh', ['-e'], { cwd: dir, input: toBytes(lines.join('')), env: { LC_ALL: locale } });
  return expressions.map((_, n) => readFileSync(join(work, `${n}`)));
}

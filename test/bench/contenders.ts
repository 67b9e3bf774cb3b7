// The command lines that the benchmark times.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mount } from '../support/scratch.js';
import { hasTool } from '../support/tools.js';
import { program, RARE_UID } from './images.js';
import { type Command, linesOf } from './measure.js';

export const THREADS = 2;

const INOQ = [process.execPath, fileURLToPath(new URL('../../bin/inoq.cjs', import.meta.url))];

export const inoq = (image: string, words: Command, threads = THREADS): Command => [
  ...[...INOQ, 'find', `--thread-count=${threads}`, image, ...words],
];

export const script = (image: string): Command => [
  ...[...INOQ, 'scan', `--thread-count=${THREADS}`],
  ...[`--script=${fileURLToPath(new URL('policy.mjs', import.meta.url))}`, image],
];

export const floor = (image: string): Command => [program('floor'), image, `${THREADS}`, RARE_UID];

export const fd = (): string => (hasTool('fdfind') ? 'fdfind' : 'fd');

export interface Query {
  readonly words: Command;
  readonly fdWords: Command;
}

const mounts = new Map<string, string>();

/** The tree walkers, on the image mounted. Throws unless each finds the files that inoq finds. */
export function peers(image: string, below: string, { words, fdWords }: Query): Record<string, Command> {
  if (!mounts.has(image)) mounts.set(image, mount(image).dir);
  const dir = join(mounts.get(image) ?? '', below);
  const commands = {
    'GNU find': ['find', dir, ...words],
    bfs: ['bfs', dir, ...words],
    fd: [fd(), '--unrestricted', ...fdWords, dir],
  };
  const expected = linesOf(inoq(image, words)).sort();
  for (const [name, command] of Object.entries(commands)) {
    const found = linesOf(command).map((path) => path.slice(dir.length + 1));
    if (found.length === 0 || found.sort().join() !== expected.join()) {
      throw new Error(
        `${words.join(' ')}: ${name} finds ${found.length} files, inoq ${expected.length} or others`,
      );
    }
  }
  return commands;
}

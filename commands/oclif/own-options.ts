// Picks a command's own options out of a command line that also holds an expression.
import type { Interfaces } from '@oclif/core';
import { InoqError } from '../../runtime/base/errors.js';

export interface SplitArguments {
  /** Each as one word: `--name` or `--name=value`. */
  readonly options: string[];
  readonly operands: string[];
  readonly expression: string[];
}

type Entry = [string, Interfaces.FlagInput[string]];

/** With their dashes: `-s`, `--script`. */
export const spellingsOf = ([name, flag]: Entry): string[] => [
  ...(flag.char ? [`-${flag.char}`] : []),
  ...[name, ...(flag.aliases ?? [])].map((long) => `--${long}`),
  ...(flag.type === 'boolean' && flag.allowNo ? [`--no-${name}`] : []),
];

const nameIn = (word: string): string => (word.startsWith('--') ? (word.split('=', 1)[0] ?? word) : word);

export class OwnOptions {
  private readonly known: ReadonlyMap<string, Entry>;

  constructor(flags: Interfaces.FlagInput) {
    this.known = new Map(
      Object.entries(flags).flatMap((entry) =>
        spellingsOf(entry).map((spelling) => [spelling, entry] as const),
      ),
    );
  }

  has(word: string): boolean {
    return this.known.has(nameIn(word));
  }

  /** Adds the option at `at` to `options`, and gives the position of its last word. */
  take(argv: readonly string[], at: number, options: string[]): number {
    const [word = '', next] = argv.slice(at, at + 2);
    const name = nameIn(word);
    const [long, flag] = this.known.get(name) ?? [];
    // oclif would take that value for a further argument.
    if (flag?.type === 'boolean' && name !== word) throw new InoqError('usage', `${name} takes no value`);
    if (flag?.type !== 'option' || name !== word) {
      options.push(word);
      return at;
    }
    if (next === undefined) throw new InoqError('usage', `${name} needs a value`);
    options.push(`--${long ?? ''}=${next}`);
    return at + 1;
  }
}

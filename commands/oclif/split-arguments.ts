// find(1) puts its expression where oclif expects flags: in `-name --help`, neither word is one.
import type { Interfaces } from '@oclif/core';
import { InoqError } from '../../runtime/base/errors.js';

export interface SplitArguments {
  /** Each as one word: `--name` or `--name=value`. */
  readonly options: string[];
  readonly operands: string[];
  readonly expression: string[];
}

const GNU_SPELLINGS = ['-help', '-version'];

const startsExpression = (word: string): boolean => word.startsWith('-') || ['(', '!', ','].includes(word);

/** With their dashes: `-s`, `--script`. */
export const spellingsOf = ([name, flag]: [string, Interfaces.FlagInput[string]]): string[] => [
  ...(flag.char ? [`-${flag.char}`] : []),
  ...[name, ...(flag.aliases ?? [])].map((long) => `--${long}`),
  ...(flag.type === 'boolean' && flag.allowNo ? [`--no-${name}`] : []),
];

/** It passes on an unknown option, for oclif to refuse. */
export function splitArguments(argv: readonly string[], flags: Interfaces.FlagInput): SplitArguments {
  const known = new Map(
    Object.entries(flags).flatMap((entry) =>
      spellingsOf(entry).map((spelling) => [spelling, entry] as const),
    ),
  );
  const options: string[] = [];
  const operands: string[] = [];
  let optionsEnded = false;
  let at = 0;
  for (let word; (word = argv[at]) !== undefined; at++) {
    if (word === '--' && !optionsEnded) {
      optionsEnded = true;
    } else if (!optionsEnded && (word.startsWith('--') || known.has(word))) {
      const [name = word] = word.split('=', 1);
      const [long, flag] = known.get(name) ?? [];
      // oclif would take that value for a further argument.
      if (flag?.type === 'boolean' && name !== word) throw new InoqError('usage', `${name} takes no value`);
      if (flag?.type !== 'option' || name !== word) options.push(word);
      else if (at + 1 < argv.length) options.push(`--${long ?? ''}=${argv[++at] ?? ''}`);
      else throw new InoqError('usage', `${name} needs a value`);
    } else if (!optionsEnded && GNU_SPELLINGS.includes(word)) {
      options.push(`-${word}`);
    } else if (startsExpression(word)) {
      break;
    } else {
      operands.push(word);
    }
  }
  return { options, operands, expression: argv.slice(at) };
}

// find(1) puts its expression where oclif expects flags: in `-name --help`, neither word is one.
import type { Interfaces } from '@oclif/core';
import { OwnOptions, type SplitArguments } from './own-options.js';
import { splitLfsArguments } from './split-lfs-arguments.js';

const GNU_SPELLINGS = ['-help', '-version'];

/** find's flags, which come before the starting points. Its -O tunes what needs no tuning here. */
const GNU_FLAGS = /^-(?:[HLP]+|O\d+)$/;

const startsExpression = (word: string): boolean => /^-./s.test(word) || word === '(' || word === '!';

/** It passes on an unknown option, for oclif to refuse. */
export function splitArguments(argv: readonly string[], flags: Interfaces.FlagInput): SplitArguments {
  const own = new OwnOptions(flags);
  const options: string[] = [];
  const operands: string[] = [];
  let optionsEnded = false;
  let at = 0;
  for (let word; (word = argv[at]) !== undefined; at++) {
    if (word === '--' && !optionsEnded) {
      optionsEnded = true;
    } else if (!optionsEnded && (word.startsWith('--') || own.has(word))) {
      at = own.take(argv, at, options);
      if (options.at(-1) === '--dialect=lfs' && own.has('--dialect')) return splitLfsArguments(argv, own);
    } else if (!optionsEnded && GNU_SPELLINGS.includes(word)) {
      options.push(`-${word}`);
    } else if (!optionsEnded && operands.length === 0 && 'symlinks' in flags && GNU_FLAGS.test(word)) {
      options.push(...Array.from(word.match(/[HLP]/g) ?? [], (letter) => `--symlinks=${letter}`));
    } else if (startsExpression(word)) {
      break;
    } else {
      operands.push(word);
    }
  }
  return { options, operands, expression: argv.slice(at) };
}

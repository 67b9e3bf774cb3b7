// Tells options and operands from the expression, which oclif must never see.
import type { Interfaces } from '@oclif/core';
import { isPrimary } from '../compiler/index.js';
import { InoqError } from '../runtime/base/errors.js';

export interface SplitArguments {
  /** Each as `--name` or `--name=value`. */
  readonly options: string[];
  readonly operands: string[];
  readonly expression: string[];
}

const GNU_SPELLINGS = ['-help', '-version'];

const startsExpression = (word: string): boolean => word.startsWith('-') || ['(', '!', ','].includes(word);

function spellings(flags: Interfaces.FlagInput): Map<string, Interfaces.FlagInput[string]> {
  return new Map(
    Object.entries(flags).flatMap(([name, flag]) =>
      [
        ...[name, ...(flag.aliases ?? [])].map((long) => `--${long}`),
        ...(flag.type === 'boolean' && flag.allowNo ? [`--no-${name}`] : []),
        ...(flag.char ? [`-${flag.char}`] : []),
      ].map((spelling) => [spelling, flag] as const),
    ),
  );
}

async function unknownOption(name: string, known: readonly string[]): Promise<InoqError> {
  if (isPrimary(name.slice(1)))
    return new InoqError('usage', `unknown option ${name}; write ${name.slice(1)}, with one dash`);
  const { suggestion } = await import('./suggestion.js');
  return new InoqError(
    'usage',
    `unknown option ${name}; ${suggestion(name, known) ?? '--help lists the options'}`,
  );
}

export async function splitArguments(
  argv: readonly string[],
  flags: Interfaces.FlagInput,
): Promise<SplitArguments> {
  const known = spellings(flags);
  const options: string[] = [];
  const operands: string[] = [];
  let optionsEnded = false;
  let at = 0;
  for (let word; (word = argv[at]) !== undefined; at++) {
    if (word === '--' && !optionsEnded) {
      optionsEnded = true;
    } else if (!optionsEnded && (word.startsWith('--') || known.has(word))) {
      const [name = word] = word.split('=', 1);
      const flag = known.get(name);
      if (!flag) throw await unknownOption(name, [...known.keys()]);
      if (flag.type === 'boolean' && name !== word) throw new InoqError('usage', `${name} takes no value`);
      if (flag.type === 'boolean' || name !== word) options.push(word);
      else if (at + 1 < argv.length) options.push(`${name}=${argv[++at] ?? ''}`);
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

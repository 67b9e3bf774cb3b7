// What a shell may offer for each operand. completions/ explains the notation.
import {
  compile,
  ExpressionError,
  JSON_ATTRIBUTES,
  REPORT_KEYS,
  sourceFromWords,
} from '../../compiler/index.js';
import { offlineHost } from '../../runtime/host/host.js';
import type { Option } from './commands.js';

const choice = (isList: boolean, words: readonly string[]): string =>
  `${isList ? 'list' : 'one'}=${words.join()}`;

const ATTRIBUTES = JSON_ATTRIBUTES.map(({ name }) => name);
const KEYS = REPORT_KEYS.map(({ name }) => name.replace('DEPTH', '1'));

const BY_PLACEHOLDER: Readonly<Record<string, string>> = {
  FILE: 'file',
  REFERENCE: 'file',
  DIR: 'directory',
  DEVICE: 'device',
  USER: 'user',
  GROUP: 'group',
  COMMAND: 'command',
  ATTRS: choice(true, ATTRIBUTES),
  KEYS: choice(true, KEYS),
};

const host = offlineHost();

function objectionTo(words: readonly string[]): string | undefined {
  try {
    compile(sourceFromWords(words), { host, checkOnly: true });
    return undefined;
  } catch (error) {
    if (error instanceof ExpressionError) return error.diagnostics[0]?.message;
    throw error;
  }
}

/** The parser names the choices when it refuses a word, so asking it keeps them in one place. */
function lastOperandChoices(name: string, operandCount: number): string | undefined {
  const before = [name, ...Array<string>(operandCount - 1).fill('1')];
  const words = /^\S+ is not [^;]*; use (.*)/
    .exec(objectionTo([...before, '?']) ?? '')?.[1]
    ?.split(/, | or /);
  return words && choice(objectionTo([...before, words.slice(0, 2).join()]) === undefined, words);
}

export function primaryOperands(name: string, placeholders: readonly string[]): string[] {
  return placeholders.map((placeholder, index) => {
    const bare = placeholder.replace(/^\[|\]$/g, '');
    const isLast = index === placeholders.length - 1;
    const kind = BY_PLACEHOLDER[bare] ?? (isLast ? lastOperandChoices(name, placeholders.length) : undefined);
    return `${bare === placeholder ? '' : 'optional-'}${kind ?? 'text'}`;
  });
}

export function optionOperands({ placeholder, choices }: Option): string[] {
  if (placeholder === undefined) return [];
  return [choices ? choice(false, choices) : (BY_PLACEHOLDER[placeholder] ?? 'text')];
}

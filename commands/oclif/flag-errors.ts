// oclif's complaints about flags, each as one line like any other message.
import type { Interfaces } from '@oclif/core';
import { isLfsOption, isPrimary } from '../../compiler/index.js';
import { InoqError, messageOf } from '../../runtime/base/errors.js';
import { spellingsOf } from './own-options.js';
import { suggestion } from '../../runtime/text/suggestion.js';

function unknownOption(word: string, flags: Interfaces.FlagInput): string {
  const [name = word] = word.split('=', 1);
  const ways = [
    ...(isPrimary(name.slice(1)) ? [`write ${name.slice(1)}, with one dash`] : []),
    ...('dialect' in flags && isLfsOption(name)
      ? ['put --dialect=lfs first to use the options of lfs find']
      : []),
  ];
  const advice = ways.join(', or ') || suggestion(name, Object.entries(flags).flatMap(spellingsOf));
  return `unknown option ${name}; ${advice ?? '--help lists the options'}`;
}

/** oclif wraps the cause in a heading and a pointer to --help. */
const oneLine = (message: string): string =>
  message
    .replace(/^(Parsing --\S+|The following errors? occurred:)|See more help with --help$/g, '')
    .trim()
    .replace(/\s*\n\s*/g, '; ');

export function flagError(cause: unknown, flags: Interfaces.FlagInput): InoqError {
  // oclif does not export NonExistentFlagsError, the only one with this member.
  const [unknown] = (cause as { flags?: string[] }).flags ?? [];
  const message = unknown === undefined ? oneLine(messageOf(cause)) : unknownOption(unknown, flags);
  return new InoqError('usage', message, { cause });
}

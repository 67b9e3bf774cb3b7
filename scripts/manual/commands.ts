// The commands and their options, read from the classes that parse them.
import type { Interfaces } from '@oclif/core';
import { InoqCommand } from '../../commands/base.js';
import { COMMANDS } from '../../commands/main.js';
import { spellingsOf } from '../../commands/oclif/own-options.js';

export interface Option {
  /** With their dashes: `-s`, `--script`. */
  readonly spellings: readonly string[];
  /** Undefined for a switch. */
  readonly placeholder: string | undefined;
  readonly choices: readonly string[] | undefined;
  readonly help: string;
}

export interface CommandInfo {
  readonly name: string;
  /** Whether it is a program by itself, and no subcommand of inoq. */
  readonly isProgram: boolean;
  readonly summary: string;
  /** Whole command lines. */
  readonly usages: readonly string[];
  readonly examples: readonly string[];
  readonly options: readonly Option[];
}

function describeOption([name, flag]: [string, Interfaces.FlagInput[string]]): Option {
  const isSwitch = flag.type === 'boolean';
  return {
    spellings: spellingsOf([name, flag]),
    placeholder: isSwitch ? undefined : String(flag.helpValue ?? 'VALUE'),
    choices: isSwitch ? undefined : flag.options,
    help: flag.summary ?? '',
  };
}

function describeCommand(name: string, command: (typeof COMMANDS)[string]): CommandInfo {
  const flags: Interfaces.FlagInput = { ...command.flags, ...InoqCommand.baseFlags };
  return {
    name,
    isProgram: command.hidden,
    summary: command.summary ?? '',
    usages: [command.usage ?? []].flat().map((usage) => `${command.hidden ? name : 'inoq'} ${usage}`),
    examples: command.examples.map((example) => (typeof example === 'string' ? example : example.command)),
    options: Object.entries(flags)
      .filter(([, flag]) => !flag.hidden)
      .map(describeOption),
  };
}

export const ALL_COMMANDS: readonly CommandInfo[] = Object.entries(COMMANDS).map(([name, command]) =>
  describeCommand(name, command),
);

export const SUBCOMMANDS = ALL_COMMANDS.filter(({ isProgram }) => !isProgram);

export function commandNamed(name: string): CommandInfo {
  const command = ALL_COMMANDS.find((candidate) => candidate.name === name);
  if (!command) throw new Error(`there is no command named "${name}"`);
  return command;
}

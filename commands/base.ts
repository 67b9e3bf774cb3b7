import type { Interfaces } from '@oclif/core';
import { Command } from '@oclif/core/command';
import * as Flags from '@oclif/core/flags';
import { parse } from '@oclif/core/parser';
import { codeOf, InoqError, messageOf, reasonOf } from '../runtime/base/errors.js';
import { standardStreams, type Streams, writeAll } from '../runtime/base/streams.js';
import { splitArguments } from './split-arguments.js';

/** Ends a command early and well: what it asks for is printed, and nothing else is done. */
export class Answered extends Error {
  constructor(readonly request: 'help' | 'version' | 'nothing') {
    super(request);
  }
}

export interface CommandLine<Declared extends Interfaces.FlagInput> {
  readonly flags: Interfaces.InferredFlags<Declared>;
  /** The arguments before the expression that are no options. */
  readonly operands: string[];
  readonly expression: string[];
}

/** Prints on standard output. A reader that has left ends the command quietly. */
export function print(data: string | Uint8Array): void {
  try {
    writeAll(1, data);
  } catch (cause) {
    if (codeOf(cause) === 'EPIPE') throw new Answered('nothing');
    throw new InoqError('write', `cannot write to standard output: ${reasonOf(cause)}`, { cause });
  }
}

/** `run` gives the exit status. It throws an InoqError or an ExpressionError if it can do nothing. */
export abstract class InoqCommand extends Command {
  static override baseFlags = {
    help: Flags.boolean({ char: 'h', summary: 'Show this help.' }),
    version: Flags.boolean({ char: 'v', summary: 'Show the version.' }),
  };

  abstract override run(): Promise<number>;

  protected get streams(): Streams {
    return standardStreams(this.config.bin);
  }

  protected out(data: string | Uint8Array): void {
    print(data);
  }

  protected err(data: string | Uint8Array): void {
    writeAll(2, data);
  }

  protected async parseLine<Declared extends Interfaces.FlagInput>(command: {
    readonly flags: Declared;
  }): Promise<CommandLine<Declared>> {
    const declared: Interfaces.FlagInput = { ...command.flags, ...InoqCommand.baseFlags };
    const { options, operands, expression } = await splitArguments(this.argv, declared);
    const { flags } = await parse(options, { flags: declared }).catch((cause: unknown) => {
      throw new InoqError('usage', oneLine(messageOf(cause)), { cause });
    });
    if (flags['help']) throw new Answered('help');
    if (flags['version']) throw new Answered('version');
    return { flags: flags as Interfaces.InferredFlags<Declared>, operands, expression };
  }
}

/** oclif wraps the cause in a heading and a pointer to --help. */
const oneLine = (message: string): string =>
  message
    .replace(/^(Parsing --\S+|The following errors? occurred:)|See more help with --help$/g, '')
    .trim()
    .replace(/\s*\n\s*/g, '; ');

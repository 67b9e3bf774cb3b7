import type { Interfaces } from '@oclif/core';
import { Command } from '@oclif/core/command';
import * as Flags from '@oclif/core/flags';
import { standardStreams, type Streams } from '../runtime/base/streams.js';
import { restoreEnvironment } from './oclif/config.js';
import { flagError } from './oclif/flag-errors.js';
import { printVersion } from './oclif/print.js';
import { splitArguments } from './oclif/split-arguments.js';

export interface CommandLine<Declared extends Interfaces.FlagInput> {
  readonly flags: Interfaces.InferredFlags<Declared>;
  /** The arguments before the expression that are no options. */
  readonly operands: string[];
  readonly expression: string[];
}

/** `run` gives the exit status. It throws an InoqError or an ExpressionError if it can do nothing. */
export abstract class InoqCommand extends Command {
  static override baseFlags = {
    help: Flags.boolean({ char: 'h', summary: 'Show this help.' }),
    version: Flags.boolean({ char: 'v', summary: 'Show the version.' }),
  };

  /** Whether its help lists them. */
  static listsPrimaries = false;

  /** Puts all but the options behind a `--`, where oclif does not look for --help. */
  static arrange(argv: readonly string[]): string[] {
    const { options, operands, expression } = splitArguments(argv, { ...this.flags, ...this.baseFlags });
    const rest = [...operands, ...expression];
    return rest.length > 0 ? [...options, '--', ...rest] : options;
  }

  abstract override run(): Promise<number>;

  protected override async init(): Promise<void> {
    restoreEnvironment();
    await super.init();
  }

  /** oclif's own would also set the exit code of the process, which main.ts decides. */
  protected override catch(error: Error): Promise<never> {
    return Promise.reject(error);
  }

  protected get streams(): Streams {
    return standardStreams(this.config.bin);
  }

  protected async parseLine<Declared extends Interfaces.FlagInput>(command: {
    readonly flags: Declared;
  }): Promise<CommandLine<Declared>> {
    const declared: Interfaces.FlagInput = { ...command.flags, ...InoqCommand.baseFlags };
    const { options, operands, expression } = splitArguments(this.argv, declared);
    const { flags } = await this.parse({ flags: declared }, options).catch((cause: unknown) => {
      throw flagError(cause, declared);
    });
    if (flags['version']) printVersion(this.config.bin);
    return { flags: flags as Interfaces.InferredFlags<Declared>, operands, expression };
  }
}

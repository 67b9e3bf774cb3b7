// The entry of all three programs: picks the command, and turns whatever it throws into a message and a status.
import type { Config } from '@oclif/core/config';
import { ExpressionError, formatDiagnostic, PlanError } from '../compiler/index.js';
import manifest from '../package.json' with { type: 'json' };
import { recoverArguments } from '../runtime/host/command-line.js';
import { InoqError, messageOf } from '../runtime/base/errors.js';
import { EXIT } from '../runtime/scan/verdict.js';
import { say, standardStreams } from '../runtime/base/streams.js';
import { Answered, type InoqCommand, print } from './base.js';
import { Explain } from './explain.js';
import { Find } from './find.js';
import { Info } from './info.js';
import { LipeFind3 } from './lipe-find3.js';
import { LipeScan3 } from './lipe-scan3.js';
import { Scan } from './scan.js';

type CommandClass = (new (argv: string[], config: Config) => InoqCommand) &
  Omit<typeof InoqCommand, 'prototype'>;

/** oclif's explicit discovery reads this too. The original programs are commands under their own names. */
export const COMMANDS: Readonly<Record<string, CommandClass>> = {
  find: Find,
  explain: Explain,
  scan: Scan,
  info: Info,
  lipe_find3: LipeFind3,
  lipe_scan3: LipeScan3,
};

async function unknownCommand(name: string | undefined): Promise<InoqError> {
  const names = Object.keys(COMMANDS).filter((id) => !COMMANDS[id]?.hidden);
  const choice = `the commands are ${names.join(', ')}; see --help`;
  if (name === undefined) return new InoqError('usage', `no command given; ${choice}`);
  const { suggestion } = await import('./suggestion.js');
  return new InoqError('usage', `unknown command "${name}"; ${suggestion(name, names) ?? choice}`);
}

async function answer(
  request: Answered['request'],
  program: string,
  command: string | undefined,
): Promise<number> {
  if (request === 'help') print(await (await import('./help.js')).helpText(program, command));
  if (request === 'version')
    print(`${program === 'inoq' ? program : `${program} (inoq)`} ${manifest.version}\n`);
  return EXIT.complete;
}

const commandNamed = (name: string | undefined): CommandClass | undefined =>
  name !== undefined && Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;

async function dispatch(program: string, argv: readonly string[]): Promise<number> {
  const [name, ...rest] = program === 'inoq' ? argv : [program, ...argv];
  if (name === '-v' || name === '--version') return answer('version', program, undefined);
  if (name === '-h' || name === '--help' || name === 'help') {
    if (rest[0] !== undefined && !commandNamed(rest[0])) throw await unknownCommand(rest[0]);
    return answer('help', program, rest[0]);
  }
  const Chosen = commandNamed(name);
  if (!Chosen) throw await unknownCommand(name);
  try {
    // A command reads only the program's name from its configuration, so none is loaded.
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment
    return await new Chosen(rest, { bin: program } as Config).run();
  } catch (error) {
    if (error instanceof Answered) return answer(error.request, program, name);
    throw error;
  }
}

function messagesOf(error: unknown): string[] {
  if (error instanceof ExpressionError) return error.diagnostics.map(formatDiagnostic);
  if (error instanceof InoqError || error instanceof PlanError) return [error.message];
  return [`internal error: ${messageOf(error)}`];
}

/** Gives the exit status, and never throws. */
export async function main(program: string, argv: readonly string[]): Promise<number> {
  try {
    return await dispatch(program, recoverArguments(argv));
  } catch (error) {
    if (error instanceof Answered) return EXIT.complete;
    for (const message of messagesOf(error)) await say(standardStreams(program), message);
    return error instanceof InoqError && error.code === 'write' ? EXIT.incomplete : EXIT.refused;
  }
}

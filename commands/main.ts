// The entry of all three programs. oclif picks the command and runs it; what it throws becomes a message and a status.
import { CLIError, ExitError } from '@oclif/core/errors';
import { run } from '@oclif/core/run';
import { ExpressionError, formatDiagnostic, PlanError } from '../compiler/index.js';
import { InoqError, messageOf } from '../runtime/base/errors.js';
import { say, standardStreams } from '../runtime/base/streams.js';
import { recoverArguments } from '../runtime/host/command-line.js';
import { EXIT } from '../runtime/scan/verdict.js';
import type { InoqCommand } from './base.js';
import { Explain } from './explain.js';
import { Find } from './find.js';
import { Info } from './info.js';
import { LipeFind3 } from './lipe-find3.js';
import { LipeScan3 } from './lipe-scan3.js';
import { loadOptions } from './oclif/config.js';
import { printVersion } from './oclif/print.js';
import { suggestion } from '../runtime/text/suggestion.js';
import { Scan } from './scan.js';
import { Verify } from './verify.js';

/** package.json tells oclif of these. The original programs are commands under their own names. */
export const COMMANDS: Readonly<Record<string, Omit<typeof InoqCommand, 'prototype'>>> = {
  find: Find,
  explain: Explain,
  scan: Scan,
  info: Info,
  verify: Verify,
  lipe_find3: LipeFind3,
  lipe_scan3: LipeScan3,
};

function commandNamed(name: string | undefined): (typeof COMMANDS)[string] {
  const command = name !== undefined && Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined;
  if (command) return command;
  const names = Object.keys(COMMANDS).filter((id) => !COMMANDS[id]?.hidden);
  const choice = `the commands are ${names.join(', ')}; see --help`;
  if (name === undefined) throw new InoqError('usage', `no command given; ${choice}`);
  throw new InoqError('usage', `unknown command "${name}"; ${suggestion(name, names) ?? choice}`);
}

/** The command line as oclif is to see it. */
function arrange([name, ...rest]: readonly string[]): string[] {
  if (name === '-h' || name === '--help' || name === 'help')
    return rest[0] === undefined ? ['--help'] : arrange([rest[0], '--help']);
  // So that `inoq --dialect=lfs` can stand in for the word `lfs`.
  const [first] = rest;
  if (name === '--dialect' && first !== undefined) return arrange([`${name}=${first}`, ...rest.slice(1)]);
  if (name?.startsWith('--dialect=') && first?.startsWith('-') === false)
    return arrange([first, name, ...rest.slice(1)]);
  const words = commandNamed(name).arrange(rest);
  return [name ?? '', ...words];
}

function messagesOf(error: unknown): string[] {
  if (error instanceof ExpressionError) return error.diagnostics.map(formatDiagnostic);
  if (error instanceof InoqError || error instanceof PlanError || error instanceof CLIError)
    return [error.message];
  return [`internal error: ${messageOf(error)}`];
}

/** Gives the exit status, and never throws. */
export async function main(program: string, argv: readonly string[]): Promise<number> {
  try {
    const words = [...(program === 'inoq' ? [] : [program]), ...recoverArguments(argv)];
    if (words[0] === '-v' || words[0] === '--version') printVersion(program);
    const status = await run(arrange(words), loadOptions(program, COMMANDS));
    return typeof status === 'number' ? status : EXIT.complete;
  } catch (error) {
    // oclif's own handler would wrap the lines, and leave out the program's name that scripts look for.
    if (error instanceof ExitError) return error.oclif.exit ?? EXIT.complete;
    for (const message of messagesOf(error)) await say(standardStreams(program), message);
    return error instanceof InoqError && error.code === 'write' ? EXIT.incomplete : EXIT.refused;
  }
}

// Runs the programs that build a package.
import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** A program and its arguments. */
export type Command = readonly [string, ...string[]];

/** What the user can put right, so it is shown without a stack. */
export class PackagingError extends Error {}

export const isInstalled = (program: string): boolean =>
  program.includes('/')
    ? existsSync(program)
    : (process.env['PATH'] ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));

export function requireTool(program: string, remedy: string): void {
  if (!isInstalled(program)) throw new PackagingError(`${program} is not installed: ${remedy}`);
}

/** Returns what it printed. Its errors are shown only if it fails. */
export function run([program, ...args]: Command, options: SpawnSyncOptions = {}): string {
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    maxBuffer: Infinity,
    ...options,
    env: { ...process.env, LC_ALL: 'C', ...options.env },
    encoding: 'utf8',
  });
  if (error) throw new PackagingError(`cannot run ${program}: ${error.message}`);
  if (status !== 0) throw new PackagingError(`${[program, ...args].join(' ')} failed:\n${stderr || stdout}`);
  return stdout;
}

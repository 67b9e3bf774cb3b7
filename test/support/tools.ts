import { spawnSync, type SpawnSyncOptions } from 'node:child_process';

/** The environment for outside programs. An ordinary user's PATH often lacks e2fsprogs. */
export const toolEnv = (extra: NodeJS.ProcessEnv = {}): NodeJS.ProcessEnv => ({
  ...process.env,
  PATH: `${process.env.PATH ?? ''}:/usr/sbin:/sbin`,
  LC_ALL: 'C',
  ...extra,
});

export interface ToolOptions extends Pick<SpawnSyncOptions, 'cwd' | 'input' | 'env'> {
  /** The highest exit status that is no failure. */
  readonly tolerate?: number;
}

/** Runs a program to its end, and throws if it fails. */
export function tool(
  command: string,
  args: readonly string[],
  { tolerate = 0, env, ...options }: ToolOptions = {},
): { stdout: Buffer; stderr: string; status: number } {
  const result = spawnSync(command, args, { ...options, env: toolEnv(env), maxBuffer: 2 ** 31 });
  if (result.error) throw new Error(`cannot run ${command}: ${result.error.message}`);
  const stderr = result.stderr.toString();
  if (result.status === null || result.status > tolerate) {
    const output = result.stdout.subarray(-2000).toString();
    throw new Error(`${[command, ...args].join(' ')}: ${result.signal ?? result.status}\n${stderr}${output}`);
  }
  return { stdout: result.stdout, stderr, status: result.status };
}

export const hasTool = (name: string): boolean =>
  tool('sh', ['-c', 'command -v "$0"', name], { tolerate: 127 }).status === 0;

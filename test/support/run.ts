// Runs inoq for tests: in this process, which is quick, or as the built commands.
import { type ChildProcess, spawn, type StdioOptions } from 'node:child_process';
import { join } from 'node:path';
import { ExpressionError, sourceFromWords, toBytes } from '../../compiler/index.js';
import type { NativeSummary } from '../../runtime/addon/types.js';
import { parseNow } from '../../runtime/host/clock.js';
import { parseMountTable } from '../../runtime/devices/mount-table.js';
import { InoqError } from '../../runtime/base/errors.js';
import { find as runFind, type FindOptions as RuntimeOptions } from '../../runtime/find.js';
import type { RequestOptions } from '../../runtime/scan/request.js';

export const ROOT = join(import.meta.dirname, '../..');

export interface FindOptions
  extends Omit<RuntimeOptions, 'request' | 'mountTable'>, Omit<RequestOptions, 'now' | 'stats'> {
  /** Epoch seconds or ISO 8601, as for --now; a bigint is nanoseconds. */
  readonly now?: number | string | bigint;
  /** A mock of /proc/self/mountinfo. */
  readonly mountinfo?: string;
}

export interface FindResult {
  readonly stdout: Buffer;
  readonly stderr: string;
  readonly status: number;
  /** Reading it throws if nothing was scanned. */
  readonly summary: NativeSummary;
}

/** `inoq find` in this process. Strings hold bytes as grammar/bytes.ts describes. */
export async function find(
  devices: string | readonly string[],
  words: readonly string[] = [],
  options: FindOptions = {},
): Promise<FindResult> {
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  const streams = {
    program: 'inoq',
    stdout: (data: Buffer) => void stdout.push(data),
    stderr: (data: Buffer) => void stderr.push(data),
  };
  const { now, mountinfo } = options;
  const clock = now === undefined || typeof now === 'bigint' ? now : parseNow(String(now));
  try {
    const outcome = await runFind([devices].flat(), sourceFromWords(words), streams, {
      ...options,
      mountTable: mountinfo === undefined ? undefined : parseMountTable(mountinfo),
      request: { ...options, now: clock },
    });
    return { ...outcome, stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString() };
  } catch (error) {
    if (!(error instanceof InoqError || error instanceof ExpressionError)) throw error;
    const refusal = {
      stdout: Buffer.concat(stdout),
      stderr: `${Buffer.concat(stderr)}inoq: ${error.message}\n`,
      status: 2,
    };
    return Object.defineProperty(refusal, 'summary', {
      get() {
        throw error;
      },
    }) as FindResult;
  }
}

export interface CliOptions {
  readonly program?: 'inoq' | 'lipe_find3' | 'lipe_scan3';
  readonly input?: string | Uint8Array;
  /** Added to this process's environment. */
  readonly env?: NodeJS.ProcessEnv;
  readonly cwd?: string;
  /** A descriptor to use instead of a pipe. */
  readonly stdout?: number;
  readonly stderr?: number;
  /** A command that runs the program, such as `['strace', '-f']`. */
  readonly wrapper?: readonly string[];
}

export interface CliResult {
  readonly stdout: Buffer;
  readonly stderr: string;
  /** Null if a signal ended the process. */
  readonly status: number | null;
  readonly signal: NodeJS.Signals | null;
}

type Argument = string | Uint8Array;

/** Node passes only UTF-8 to a child, so other bytes go through the shell's quoting. */
function commandLine(words: readonly Argument[]): string[] {
  const bytes = words.map((word) => (typeof word === 'string' ? toBytes(word) : Buffer.from(word)));
  if (bytes.every((word) => Buffer.from(word.toString()).equals(word))) return bytes.map(String);
  const quoted = bytes.map((word) => `$'${word.toString('hex').replace(/../g, '\\x$&')}'`);
  return ['bash', '-c', `exec ${quoted.join(' ')}`];
}

/** Starts a built command, for tests that talk to it while it runs. */
export function startCli(args: readonly Argument[], options: CliOptions = {}): ChildProcess {
  const script = join(ROOT, 'bin', `${options.program ?? 'inoq'}.cjs`);
  const [command = '', ...rest] = commandLine([
    ...(options.wrapper ?? []),
    process.execPath,
    script,
    ...args,
  ]);
  const stdio: StdioOptions = ['pipe', options.stdout ?? 'pipe', options.stderr ?? 'pipe'];
  // Loading extra certificates doubles the time that Node takes to start.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...options.env };
  const child = spawn(command, rest, { cwd: options.cwd, env, stdio });
  // The command may end without reading its input.
  child.stdin?.on('error', () => undefined).end(options.input);
  return child;
}

/** Collects the rest of a command's output, and its end. */
export function finished(child: ChildProcess): Promise<CliResult> {
  const stdout: Buffer[] = [];
  const stderr: Buffer[] = [];
  child.stdout?.on('data', (data: Buffer) => stdout.push(data));
  child.stderr?.on('data', (data: Buffer) => stderr.push(data));
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => {
      resolve({ stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr).toString(), status, signal });
    });
  });
}

/** A built command, to its end. Arguments may hold bytes that are not UTF-8. */
export const cli = (args: readonly Argument[], options: CliOptions = {}): Promise<CliResult> =>
  finished(startCli(args, options));

// ClusterShell's programs as child processes.
import {
  type ChildProcessWithoutNullStreams,
  spawn,
  spawnSync,
  type SpawnSyncReturns,
} from 'node:child_process';
import { createInterface } from 'node:readline';
import { codeOf, InoqError } from '../base/errors.js';

const cannotRun = (program: string, cause: Error): string =>
  codeOf(cause) === 'ENOENT'
    ? `--nodes needs ClusterShell, and ${program} is not in PATH; install the package clustershell`
    : `cannot run ${program}: ${cause.message}`;

/** Resolves ranges, groups and set operations as clush does. */
export function expandNodes(set: string): string[] {
  if (set.trim() === '' || set.startsWith('-'))
    throw new InoqError('usage', `--nodes: "${set}" is no node set`);
  const expand = (program: string): SpawnSyncReturns<string> =>
    spawnSync(program, ['--expand', '--', set], { encoding: 'utf8' });
  const first = expand('cluset');
  // Its only name before 1.7.3.
  const { error, status, stdout, stderr } = codeOf(first.error) === 'ENOENT' ? expand('nodeset') : first;
  if (error) throw new InoqError('usage', cannotRun('cluset', error), { cause: error });
  if (status !== 0) throw new InoqError('usage', `--nodes: ${stderr.trim().replace(/\s*\n\s*/g, '; ')}`);
  const nodes = stdout.split(/\s+/).filter(Boolean);
  if (nodes.length === 0) throw new InoqError('usage', `--nodes: there is no node in ${set}`);
  // ssh would take it for an option.
  const odd = nodes.find((node) => node.startsWith('-'));
  if (odd !== undefined) throw new InoqError('usage', `--nodes: "${odd}" is no host name`);
  return nodes;
}

/** One run of the remote command on one node. It carries lines of text. */
export interface Connection {
  /** The line has no newline. */
  write(line: string): void;
  endInput(): void;
  /** Ends ssh. No event follows. */
  drop(): void;
}

/** The command's exit status, or why ClusterShell has none. */
export type Ending = number | string;

export interface ConnectionEvents {
  line(line: string): void;
  /** A line on the standard error of the command, or of ssh. */
  complaint(line: string): void;
  end(ending: Ending): void;
}

export const TIMED_OUT = 'the command_timeout of clush.conf has run out';

export function clushArguments(nodes: readonly string[], command: string): string[] {
  // All connections must run at once, and a node may get a second. The rest fixes the form of the output.
  const settings = [`fanout=${2 * nodes.length}`, 'color=never', 'verbosity=1', 'maxrc=no'];
  return [...settings.flatMap((setting) => ['-O', setting]), '--color=never', '-w', nodes.join(), command];
}

export interface ProcessEvents {
  line(line: string): void;
  /** Returns whether the line was meant for the listener, and is no remark of the program's own. */
  complaint?(line: string): boolean;
  /** `reason` quotes the last thing that the program said for itself. */
  end(reason: string): void;
}

/** clush or the driver, in a process group with its ssh processes. */
export class ClushProcess {
  private readonly child: ChildProcessWithoutNullStreams;
  private hasEnded = false;

  constructor(program: string, args: readonly string[], events: ProcessEvents) {
    this.child = spawn(program, args, {
      env: { ...process.env, PYTHONUNBUFFERED: '1' },
      // Ctrl-C is for this process, which then ends the others in order.
      detached: true,
    });
    let remark: string | undefined;
    createInterface(this.child.stdout).on('line', (line) => {
      if (!this.hasEnded) events.line(line);
    });
    createInterface(this.child.stderr).on('line', (line) => {
      if (!this.hasEnded && !events.complaint?.(line) && line.trim() !== '') remark = line;
    });
    this.child.stdin.on('error', () => undefined);
    this.child.on('error', (error) => (remark = cannotRun(program, error)));
    this.child.on('exit', this.killGroup);
    this.child.on('close', () => {
      if (this.hasEnded) return;
      this.hasEnded = true;
      events.end(`clush ended early${remark === undefined ? '' : ` (${remark})`}`);
    });
  }

  write(text: string): void {
    if (this.child.stdin.writable) this.child.stdin.write(text);
  }

  endInput(): void {
    this.child.stdin.end();
  }

  /** No event follows. */
  kill(): void {
    this.hasEnded = true;
    if (this.child.exitCode === null && this.child.signalCode === null) this.killGroup();
    for (const stream of this.child.stdio) stream?.destroy();
  }

  private readonly killGroup = (): void => {
    try {
      if (this.child.pid !== undefined) process.kill(-this.child.pid, 'SIGKILL');
    } catch (error) {
      if (codeOf(error) !== 'ESRCH') throw error;
    }
  };
}

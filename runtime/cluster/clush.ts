// ClusterShell as a child process: one command on every node, its input copied to all, its output line by line.
import { type ChildProcessWithoutNullStreams, spawn, spawnSync } from 'node:child_process';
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
  const { error, status, stdout, stderr } = spawnSync('cluset', ['--expand', '--', set], {
    encoding: 'utf8',
  });
  if (error) throw new InoqError('usage', cannotRun('cluset', error), { cause: error });
  if (status !== 0) throw new InoqError('usage', `--nodes: ${stderr.trim().replace(/\s*\n\s*/g, '; ')}`);
  const nodes = stdout.split(/\s+/).filter(Boolean);
  if (nodes.length === 0) throw new InoqError('usage', `--nodes: there is no node in ${set}`);
  // ssh would take it for an option.
  const odd = nodes.find((node) => node.startsWith('-'));
  if (odd !== undefined) throw new InoqError('usage', `--nodes: "${odd}" is no host name`);
  return nodes;
}

export interface ClushEvents {
  line(node: string, line: string): void;
  /** A line on the standard error of the command, or of ssh. */
  complaint(node: string, line: string): void;
  /** Only for a status other than 0. */
  exit(node: string, status: number): void;
  /** `remark` is the last thing that clush said for itself. */
  end(remark: string | undefined): void;
}

export class Clush {
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly ended: Promise<void>;

  constructor(nodes: readonly string[], command: string, events: ClushEvents) {
    // The nodes wait for each other, so all must run at once. The rest fixes the form of the output.
    const settings = [`fanout=${nodes.length}`, 'color=never', 'verbosity=1', 'maxrc=no'];
    const options = [...settings.flatMap((setting) => ['-O', setting]), '--color=never'];
    this.child = spawn('clush', [...options, '-w', nodes.join(), command], {
      env: { ...process.env, PYTHONUNBUFFERED: '1' },
      // Ctrl-C is for this process, which then ends the others in order.
      detached: true,
    });
    const known = new Set(nodes);
    const labelled = (line: string): [string, string] | undefined => {
      const node = line.slice(0, Math.max(line.indexOf(': '), 0));
      return known.has(node) ? [node, line.slice(node.length + 2)] : undefined;
    };
    let remark: string | undefined;
    createInterface(this.child.stdout).on('line', (line) => {
      const parts = labelled(line);
      if (parts) events.line(...parts);
    });
    createInterface(this.child.stderr).on('line', (line) => {
      const [, node, status] = /^clush: (\S+): exited with exit code (\d+)$/.exec(line) ?? [];
      const parts = labelled(line);
      if (node !== undefined) events.exit(node, Number(status));
      else if (parts) events.complaint(...parts);
      else if (line.trim() !== '') remark = line;
    });
    this.child.stdin.on('error', () => undefined);
    this.child.on('error', (error) => (remark = cannotRun('clush', error)));
    this.ended = new Promise((resolve) => {
      this.child.on('close', () => {
        events.end(remark);
        resolve();
      });
    });
  }

  write(text: string): void {
    if (this.child.stdin.writable) this.child.stdin.write(text);
  }

  /** Ends the commands' input. If they have not ended in time, ends clush and its connections. */
  async close(patienceMilliseconds: number): Promise<void> {
    this.child.stdin.end();
    const timer = setTimeout(() => {
      this.kill();
    }, patienceMilliseconds);
    await this.ended;
    clearTimeout(timer);
  }

  private kill(): void {
    try {
      if (this.child.pid !== undefined) process.kill(-this.child.pid, 'SIGKILL');
    } catch (error) {
      if (codeOf(error) !== 'ESRCH') throw error;
    }
    this.child.stdout.destroy();
    this.child.stderr.destroy();
  }
}

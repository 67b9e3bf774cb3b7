// The Guile process.
import { type ChildProcess, spawn } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Duplex, Readable } from 'node:stream';
import { packageRoot } from '../addon/load.js';
import { InoqError, reasonOf } from '../base/errors.js';
import { Channel } from './channel.js';

/** As Debian, Red Hat and others name it, the fastest first. */
const NAMES = ['guile-3.0', 'guile3.0', 'guile', 'guile-2.2', 'guile2.2', 'guile-2.0'];
const GRACE_MILLISECONDS = 300;

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

const missing = (problem: string): InoqError =>
  new InoqError(
    'script',
    `Scheme needs GNU Guile 2.0 or later, and ${problem}. Install it with "apt install guile-3.0" or "dnf install guile", or name it in INOQ_GUILE. JavaScript needs no Guile: see --language`,
  );

function findGuile(): string {
  const { INOQ_GUILE: chosen, PATH = '' } = process.env;
  if (chosen) return chosen;
  const folders = PATH.split(delimiter).filter((folder) => folder !== '');
  const found = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
  if (found === undefined) throw missing('there is none in PATH');
  return found;
}

export interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

export class Guile {
  readonly channel: Channel;
  /** Rejects if it could not be started. */
  readonly exited: Promise<Exit>;
  private readonly child: ChildProcess;

  /**
   * Unless it needs the terminal, it leads a process group, so that the commands it starts can be ended with it.
   * `input` takes the place of standard input.
   */
  constructor(
    private readonly needsTerminal: boolean,
    input?: Readable,
  ) {
    const program = findGuile();
    // Nothing is compiled, so no cache is needed and none can be stale.
    const args = ['--no-auto-compile', '-L', join(packageRoot(), 'scheme'), '-c', '((@ (inoq main) main))'];
    const child = (this.child = spawn(program, args, {
      detached: !needsTerminal,
      env: { ...process.env, GUILE_INSTALL_LOCALE: '0' },
      stdio: [input ? 'pipe' : 'inherit', 'inherit', 'inherit', 'pipe'],
    }));
    if (child.stdin) input?.pipe(child.stdin.on('error', () => undefined));
    this.channel = new Channel(child.stdio[3] as Duplex);
    this.exited = new Promise((resolve, reject) => {
      child.on('error', (cause) => {
        reject(missing(`${program} cannot be started: ${reasonOf(cause)}`));
      });
      child.on('exit', (code, signal) => {
        resolve({ code, signal });
      });
    });
  }

  /** Ends it, and what it has started. */
  async end(): Promise<void> {
    this.kill('SIGTERM');
    const timer = setTimeout(() => {
      this.kill('SIGKILL');
    }, GRACE_MILLISECONDS);
    await this.exited.catch(() => undefined);
    clearTimeout(timer);
    this.kill('SIGKILL');
  }

  private kill(signal: NodeJS.Signals): void {
    const { pid } = this.child;
    try {
      if (this.needsTerminal) this.child.kill(signal);
      else if (pid !== undefined) process.kill(-pid, signal);
    } catch {
      // They have all ended.
    }
  }
}

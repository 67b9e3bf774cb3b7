// Connections that each have their own input, which a clush for many nodes does not offer. One driver serves all of
// them. Where it cannot, because clush is a wrapper or goes through gateways, each connection gets a whole clush.
import { spawnSync } from 'node:child_process';
import { accessSync, constants, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { clushArguments, ClushProcess, type Connection, type ConnectionEvents, TIMED_OUT } from './clush.js';
import { DRIVER } from './driver.js';

export interface Switchboard {
  /** For --debug-scan. */
  readonly description: string;
  open(node: string, events: ConnectionEvents): Connection;
  /** Drops all connections. */
  close(): void;
}

/** The words of the `#!` line of the clush in PATH, if that is a Python program. */
function pythonOfClush(): string[] | undefined {
  for (const directory of (process.env['PATH'] ?? '').split(delimiter)) {
    try {
      const path = join(directory, 'clush');
      accessSync(path, constants.X_OK);
      const [, words] = /^#!(.*python.*)/.exec(readFileSync(path, 'utf8')) ?? [];
      return words?.trim().split(/\s+/);
    } catch {
      // As for a shell, the search goes on.
    }
  }
  return undefined;
}

class Driver implements Switchboard {
  readonly description = 'one ClusterShell process for all nodes';
  private readonly process: ClushProcess;
  private readonly listeners = new Map<string, ConnectionEvents>();
  private opened = 0;
  private ending: string | undefined;

  constructor([python = '', ...flags]: string[], args: string[], started: (works: boolean) => void) {
    this.process = new ClushProcess(python, [...flags, '-c', DRIVER, ...args], {
      line: (line) => {
        const [start = '', key = '', verb] = /^(\S+) (\w+) /.exec(line) ?? [];
        if (verb === 'ready') started(true);
        else this.deliver(key, verb, line.slice(start.length));
      },
      end: (reason) => {
        started(false);
        this.ending = reason;
        for (const events of this.listeners.values()) events.end(reason);
      },
    });
  }

  open(node: string, events: ConnectionEvents): Connection {
    const key = String(this.opened++);
    const order = (verb: string, text = '-'): void => {
      if (this.listeners.has(key)) this.process.write(`${key} ${verb} ${text}\n`);
    };
    this.listeners.set(key, events);
    order('open', node);
    const { ending } = this;
    if (ending !== undefined)
      setImmediate(() => {
        events.end(ending);
      });
    return {
      write: (line) => {
        order('line', line);
      },
      endInput: () => {
        order('eof');
      },
      drop: () => {
        order('drop');
        this.listeners.delete(key);
      },
    };
  }

  close(): void {
    this.process.kill();
  }

  private deliver(key: string, verb: string | undefined, text: string): void {
    const events = this.listeners.get(key);
    if (verb === 'out') events?.line(text);
    else if (verb === 'err') events?.complaint(text);
    else if (verb === 'end') {
      this.listeners.delete(key);
      events?.end(text === 'timeout' ? TIMED_OUT : Number(text));
    }
  }
}

/** Up to 1.8.3, clush passes its input on only in whole blocks of this size. */
const OLD_BLOCK_BYTES = 64 * 1024;

function readsWholeBlocks(): boolean {
  const { error, stdout } = spawnSync('clush', ['--version'], { encoding: 'utf8' });
  return !error && / 1\.(?:[0-7]\b|8(?:\.[0-3])?$)/m.test(stdout);
}

class OwnClush implements Connection {
  private readonly process: ClushProcess;
  private written = 0;

  constructor(
    node: string,
    command: string,
    private readonly fillsBlocks: boolean,
    events: ConnectionEvents,
  ) {
    const label = `${node}: `;
    let ending: number | string | undefined;
    // A prompt would take its password from the input.
    this.process = new ClushProcess(
      'clush',
      ['-O', 'password_prompt=no', ...clushArguments([node], command)],
      {
        line: (line) => {
          if (line.startsWith(label)) events.line(line.slice(label.length));
        },
        complaint: (line) => {
          const [, status] = /^clush: \S+: exited with exit code (\d+)$/.exec(line) ?? [];
          if (status !== undefined) ending = Number(status);
          else if (/^clush: \S+: command timeout$/.test(line)) ending = TIMED_OUT;
          else if (line.startsWith(label)) events.complaint(line.slice(label.length));
          else return false;
          return true;
        },
        end: (reason) => {
          events.end(ending ?? reason);
        },
      },
    );
  }

  write(line: string): void {
    if (this.fillsBlocks && this.written === 0) setImmediate(this.fillBlock);
    this.written += Buffer.byteLength(line) + 1;
    this.process.write(`${line}\n`);
  }

  endInput(): void {
    this.process.endInput();
  }

  drop(): void {
    this.process.kill();
  }

  private readonly fillBlock = (): void => {
    const room = OLD_BLOCK_BYTES - (this.written % OLD_BLOCK_BYTES);
    this.written = 0;
    this.process.write(`${'#'.repeat(room - 1)}\n`);
  };
}

function clushForEach(command: string): Switchboard {
  const fillsBlocks = readsWholeBlocks();
  const connections: Connection[] = [];
  return {
    description: 'one clush for each node',
    open(node, events) {
      const connection = new OwnClush(node, command, fillsBlocks, events);
      connections.push(connection);
      return connection;
    },
    close() {
      for (const connection of connections) connection.drop();
    },
  };
}

export async function openSwitchboard(nodes: readonly string[], command: string): Promise<Switchboard> {
  const python = pythonOfClush();
  const driver = await new Promise<Driver | undefined>((resolve) => {
    const started: Driver | undefined =
      python &&
      new Driver(python, clushArguments(nodes, command), (works) => {
        resolve(works ? started : undefined);
      });
    if (!started) resolve(undefined);
  });
  return driver ?? clushForEach(command);
}

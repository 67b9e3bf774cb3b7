// The nodes of one run, from the login to the parting.
import { Condition } from '../base/condition.js';
import { InoqError } from '../base/errors.js';
import { accountOracle } from './accounts.js';
import { expandNodes } from './clush.js';
import type { LoginTrial } from './login.js';
import { ClusterNode } from './node.js';
import { HEARTBEAT_MILLISECONDS, remoteCommand } from './protocol.js';
import { openSwitchboard, type Switchboard } from './switchboard.js';

const MIB = 1024 * 1024;
const SILENCE_SECONDS = 60;
/** Some logins wait 25 seconds for a service that is down, and then go on. Many at once take longer. */
const LOGIN_SECONDS = 30;
/** How long the nodes get to stop and say so; after a signal, less than the time that this process has left. */
const PARTING_MILLISECONDS = { usual: 5000, afterSignal: 600 };

export interface ClusterOptions {
  readonly signal?: AbortSignal | undefined;
  /** Lets the nodes write there. It must have passed `checkedDirectory`. */
  readonly outputDirectory?: string | undefined;
  /** A node that has lost power closes no connection. It is given up after so long without a word. */
  readonly silenceSeconds?: number | undefined;
}

export class Cluster {
  readonly nodes: readonly ClusterNode[];
  private readonly news = new Condition();
  private readonly watchdog: NodeJS.Timeout;
  private closing: Promise<void> | undefined;

  private constructor(
    names: readonly string[],
    fsname: string,
    private readonly switchboard: Switchboard,
    private readonly options: ClusterOptions,
  ) {
    const setting = {
      switchboard,
      fsname,
      window: Math.min(Math.max(Math.floor((64 * MIB) / names.length), MIB / 4), 2 * MIB),
      silenceSeconds: options.silenceSeconds ?? SILENCE_SECONDS,
      loginSeconds: LOGIN_SECONDS + Math.floor(names.length / 2),
      trials: new Set<LoginTrial>(),
      answer: accountOracle(),
      changed: () => {
        this.news.changed();
      },
    };
    this.nodes = names.map((name) => new ClusterNode(name, setting));
    this.watchdog = setInterval(() => {
      for (const node of this.nodes) node.beat();
    }, HEARTBEAT_MILLISECONDS);
    options.signal?.addEventListener('abort', this.abort);
    if (options.signal?.aborted) this.abort();
  }

  /** Returns once every node of the set has told its targets of that file system, or is lost. Close it afterwards. */
  static async connect(set: string, fsname: string, options: ClusterOptions = {}): Promise<Cluster> {
    const names = expandNodes(set);
    const cluster = new Cluster(
      names,
      fsname,
      await openSwitchboard(names, remoteCommand(options.outputDirectory)),
      options,
    );
    await cluster.news.until(() => cluster.nodes.every(({ inventory, loss }) => inventory ?? loss));
    if (!cluster.isClosed) return cluster;
    await cluster.close();
    throw new InoqError('aborted', 'the scan was stopped');
  }

  get present(): ClusterNode[] {
    return this.nodes.filter(({ loss }) => loss === undefined);
  }

  /** A line for each of the other nodes, with the reason. */
  get losses(): string[] {
    return this.nodes.flatMap(({ name, loss }) => (loss === undefined ? [] : `${name}: ${loss}`));
  }

  get isClosed(): boolean {
    return this.closing !== undefined;
  }

  /** For --debug-scan. */
  trafficLines(): string[] {
    return [
      `transport: ${this.switchboard.description}`,
      ...this.nodes.map(
        ({ name, traffic: { sent, received } }) =>
          `traffic of ${name}: ${sent.data} bytes to it, ${received.data} from it; on the wire ${sent.wire} and ${received.wire}`,
      ),
    ];
  }

  /** Stops the nodes. Their calls throw a NodeLoss; those that are quick about it still leave their results. */
  close(): Promise<void> {
    return (this.closing ??= this.part());
  }

  private async part(): Promise<void> {
    const { signal } = this.options;
    clearInterval(this.watchdog);
    signal?.removeEventListener('abort', this.abort);
    for (const node of this.nodes) node.dismiss();
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      this.news.until(() => this.nodes.every(({ loss }) => loss !== undefined)),
      new Promise((resume) => {
        timer = setTimeout(resume, PARTING_MILLISECONDS[signal?.aborted ? 'afterSignal' : 'usual']);
      }),
    ]);
    clearTimeout(timer);
    this.switchboard.close();
  }

  private readonly abort = (): void => void this.close();
}

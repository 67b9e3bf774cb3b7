// The conversation with all nodes, through one clush. Each direction has a window of bytes under way, so clush is
// always read and never holds more than the windows, however slow the reader or a node may be.
import type { NativeChunk } from '../addon/types.js';
import { Clush } from './clush.js';
import { Condition } from '../base/condition.js';
import { linesOf, parseLine, type Piece } from './frames.js';
import { ClusterNode } from './node.js';
import { HEARTBEAT_MILLISECONDS, type Order, RELEASE, REMOTE_COMMAND, type Reply } from './protocol.js';

const MIB = 1024 * 1024;
const SILENCE_SECONDS = 60;
/** How long the nodes get to stop and say so; after a signal, less than the time that this process has left. */
const PARTING_MILLISECONDS = { usual: 5000, afterSignal: 600 };

/** Without a chunk, it says that the node is lost. */
export interface Arrival<Chunk> {
  readonly node: ClusterNode;
  readonly chunk?: Chunk;
}

export interface ClusterOptions {
  readonly signal?: AbortSignal | undefined;
  /** A node that has lost power closes no connection. It is given up after so long without a word. */
  readonly silenceSeconds?: number | undefined;
}

export class Cluster {
  readonly nodes: readonly ClusterNode[];
  /** For each node, and each direction. */
  readonly window: number;
  private readonly clush: Clush;
  private readonly news = new Condition();
  private readonly watchdog: NodeJS.Timeout;
  private waiting: Arrival<Piece<Omit<NativeChunk, 'data'>>>[] = [];
  private sent = 0;
  private closing: Promise<void> | undefined;

  constructor(
    names: readonly string[],
    private readonly options: ClusterOptions,
  ) {
    this.nodes = names.map((name) => new ClusterNode(name));
    this.window = Math.min(Math.max(Math.floor((64 * MIB) / names.length), MIB / 4), 2 * MIB);
    const byName = new Map(this.nodes.map((node) => [node.name, node]));
    this.clush = new Clush(names, REMOTE_COMMAND, {
      line: (name, line) => {
        const [node, piece] = [byName.get(name), parseLine<Reply>(line)];
        if (node && piece && node.loss === undefined) this.receive(node, piece);
      },
      complaint: (name, line) => byName.get(name)?.noteComplaint(line),
      exit: (name, status) => {
        const node = byName.get(name);
        // Its last words come through another pipe, which is to be read first.
        if (node) setImmediate(this.lose, node, node.explainExit(status));
      },
      end: (remark) => {
        const reason = `clush ended early${remark === undefined ? '' : ` (${remark})`}`;
        for (const node of this.nodes) setImmediate(this.lose, node, reason);
      },
    });
    this.watchdog = setInterval(this.countSilence, HEARTBEAT_MILLISECONDS);
    options.signal?.addEventListener('abort', this.abort);
  }

  get isClosed(): boolean {
    return this.closing !== undefined;
  }

  /** Returns once every node has given its inventory or is lost. */
  async survey(fsname: string): Promise<void> {
    await this.tell({ kind: 'survey', release: RELEASE, fsname });
    await this.news.until(() => this.isSettled());
  }

  /** To all nodes. With data, it waits for the slowest, and no other such call may be under way. */
  async tell(order: Order, data?: Uint8Array): Promise<void> {
    const hasRoom = (node: ClusterNode): boolean =>
      node.loss !== undefined || this.sent - node.received < this.window;
    for (const { text, weight } of linesOf(order, data)) {
      if (weight > 0) await this.news.until(() => this.isClosed || this.nodes.every(hasRoom));
      this.sent += weight;
      this.clush.write(text);
    }
  }

  /** Whole chunks and losses, in order, until no node is busy. */
  async *arrivals(): AsyncGenerator<Arrival<NativeChunk>, void> {
    for (;;) {
      await this.news.until(() => this.waiting.length > 0 || this.isSettled());
      if (this.waiting.length === 0) return;
      for (const { node, chunk: piece } of this.waiting.splice(0)) {
        if (this.isClosed) return;
        if (!piece) {
          yield { node };
          continue;
        }
        const data = node.assembler.add(piece);
        if (data) yield { node, chunk: { stream: piece.header.stream, index: piece.header.index, data } };
        await this.acknowledge(node, piece.data.length);
      }
    }
  }

  /** Stops the nodes. Those that are quick about it still leave their summaries. */
  close(): Promise<void> {
    clearInterval(this.watchdog);
    this.options.signal?.removeEventListener('abort', this.abort);
    this.closing ??= this.clush.close(
      PARTING_MILLISECONDS[this.options.signal?.aborted ? 'afterSignal' : 'usual'],
    );
    this.waiting = [];
    this.news.changed();
    return this.closing;
  }

  private readonly abort = (): void => void this.close();

  private async acknowledge(node: ClusterNode, bytes: number): Promise<void> {
    node.taken += bytes;
    if (node.taken - node.acknowledged < this.window / 4) return;
    node.acknowledged = node.taken;
    await this.tell({ kind: 'taken', id: node.id, bytes: node.taken });
  }

  private isSettled(): boolean {
    return this.isClosed || this.nodes.every((node) => node.loss !== undefined || !node.isBusy);
  }

  private readonly lose = (node: ClusterNode, reason: string): void => {
    if (this.isClosed || node.loss !== undefined) return;
    node.loss = reason;
    this.waiting.push({ node });
    this.news.changed();
  };

  /** By beats and not by the clock, so that the time for which this process was suspended does not count. */
  private readonly countSilence = (): void => {
    const { silenceSeconds = SILENCE_SECONDS } = this.options;
    for (const node of this.nodes) {
      if (++node.silentBeats * HEARTBEAT_MILLISECONDS > silenceSeconds * 1000)
        this.lose(node, `no answer for ${silenceSeconds} seconds`);
    }
  };

  private receive(node: ClusterNode, piece: Piece<Reply>): void {
    const reply = piece.header;
    node.silentBeats = 0;
    switch (reply.kind) {
      case 'hello':
        node.isBusy = false;
        node.id = reply.id;
        if (reply.release === RELEASE) node.inventory = reply.inventory;
        else this.lose(node, `runs inoq ${reply.release}, which is incompatible with this host's ${RELEASE}`);
        break;
      case 'alive':
        node.received = reply.received;
        if (node.isBusy) node.progress = reply.progress ?? node.progress;
        break;
      case 'chunk':
        if (!this.isClosed) this.waiting.push({ node, chunk: { ...piece, header: reply } });
        break;
      case 'done':
        node.isBusy = false;
        node.summary = reply.summary;
        if (reply.summary.ending === 'failed') this.lose(node, 'its scan failed');
        break;
      case 'failed':
        this.lose(node, reply.message);
    }
    this.news.changed();
  }
}

// The rounds of a run. Before they scan, the nodes tell each other what they lack, and then what they know of it.
import type { Plan } from '../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import type { Progress } from '../scan/native-run.js';
import type { Assignment } from './assignment.js';
import type { Cluster } from './cluster.js';
import type { ClusterNode } from './node.js';
import type { Role, RoundMode, Task } from './protocol.js';
import { addSummaries, NOTHING, preparationOf } from './summaries.js';

type Attrs = Plan['requiredAttrs'];

const FROM_SHARDS: Attrs = ['size', 'nlink', 'times', 'entries'];

const FROM_OWNERS: Attrs = ['lov', 'som', 'hsm'];

/** Whether a file's record can need what another MDT knows by FID: its names, or an object's file. */
export const asksMdts = (attrs: Attrs, role: Role): boolean =>
  attrs.some((attr) => attr === 'name' || attr === 'path' || (role === 'ost' && FROM_OWNERS.includes(attr)));

export interface Round<Node> {
  readonly mode: RoundMode;
  readonly nodes: readonly Node[];
}

/** Leaves out the rounds that cannot change the answer. */
export function chooseRounds<Node>(
  assigned: readonly Assignment<Node>[],
  role: Role,
  attrs: Attrs,
  last: 'scan' | 'relay',
): Round<Node>[] {
  const holding = (wanted?: Role): Node[] => [
    ...new Set(assigned.filter((one) => one.role === (wanted ?? one.role)).map(({ node }) => node)),
  ];
  const shares = holding().length > 1 && holding('mdt').length > 0;
  const rounds: Round<Node>[] = [];
  if (shares && asksMdts(attrs, role)) rounds.push({ mode: 'wanted', nodes: holding() });
  const mergesShards = role === 'mdt' && attrs.some((attr) => FROM_SHARDS.includes(attr));
  if (shares && (asksMdts(attrs, role) || mergesShards))
    rounds.push({ mode: 'export', nodes: holding('mdt') });
  return [...rounds, { mode: last, nodes: holding(role) }];
}

/** The chunks of all nodes, as if from one scan. A node that is lost becomes an `error` chunk. */
export class Rounds implements AsyncIterable<NativeChunk> {
  private readonly lost = new Set<ClusterNode>();
  private readonly finished = { done: 0, rounds: 0 };
  private total = NOTHING;
  private tasks = new Map<ClusterNode, Task>();
  private isLast = false;

  constructor(
    private readonly cluster: Cluster,
    private readonly assigned: readonly Assignment<ClusterNode>[],
    private readonly role: Role,
    private readonly rounds: readonly Round<ClusterNode>[],
  ) {}

  get hasLosses(): boolean {
    return this.lost.size > 0;
  }

  /** Once the loop is over and the cluster is closed. */
  get summary(): NativeSummary {
    let total = this.total;
    for (const [{ summary }, { quiet }] of this.tasks)
      if (summary) total = addSummaries(total, this.isLast ? summary : preparationOf(summary, quiet));
    return total;
  }

  /** Each round to come is taken to be as long as this one. */
  progress(): Progress {
    const sum = (key: keyof Progress): number =>
      [...this.tasks.keys()].reduce((total, { summary, progress }) => {
        if (!summary) return total + (progress?.[key] ?? 0);
        return total + (key === 'inodes' ? summary.inodes : summary.bytesRead);
      }, 0);
    const { done, rounds } = this.finished;
    return {
      done: done + sum('done'),
      total: done + sum('total') * (this.rounds.length - rounds),
      inodes: sum('inodes'),
    };
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<NativeChunk, void> {
    for (const [index, round] of this.rounds.entries()) {
      if (this.cluster.isClosed) return;
      this.total = this.summary;
      Object.assign(this.finished, { done: this.total.bytesRead, rounds: index });
      await this.start(round, this.rounds.slice(index + 1));
      yield* this.newLosses(round.nodes);
      for await (const { node, chunk } of this.cluster.arrivals()) {
        if (!chunk) yield* this.newLosses([node]);
        else if (chunk.stream === 'directories') await this.cluster.tell({ kind: 'exchange' }, chunk.data);
        else if (chunk.stream !== 'warning' && chunk.stream !== 'error') yield chunk;
        else yield { ...chunk, data: Buffer.concat([Buffer.from(`${node.name}: `), chunk.data]) };
      }
    }
  }

  private async start(
    { mode, nodes }: Round<ClusterNode>,
    later: readonly Round<ClusterNode>[],
  ): Promise<void> {
    this.isLast = later.length === 0;
    this.tasks = new Map();
    for (const node of nodes) {
      const devices = this.assigned
        .filter((one) => one.node === node && (mode !== 'export' || one.role === 'mdt'))
        .map(({ offer, role }) => ({ path: offer.path, listed: role === this.role }));
      this.tasks.set(node, { devices, quiet: later.some((round) => round.nodes.includes(node)) });
      Object.assign(node, { isBusy: true, summary: undefined, progress: undefined });
    }
    const present = [...this.tasks].filter(([{ loss }]) => loss === undefined);
    const tasks = Object.fromEntries(present.map(([{ id }, task]) => [id, task]));
    await this.cluster.tell({ kind: 'run', mode, tasks });
    await this.cluster.tell({ kind: 'keep', ids: later[0]?.nodes.map(({ id }) => id) ?? [] });
  }

  /** A node that has done its part is missed only if a later round needs it. */
  private *newLosses(nodes: readonly ClusterNode[]): Generator<NativeChunk> {
    for (const node of nodes) {
      const isDone = !node.isBusy && node.summary?.ending !== 'failed';
      if (node.loss === undefined || isDone || this.lost.has(node)) continue;
      this.lost.add(node);
      const targets = this.assigned.filter((one) => one.node === node).map(({ offer }) => offer.name);
      const message = `${node.name}: ${node.loss}; the answer is incomplete for ${targets.join(', ')}`;
      yield { stream: 'error', index: 0, data: Buffer.from(message) };
    }
  }
}

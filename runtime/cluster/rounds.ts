// The rounds of a run. Before they scan, the nodes tell each other what they lack, and then what they know of it.
import type { Plan } from '../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import type { Progress } from '../scan/native-run.js';
import type { Share } from './placement.js';
import type { Role } from './protocol.js';
import type { RoundMode } from './scan-request.js';
import { type ScanJob, ScanRound } from './scan-round.js';
import { addSummaries, NOTHING, preparationOf } from './summaries.js';

type Attrs = Plan['requiredAttrs'];

const FROM_SHARDS: Attrs = ['size', 'nlink', 'times', 'entries'];

const FROM_OWNERS: Attrs = ['lov', 'som', 'hsm'];

/** Whether a file's record can need what another MDT knows by FID: its names, or an object's file. */
export const asksMdts = (attrs: Attrs, role: Role): boolean =>
  attrs.some((attr) => attr === 'name' || attr === 'path' || (role === 'ost' && FROM_OWNERS.includes(attr)));

export interface Round {
  readonly mode: RoundMode;
  readonly shares: readonly Share[];
}

/** Leaves out the rounds that cannot change the answer. */
export function chooseRounds(
  shares: readonly Share[],
  role: Role,
  attrs: Attrs,
  last: 'scan' | 'relay',
): Round[] {
  const holding = (wanted: Role): Share[] =>
    shares.filter(({ targets }) => targets.some((target) => target.role === wanted));
  const exchanges = shares.length > 1 && holding('mdt').length > 0;
  const rounds: Round[] = [];
  if (exchanges && asksMdts(attrs, role)) rounds.push({ mode: 'wanted', shares });
  const mergesShards = role === 'mdt' && attrs.some((attr) => FROM_SHARDS.includes(attr));
  if (exchanges && (asksMdts(attrs, role) || mergesShards))
    rounds.push({ mode: 'export', shares: holding('mdt') });
  return [...rounds, { mode: last, shares: holding(role) }];
}

/** The chunks of all nodes, as if from one scan. */
export class Rounds implements AsyncIterable<NativeChunk> {
  private readonly begun: ScanRound[] = [];

  constructor(
    private readonly job: ScanJob,
    private readonly role: Role,
    private readonly rounds: readonly Round[],
  ) {}

  /** Once the loop is over and the cluster is closed. */
  get summary(): NativeSummary {
    const parts = this.begun.flatMap((round, index) =>
      round.summaries.map(({ share, summary }) =>
        index === this.rounds.length - 1 ? summary : preparationOf(summary, this.isReadAfter(index, share)),
      ),
    );
    return parts.reduce(addSummaries, NOTHING);
  }

  /** Each round to come is taken to be as long as this one. */
  progress(): Progress {
    const all = this.begun.map((round) => round.progress());
    const now = all.pop() ?? { done: 0, total: 0, inodes: 0 };
    const done = all.reduce((sum, earlier) => sum + earlier.done, 0);
    return { ...now, done: done + now.done, total: done + now.total * (this.rounds.length - all.length) };
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<NativeChunk, void> {
    let exchange: Buffer[] = [];
    for (const [index, { mode, shares }] of this.rounds.entries()) {
      const given = exchange;
      exchange = [];
      const round = new ScanRound(this.job, shares, (share) => ({
        mode,
        devices: share.targets
          .filter(({ role }) => mode !== 'export' || role === 'mdt')
          .map(({ path, role }) => ({ path, listed: role === this.role })),
        quiet: this.isReadAfter(index, share),
        exchange: given,
      }));
      this.begun.push(round);
      for await (const { chunk } of round) {
        if (chunk.stream === 'directories') exchange.push(chunk.data);
        else yield chunk;
      }
    }
  }

  private isReadAfter(index: number, share: Share): boolean {
    return this.rounds.slice(index + 1).some(({ shares }) => shares.includes(share));
  }
}

// One round of a find on all its nodes. Each chunk comes out once, even if a partner has to repeat a node's scan.
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import { Condition } from '../base/condition.js';
import type { Progress } from '../scan/native-run.js';
import { type Call, TaskFailure } from './call.js';
import { HeldChunks } from './held-chunks.js';
import type { NodeLists } from './lists/lists.js';
import type { WrittenFile } from './lists/part.js';
import type { Attempt, Placement, Share } from './placement.js';
import type { ScanOrder, Settings } from './scan-request.js';

/** What all rounds have in common. */
export interface ScanJob {
  readonly placement: Placement;
  readonly savedPlan: Uint8Array;
  readonly settings: Settings;
  /** Set if the lists stay on the nodes. */
  readonly lists?: NodeLists | undefined;
  /** The relayed files go only into reports and sorted lists, so nobody waits for them. */
  readonly printsAtEnd?: boolean;
  /** Hears, before the last round, of values that the answer will lack although no file may be undecided. */
  readonly noteGap?: (gap: string) => void;
}

/** What one share is to do. It is asked for again for each attempt, when the paths may be another node's. */
export interface Part extends Omit<ScanOrder, 'settings' | 'lists'> {
  readonly exchange: Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
}

export interface Arrival {
  /** Absent for the word of a takeover or a loss. */
  readonly share?: Share;
  readonly chunk: NativeChunk;
}

/** The user sees these at once, so they cannot wait for the end of a scan, and cannot be taken back. */
const STREAMED: readonly NativeChunk['stream'][] = ['output', 'records', 'batch'];

/** Messages come out with the name of their node. Leaving the loop early closes the cluster. */
export class ScanRound implements AsyncIterable<Arrival> {
  private readonly calls = new Map<Share, Call<'scan'>>();
  /** The messages of each share's earlier attempts. */
  private readonly told = new Map<Share, ReadonlySet<string>>();
  private readonly offers: { readonly arrival: Arrival; taken(): void }[] = [];
  private readonly news = new Condition();

  constructor(
    private readonly job: ScanJob,
    private readonly shares: readonly Share[],
    private readonly partOf: (share: Share) => Part,
  ) {}

  /** Of the shares whose scans have ended. */
  get summaries(): { share: Share; summary: NativeSummary }[] {
    return [...this.calls].flatMap(([share, { lastResult }]) =>
      lastResult ? { share, summary: lastResult } : [],
    );
  }

  progress(): Progress {
    const sum = { done: 0, total: 0, inodes: 0 };
    for (const { lastResult: end, progress } of this.calls.values()) {
      sum.done += end?.bytesRead ?? progress?.done ?? 0;
      sum.total += end?.bytesRead ?? progress?.total ?? 0;
      sum.inodes += end?.inodes ?? progress?.inodes ?? 0;
    }
    return sum;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Arrival, void> {
    const { placement } = this.job;
    const state = { isOver: false };
    const work = placement.each(
      this.shares,
      (share, attempt) => this.scan(share, attempt),
      (stream, message) => this.offer({ chunk: { stream, index: 0, data: Buffer.from(message) } }),
    );
    const end = (): void => {
      state.isOver = true;
      this.news.changed();
    };
    work.then(end, end);
    try {
      while (!placement.cluster.isClosed) {
        await this.news.until(() => state.isOver || this.offers.length > 0);
        const [offer] = this.offers;
        if (!offer) {
          await work;
          return;
        }
        yield offer.arrival;
        this.offers.shift()?.taken();
      }
    } finally {
      if (!state.isOver) void placement.cluster.close();
      for (const offer of this.offers.splice(0)) offer.taken();
    }
  }

  /** Returns when the reader has dealt with it. */
  private offer(arrival: Arrival): Promise<void> {
    if (this.job.placement.cluster.isClosed) return Promise.resolve();
    return new Promise((taken) => {
      this.offers.push({ arrival, taken });
      this.news.changed();
    });
  }

  private start(share: Share): Call<'scan'> {
    const { savedPlan, settings } = this.job;
    const { exchange, ...order } = this.partOf(share);
    async function* input(): AsyncGenerator<{ label: 'plan' | 'exchange'; data: Uint8Array }> {
      yield { label: 'plan', data: savedPlan };
      for await (const data of exchange) yield { label: 'exchange', data };
    }
    const lists = order.mode === 'scan' ? this.job.lists?.orderFor(share, this.job.placement) : undefined;
    const call = share.node.run('scan', { ...order, settings, lists }, input());
    this.calls.set(share, call);
    return call;
  }

  private async scan(share: Share, attempt: Attempt): Promise<void> {
    const call = this.start(share);
    const earlier = this.told.get(share);
    const told = new Set(earlier);
    this.told.set(share, told);
    const held = share.hasPartner ? new HeldChunks() : undefined;
    let files: WrittenFile[] | undefined;
    try {
      for await (const { label, data } of call) {
        if (label.stream === 'files') {
          files = JSON.parse(data.toString()) as WrittenFile[];
          continue;
        }
        const chunk = { ...label, data };
        if (label.stream === 'warning' || label.stream === 'error') {
          const message = data.toString();
          // A device has its own path on each node.
          const gist = share.targets.reduce((text, { path, name }) => text.replaceAll(path, name), message);
          if (held) told.add(gist);
          if (!earlier?.has(gist))
            await this.offer({
              share,
              chunk: { ...label, data: Buffer.from(`${share.node.name}: ${message}`) },
            });
        } else if (held && (this.job.printsAtEnd || !STREAMED.includes(label.stream))) held.add(chunk);
        else {
          attempt.forbidRepeat();
          await this.offer({ share, chunk });
        }
      }
      if (call.result.ending === 'failed') throw new TaskFailure('its scan failed');
      if (files) this.job.lists?.add(share, files);
      for (const chunk of held ?? []) await this.offer({ share, chunk });
    } finally {
      held?.close();
    }
  }
}

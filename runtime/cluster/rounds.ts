// The rounds of a run. Before they scan, the nodes tell what they lack, and each gets what the others know of it.
import { loadPlan } from '../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { listOfTargets, targetName } from '../devices/roster.js';
import { NativeRun, type Progress } from '../scan/native-run.js';
import { parseTargetName } from './inventory.js';
import { Mail } from './mail.js';
import type { Share, Target } from './placement.js';
import { requestFor } from './scan-request.js';
import { type Part, type ScanJob, ScanRound } from './scan-round.js';
import type { Round, Schedule } from './schedule.js';
import { addSummaries, NOTHING, preparationOf } from './summaries.js';

/** One to learn that a parent is gone, and one more to find the names that take its place. */
const MOST_AMENDMENTS = 2;

const indexOf = ({ name }: Target): number => parseTargetName(name)?.index ?? -1;

/** The chunks of all nodes, as if from one scan. */
export class Rounds implements AsyncIterable<NativeChunk> {
  private readonly mail = new Mail();
  private readonly begun: { scans: ScanRound; isQuiet: (share: Share) => boolean; isLast: boolean }[] = [];
  private toCome = 0;

  constructor(
    private readonly job: ScanJob,
    private readonly schedule: Schedule,
  ) {}

  /** Once the loop is over and the cluster is closed. */
  get summary(): NativeSummary {
    const parts = this.begun.flatMap(({ scans, isQuiet, isLast }) =>
      scans.summaries.map(({ share, summary }) =>
        isLast ? summary : preparationOf(summary, isQuiet(share)),
      ),
    );
    return parts.reduce(addSummaries, NOTHING);
  }

  /** Each round to come is taken to be as long as this one. */
  progress(): Progress {
    const all = this.begun.map(({ scans }) => scans.progress());
    const now = all.pop() ?? { done: 0, total: 0, inodes: 0 };
    const done = all.reduce((sum, earlier) => sum + earlier.done, 0);
    return { ...now, done: done + now.done, total: done + now.total * (1 + this.toCome) };
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<NativeChunk, void> {
    const { rounds } = this.schedule;
    try {
      for (const [index, round] of rounds.entries()) {
        const later = rounds.slice(index + 1);
        this.toCome = later.length;
        const isQuiet = (share: Share): boolean =>
          later.some(({ mode, shares }) => mode !== 'objects' && shares.includes(share));
        if (round.mode === 'export') yield* this.export(round, isQuiet);
        else if (round.mode === 'objects') yield* this.fetchObjects(round);
        else yield* this.run(round, isQuiet);
        if (round.mode === 'wanted') await this.sortMail(later[0]?.mode === 'export' ? 'route' : 'deliver');
      }
    } finally {
      this.mail.close();
    }
  }

  /** A share exports again if it learns that some of its link xattrs are wrong. */
  private async *export(round: Round, isQuiet: (share: Share) => boolean): AsyncGenerator<NativeChunk, void> {
    let { shares } = round;
    const amended = (share: Share): number => this.mail.size('amended', this.numberOf(share));
    for (let amendments = 0; amendments <= MOST_AMENDMENTS && shares.length > 0; amendments++) {
      const given = new Map(round.shares.map((share) => [share, amended(share)]));
      yield* this.run({ ...round, shares }, amendments === 0 ? isQuiet : () => true);
      await this.sortMail('deliver');
      shares = round.shares.filter((share) => !share.isLost && amended(share) !== given.get(share));
    }
  }

  private async *fetchObjects(round: Round): AsyncGenerator<NativeChunk, void> {
    const wanted = new Set(this.mail.addresses('objects'));
    const isWanted = (target: Target): boolean => target.role === 'ost' && wanted.has(indexOf(target));
    const held = new Set(round.shares.flatMap(({ targets }) => targets.filter(isWanted).map(indexOf)));
    const { fsname } = this.schedule;
    const absent = [...wanted].flatMap((index) =>
      held.has(index) ? [] : targetName({ fsname, role: 'ost', index }),
    );
    if (absent.length > 0) {
      const message = `some files have objects on ${listOfTargets(absent)}, which no node can read`;
      this.job.noteGap?.(message);
      yield { stream: 'warning', index: 0, data: Buffer.from(message) };
    }
    const shares = round.shares.filter(({ targets }) => targets.some(isWanted));
    yield* this.run({ ...round, shares }, () => false, isWanted);
  }

  private async *run(
    { mode, shares, joins }: Round,
    isQuiet: (share: Share) => boolean,
    isRead = ({ role }: Target): boolean =>
      role === 'mdt' || (this.schedule.role === 'ost' && mode !== 'export'),
  ): AsyncGenerator<NativeChunk, void> {
    if (this.job.placement.cluster.isClosed) return;
    const senderOf = (share: Share): string => `${mode} ${this.numberOf(share)}`;
    for (const share of shares) this.mail.forget(senderOf(share));
    const scans = new ScanRound(this.job, shares, (share): Part => {
      const targets = share.targets.filter(isRead);
      const self = this.numberOf(share);
      return {
        mode,
        devices: targets.map(({ path, role }) => ({ path, listed: role === this.schedule.role })),
        quiet: isQuiet(share),
        peers: { self, listsObjects: this.schedule.role === 'ost', joins },
        exchange:
          mode === 'objects'
            ? this.mail.read(['objects'], targets.map(indexOf))
            : this.mail.read(mode === 'export' ? ['export', 'amended'] : mode === 'wanted' ? [] : ['scan'], [
                self,
              ]),
      };
    });
    this.begun.push({ scans, isQuiet, isLast: mode === 'scan' || mode === 'relay' });
    for await (const { share, chunk } of scans) {
      if (share && chunk.stream === 'directories') this.mail.add(senderOf(share), chunk);
      else yield chunk;
    }
  }

  private async sortMail(mode: 'route' | 'deliver'): Promise<void> {
    const { savedPlan, settings, placement } = this.job;
    // --memory is for the nodes.
    const order = { mode, settings: { ...settings, memory: undefined }, devices: [] };
    this.mail.forget(mode);
    const feed = this.mail.read(['holdings', 'facts', 'needs']);
    for await (const chunk of new NativeRun(requestFor(loadPlan(savedPlan), order), { feed })) {
      if (placement.cluster.isClosed) return;
      if (chunk.stream === 'error') throw new InoqError('internal', chunk.data.toString());
      this.mail.add(mode, chunk);
    }
  }

  private numberOf(share: Share): number {
    return this.job.placement.shares.indexOf(share);
  }
}

// Leads one check through its steps. native/verify/verify.h explains them.
import { createHash } from 'node:crypto';
import { closeSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import type { NativeChunk } from '../addon/types.js';
import { type Gap, type NativeFinding, OUTPUT, type VerifyScope } from '../addon/verify-types.js';
import { InoqError } from '../base/errors.js';
import { release } from '../base/release.js';
import { writeAll } from '../base/streams.js';
import { withSmallYoungHeap } from '../base/young-heap.js';
import { HeldChunks } from '../cluster/held-chunks.js';
import { onDisk, temporaryFile } from '../reports/runs.js';
import type { Progress } from '../scan/native-run.js';
import { counted } from '../text/quantities.js';
import { type Finding, findingOf } from './finding.js';
import type { Check } from './kinds.js';
import { describeGaps, inodesOf, scopeOf } from './scope.js';
import type { Site, SiteTarget } from './site.js';
import { type Input, type Order, type Settings, StepRunner, type Take, type Work } from './steps.js';
import { Balance, bitmapOf, finePerCoarse } from './sums.js';

export interface CheckOptions {
  readonly checks: readonly Check[];
  readonly settings: Settings;
  readonly signal?: AbortSignal | undefined;
  readonly onFindings: (findings: readonly Finding[]) => void | Promise<void>;
  /** Warnings, and damage as it is met. Each comes once. */
  readonly onMessage: (message: string) => void | Promise<void>;
  /** For tests: the judge sees everything, whatever the sums say. */
  readonly suspectsAll?: boolean;
  /** For tests: how many inodes are gathered at a time. */
  readonly mostGathered?: number;
}

export interface CheckOutcome {
  readonly faults: number;
  /** What could not be checked, and why. */
  readonly notChecked: readonly string[];
  readonly targets: readonly SiteTarget[];
  /** Inodes in use that were read. */
  readonly inodes: number;
  readonly bytesRead: number;
  /** How often the targets were read. */
  readonly readings: number;
}

/** How many inodes are gathered at a time. That bounds the temporary files, and the memory for each inode. */
const GATHERED = { least: 250_000, share: 1 / 4, most: 100_000_000 };
const MEMORY_PER_GATHERED = 800;
const FACTS_PER_INODE = 4;
/** For operations that were under way to end. */
const SETTLING_MILLISECONDS = 1500;

export const isLive = ({ state }: SiteTarget): boolean => state === 'mounted' || state === 'in use';

/** A step did not run to its end. */
class CutShort extends Error {}

const signatureOf = (...parts: unknown[]): number =>
  createHash('sha1').update(JSON.stringify(parts)).digest().readUIntLE(0, 6);

/** For those of other hosts. */
function appendFacts(file: number, facts: Buffer): void {
  onDisk(() => {
    writeAll(file, Buffer.from(Uint32Array.of(facts.length).buffer));
    writeAll(file, facts);
  });
  release(facts);
}

function* dataOf(held: HeldChunks, index: number): Generator<Buffer> {
  for (const chunk of held) if (chunk.index === index) yield chunk.data;
}

function* withIndices(held: HeldChunks): Generator<Buffer> {
  for (const { index, data } of held) yield Buffer.concat([Buffer.of(index), data]);
}

export class Verification {
  private readonly here = new StepRunner();
  private readonly said = new Set<string>();
  private readonly done = { faults: 0, inodes: 0, bytesRead: 0, readings: 0, damaged: 0, unsettled: 0 };
  private readonly earlier = { done: 0, inodes: 0 };
  private targets: readonly SiteTarget[];
  private scope: VerifyScope;
  private gaps: Gap[] = [];
  private isReading = false;

  constructor(
    private readonly site: Site,
    private readonly options: CheckOptions,
  ) {
    this.targets = site.targets;
    this.scope = scopeOf(this.targets, options.checks, options.settings);
  }

  progress(): Progress {
    const now = this.isReading ? this.site.progress() : { done: 0, total: 0, inodes: 0 };
    const { done, inodes } = this.earlier;
    return { done: done + now.done, total: done + now.total, inodes: inodes + now.inodes };
  }

  async run(): Promise<CheckOutcome> {
    const hasEnded = await withSmallYoungHeap(() => this.checkWhatIsLeft());
    const { faults, inodes, bytesRead, readings, damaged, unsettled } = this.done;
    const notChecked = [
      ...this.site.problems,
      ...describeGaps(this.targets, this.scope, this.gaps),
      ...(damaged > 0 ? [`what is in ${counted(damaged, 'damaged structure')}`] : []),
      ...(unsettled > 0 ? [`${counted(unsettled, 'suspect')} that kept changing; check again later`] : []),
      ...(hasEnded ? [] : ['the rest, since the check was cut short']),
    ];
    return { faults, notChecked, targets: this.targets, inodes, bytesRead, readings };
  }

  /** If a server is lost, what its targets added to the sums is wrong. The check then starts again without them. */
  private async checkWhatIsLeft(): Promise<boolean> {
    for (;;) {
      try {
        for (const buckets of this.portionsOf(await this.findSuspects())) await this.examine(buckets);
        return true;
      } catch (error) {
        // Findings have gone out, so it is too late for a refusal.
        if (error instanceof InoqError && this.done.faults > 0 && !['write', 'aborted'].includes(error.code))
          await this.options.onMessage(error.message);
        else if (!(error instanceof CutShort)) throw error;
        const { targets } = this.site;
        if (this.options.signal?.aborted || this.done.faults > 0) return false;
        if (targets.length === this.targets.length || targets.length === 0) return false;
        this.targets = targets;
        this.scope = scopeOf(targets, this.options.checks, this.options.settings);
        this.gaps = [];
      }
    }
  }

  /** Deals with the messages, and passes on the rest. */
  private taker(take: Take): Take {
    return async (chunk: NativeChunk) => {
      if (chunk.stream === 'records') return take(chunk);
      const message = `${chunk.stream === 'warning' ? 'warning: ' : ''}${chunk.data.toString()}`;
      if (this.said.has(message)) return;
      this.said.add(message);
      await this.options.onMessage(message);
    };
  }

  private async runHere(order: Order, input: Input, take: Take): Promise<void> {
    const { hasEnded } = await this.here.run(order, [], input, this.taker(take), this.options.signal);
    if (!hasEnded) throw new CutShort();
  }

  /** First the OSTs, since the MDTs need what they tell. `take` has to put that into `held`. */
  private async readTargets(order: Order, held: HeldChunks, take: Take): Promise<Work[]> {
    const { layout, scrub } = this.scope;
    const work: Work[] = [];
    for (const role of layout || scrub ? (['ost', 'mdt'] as const) : (['mdt'] as const)) {
      this.isReading = true;
      const input = (): Input => (role === 'mdt' ? dataOf(held, OUTPUT.forMdts) : []);
      const parts = await this.site.run(role, order, input, this.taker(take));
      const { done, inodes } = this.site.progress();
      this.isReading = false;
      if (parts.length > 0) this.earlier.done += done;
      if (parts.length > 0 && this.done.readings === 0) this.earlier.inodes += inodes;
      if (this.site.targets.length < this.targets.length || parts.some(({ hasEnded }) => !hasEnded))
        throw new CutShort();
      work.push(...parts);
    }
    const total = (key: 'damaged' | 'bytesRead'): number => work.reduce((sum, part) => sum + part[key], 0);
    this.done.damaged = Math.max(this.done.damaged, total('damaged'));
    this.done.bytesRead += total('bytesRead');
    if (!order.within) this.done.readings++;
    return work;
  }

  private async findSuspects(): Promise<number[]> {
    const { settings, suspectsAll } = this.options;
    const step = { ...this.scope, step: 'sum', sharesClaims: this.site.dividesMdts } as const;
    const [forMdts, shared] = [new HeldChunks(), new HeldChunks()];
    const differences = async (within?: number[]): Promise<number[]> => {
      const balance = new Balance();
      const take: Take = (chunk) => {
        if (chunk.index === OUTPUT.sums) balance.add(chunk.data);
        else if (within) return;
        else if (chunk.index === OUTPUT.gaps) this.gaps.push(JSON.parse(chunk.data.toString()) as Gap);
        else (chunk.index === OUTPUT.forMdts ? forMdts : shared).add(chunk);
      };
      const work = await this.readTargets({ step, settings, within }, forMdts, take);
      if (!within) this.done.inodes = work.reduce((sum, { inodes }) => sum + inodes, 0);
      if (step.sharesClaims) await this.runHere({ step, settings, within }, withIndices(shared), take);
      return balance.differences();
    };
    try {
      const coarse = await differences();
      const width = finePerCoarse(step.bucketBits);
      if (suspectsAll) return [...Array(2 ** step.bucketBits).keys()];
      if (coarse.length === 0 || width === 1) return coarse;
      return (await differences(coarse)).map(
        (at) => (coarse[Math.floor(at / width)] ?? 0) * width + (at % width),
      );
    } finally {
      forMdts.close();
      shared.close();
    }
  }

  /** Files have half of the buckets, and may be nearly all the inodes. */
  private get inodesPerBucket(): number {
    return Math.max(1, (2 * inodesOf(this.targets)) / 2 ** this.scope.bucketBits);
  }

  private *portionsOf(suspects: readonly number[]): Generator<readonly number[]> {
    const share = Math.max(GATHERED.least, inodesOf(this.targets) * GATHERED.share);
    const { mostGathered = Math.min(share, GATHERED.most), settings } = this.options;
    const most = Math.min(mostGathered, (settings.memory ?? Infinity) / MEMORY_PER_GATHERED);
    const size = Math.ceil(most / this.inodesPerBucket);
    for (let at = 0; at < suspects.length; at += size) yield suspects.slice(at, at + size);
  }

  private async gatherAndJudge(
    buckets: readonly number[],
    take: (findings: NativeFinding[]) => void | Promise<void>,
  ): Promise<Gap[]> {
    const { scope } = this;
    const { settings } = this.options;
    const forMdts = new HeldChunks();
    const factsFile = onDisk(temporaryFile);
    const gaps: Gap[] = [];
    try {
      const step = {
        ...scope,
        step: 'gather',
        suspects: bitmapOf(buckets, scope.bucketBits),
        factsFile,
      } as const;
      await this.readTargets({ step, settings }, forMdts, (chunk) => {
        if (chunk.index === OUTPUT.facts) appendFacts(factsFile, chunk.data);
        else forMdts.add(chunk);
      });
      const expectedFacts = Math.ceil(buckets.length * this.inodesPerBucket * FACTS_PER_INODE);
      const order = { step: { ...scope, step: 'judge', expectedFacts, factsFile }, settings } as const;
      await this.runHere(order, [], async ({ index, data }) => {
        const lines = data.toString().trimEnd().split('\n');
        release(data);
        if (index === OUTPUT.gaps) gaps.push(...lines.map((line) => JSON.parse(line) as Gap));
        else await take(lines.map((line) => JSON.parse(line) as NativeFinding));
      });
      return gaps;
    } finally {
      forMdts.close();
      closeSync(factsFile);
    }
  }

  private readonly report = async (findings: readonly NativeFinding[]): Promise<void> => {
    this.done.faults += findings.length;
    if (findings.length > 0) await this.options.onFindings(findings.map(findingOf));
  };

  private async examine(buckets: readonly number[]): Promise<void> {
    const gaps = this.targets.some(isLive)
      ? await this.examineTwice(buckets)
      : await this.gatherAndJudge(buckets, this.report);
    this.gaps.push(...gaps);
  }

  /** On a live target, only what looks the same in a second reading is a fault. */
  private async examineTwice(buckets: readonly number[]): Promise<Gap[]> {
    const suspect = ({ kind, fid, target }: NativeFinding): number => signatureOf(kind, fid, target);
    const state = ({ kind, fid, detail, changed }: NativeFinding): number =>
      signatureOf(kind, fid, detail, changed);
    const [seen, again] = [new Set<number>(), new Set<number>()];
    const gaps = await this.gatherAndJudge(buckets, (findings) => {
      for (const finding of findings) {
        seen.add(suspect(finding)).add(state(finding));
        again.add(finding.bucket);
      }
    });
    if (again.size === 0) return gaps;
    await setTimeout(SETTLING_MILLISECONDS, undefined, { signal: this.options.signal }).catch(() => {
      throw new CutShort();
    });
    await this.gatherAndJudge([...again], (findings) => {
      const lasting = findings.filter((finding) => seen.has(suspect(finding)));
      const settled = lasting.filter((finding) => seen.has(state(finding)));
      this.done.unsettled += lasting.length - settled.length;
      return this.report(settled);
    });
    return gaps;
  }
}

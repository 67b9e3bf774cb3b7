// One call of lipe-scan: a native scan that hands its batches to Guile, one at a time.
import { feedingPlan, type FedColumn, type Plan } from '../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { say, type Streams } from '../base/streams.js';
import { fileSystemOf, requireMount } from '../devices/client-mount.js';
import type { DeviceSet } from '../devices/device-set.js';
import { Rows } from '../library/batch.js';
import { factsOf } from '../library/devices.js';
import { Handoff } from '../library/handoff.js';
import { runPlan, type ScanOptions } from '../scan/run-plan.js';
import { EXIT } from '../scan/verdict.js';
import { counted } from '../text/quantities.js';
import { attributesOf, EMPTY_DIRECTORY, FIELD_OF } from './attributes.js';
import { column, jsonColumn, sourceOf } from './columns.js';
import { Deletions } from './deletions.js';

type Cause = keyof NativeSummary['causes'];

/** A batch does not say why a value is missing. These are the usual reasons; for the rest it is damage. */
const CAUSES: readonly (readonly [RegExp, Cause])[] = [
  [/^(size|blocks)$/, 'size'],
  [/^(.time|nlink|entries)$/, 'shards'],
  [/^crtime$/, 'crtime'],
  [/^(path|relative_paths|links|names)$/, 'path'],
  [/^absolute_paths$/, 'mount'],
  [/^(user|group)$/, 'account'],
  [/^file_fid$/, 'owner'],
];

export interface Ending {
  /** Whether the policy ended in good order, and so its deletions stand. */
  readonly orderly: boolean;
  readonly fidPaths: number;
  /** For each column, the files that were left out because it is unknown. */
  readonly undecided: readonly (readonly [key: string, files: number])[];
}

export const ABANDONED: Ending = { orderly: false, fidPaths: 0, undecided: [] };

export class DeviceScan {
  private readonly chunks = new Handoff<NativeChunk>();
  private readonly stopper = new AbortController();
  private readonly deletions = new Deletions();
  private readonly read = new Set<string>();
  /** For each column, the files that are not deleted because it is unknown. */
  private readonly unchecked = new Map<string, number>();
  private readonly devices: ReturnType<typeof factsOf>;
  private readonly outcome: Promise<number>;
  private rows: Rows | undefined;
  private delivered = false;
  private deletionStatus: number = EXIT.complete;
  private conclude: (ending: Ending) => void = () => undefined;
  private readonly ending = new Promise<Ending>((resolve) => (this.conclude = resolve));

  /** `keys` are the columns that the policy may read. */
  constructor(
    private readonly deviceSet: DeviceSet,
    private readonly keys: ReadonlySet<string>,
    required: readonly FedColumn[],
    private readonly streams: Streams,
    private readonly options: ScanOptions,
  ) {
    this.devices = factsOf(deviceSet);
    const needed = new Set(required.filter((part) => part.required).map(({ key }) => key));
    const columns = Object.entries(FIELD_OF)
      .filter(([key]) => keys.has(key) || needed.has(key) || ['uid', 'gid'].includes(key))
      .map(([key, field]) => ({ key, field, required: needed.has(key) }));
    this.outcome = this.run(feedingPlan(columns, keys.has(EMPTY_DIRECTORY) ? EMPTY_DIRECTORY : undefined));
    // A failure is met by `next` or `end`.
    this.outcome.catch(() => undefined);
  }

  /** The number of files in the next batch, and the thread that found them. */
  async next(): Promise<[number, number] | false> {
    this.rows?.release();
    this.rows = undefined;
    if (this.deletions.isFull) await this.deletePending();
    const chunk = await this.chunks.take();
    if (!chunk) {
      if (!this.delivered) await this.outcome;
      return false;
    }
    this.rows = new Rows(chunk, this.devices);
    return [this.rows.count, this.rows.thread];
  }

  column(key: string): Buffer {
    const rows = this.rowsWith(sourceOf(key));
    if (key === 'absolute_paths') this.needMount('an absolute path');
    this.read.add(key);
    return column(rows, key);
  }

  json(row: number, word: string, onTerminal: boolean): Buffer {
    const attrs = attributesOf(word, 'print-json') ?? attributesOf('[all]', 'print-json') ?? [];
    if (attrs.some(({ key, required }) => required && key === 'absolute_paths'))
      this.needMount('absolute_paths');
    return jsonColumn(this.rowsWith(...attrs.map(({ key }) => key)), row, attrs, onTerminal);
  }

  /** `words` are pairs of a row and the number of a link, or `all`. */
  delete(words: readonly string[]): void {
    this.needMount("a policy's deletion", ['-delete']);
    const rows = this.rowsWith('ino', 'self_fid', 'nlink', 'ctime', 'relative_paths');
    for (let at = 0; at < words.length; at += 2) {
      const link = words[at + 1] === 'all' ? undefined : Number(words[at + 1]);
      const unknown = this.deletions.add(rows, Number(words[at]), this.read, link);
      if (unknown !== undefined) this.unchecked.set(unknown, (this.unchecked.get(unknown) ?? 0) + 1);
    }
  }

  /** Prints the closing messages, and gives the status. */
  async end(ending: Ending): Promise<number> {
    this.conclude(ending);
    this.stopper.abort();
    this.chunks.close();
    // Guile has been told of a failure already.
    const status = await this.outcome.catch(() => EXIT.incomplete);
    if (ending.orderly) await this.deletePending();
    const { count } = this.deletions;
    if (count > 0)
      await say(this.streams, `${counted(count, 'file')} not deleted, since the policy was cut short`);
    return Math.max(status, this.deletionStatus);
  }

  private async run(plan: Plan): Promise<number> {
    try {
      const { status } = await runPlan({ plan, warnings: [] }, this.deviceSet, this.streams, {
        ...this.options,
        signal: this.stopper.signal,
        onChunk: (chunk) => (chunk.stream === 'batch' ? this.chunks.give(chunk) : undefined),
        amend: (summary) => this.amend(summary),
      });
      return status;
    } finally {
      this.chunks.close();
    }
  }

  /** Only the policy knows which values it needed, and which paths it printed. */
  private async amend(summary: NativeSummary): Promise<NativeSummary> {
    this.delivered = true;
    this.chunks.close();
    const { fidPaths, undecided: counts } = await this.ending;
    const causes = { ...summary.causes };
    let { undecided } = summary;
    for (const [key, files] of [...counts, ...this.unchecked]) {
      causes[CAUSES.find(([keys]) => keys.test(key))?.[1] ?? 'damage'] += files;
      undecided += files;
    }
    const ending = summary.ending === 'stopped' ? 'quit' : summary.ending;
    return { ...summary, ending, fidPaths, undecided, causes };
  }

  private async deletePending(): Promise<void> {
    const deviceSet = { ...this.deviceSet, warnings: [] };
    for (const { plan, eachLink } of this.deletions.take()) {
      const request = { ...this.options.request, eachLink };
      const options = { ...this.options, request, stats: false, debug: false, progress: false };
      const { status } = await runPlan({ plan, warnings: [] }, deviceSet, this.streams, options);
      this.deletionStatus = Math.max(this.deletionStatus, status);
    }
  }

  private needMount(needsMount: string, labels: readonly string[] = []): void {
    const [device] = this.deviceSet.devices;
    if (!device) return;
    // The scan itself finds out which directory a mount shows.
    const { mount, mountIsReadOnly } = device.native;
    const view = { ...(mount && { mount }), ...(mountIsReadOnly && { mountIsReadOnly }) };
    requireMount(view, fileSystemOf(device), { needsMount, labels }, this.options.request?.dryRun);
  }

  private rowsWith(...keys: readonly string[]): Rows {
    const unforeseen = keys.find((key) => !this.keys.has(key));
    if (unforeseen !== undefined) {
      throw new InoqError(
        'script',
        `the policy reads ${unforeseen} through a procedure that the script had not named when the scan began; name it before lipe-scan`,
      );
    }
    if (!this.rows) throw new InoqError('internal', 'a policy asked for a file outside of a batch');
    return this.rows;
  }
}

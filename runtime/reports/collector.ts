// Gathers the partial results of a plan's reports and ordered lists, from any number of scans, and prints them at the end.
import { setImmediate } from 'node:timers/promises';
import { type Plan, type Report, toBytes } from '../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { release } from '../base/release.js';
import { withSmallYoungHeap } from '../base/young-heap.js';
import { counted } from '../text/quantities.js';
import type { Sink } from '../base/streams.js';
import type { Scope } from '../scan/feed.js';
import { type ListPlace, writeLists } from './each.js';
import { totalsOf } from './entries.js';
import type { MetricsFeed } from './metrics-feed.js';
import { renderNcdu } from './ncdu.js';
import { renderOldest } from './oldest.js';
import { type Advice, ON_ONE_HOST } from '../text/advice.js';
import type { Pieces, Remarks, ReportFormat, Style } from './rendering.js';
import { MEMORY_BUDGET, Runs } from './runs.js';
import { FIRST_SORTED_OUTPUT, SORTED_RECORDS, sortedBatches, sortedText } from './sorted.js';
import { formatOf, lookOf } from './style.js';
import { renderSubtrees } from './subtrees.js';
import { renderSummary } from './summarize.js';
import { renderTop } from './top.js';

export interface ReportOptions {
  readonly reportFormat?: ReportFormat | undefined;
  readonly advice?: Advice | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly request?: { readonly memory?: number } | undefined;
  /** Takes the library's records, if they are sorted. */
  readonly onChunk?: ((chunk: NativeChunk) => void | Promise<void>) | undefined;
}

export interface ReportOutputs {
  /** One for each output of the plan. */
  readonly sinks: readonly Sink[];
  readonly directories?: ReadonlyMap<string, ListPlace>;
  /** Returns false if the reader has left. */
  write(index: number, data: Buffer): Promise<boolean>;
}

const TABLES: readonly Report['kind'][] = ['summarize', 'top', 'subtrees'];
const MEASURES: readonly Report['kind'][] = [...TABLES, 'count'];
const SHARES = 64;
/** Small, since text that outlives a collection makes the heap grow. */
const WRITE_SIZE = 16 * 2 ** 10;
const PIECES_PER_TURN = 4096;

function* renderCount(partial: Runs, { series }: Style, remarks: Remarks): Pieces {
  const [files = 0n, repeats = 0n] = totalsOf(partial);
  if (series) series.count(files);
  else yield `${files}\n`;
  if (repeats > 0n)
    remarks.messages.push(
      `-count counts files, and leaves out ${counted(Number(repeats), 'further name')} of theirs`,
    );
}

function render(
  report: Exclude<Report, { kind: 'each' }>,
  partial: Runs,
  style: Style,
  remarks: Remarks,
): Pieces {
  switch (report.kind) {
    case 'count':
      return renderCount(partial, style, remarks);
    case 'summarize':
      return renderSummary(report.keys, partial, style, remarks);
    case 'top':
      return renderTop(report, partial, style, remarks);
    case 'subtrees':
      return renderSubtrees(report, partial, style, remarks);
    case 'oldest':
      return renderOldest(report.bytes, partial);
    case 'ncdu':
      return renderNcdu(partial, style.columns !== undefined);
  }
}

/** A table is often read apart from the messages of its scan. */
function caveats({ damaged, undecided }: NativeSummary): string[] {
  const gaps = [
    ...(damaged > 0 ? [`${counted(damaged, 'damaged structure')} skipped`] : []),
    ...(undecided > 0 ? [`${counted(undecided, 'file')} undecided`] : []),
  ];
  return gaps.length > 0 ? [`May be incomplete: ${gaps.join(', ')}.`] : [];
}

/** Writes the pieces that are made from `partial`, and closes it. `write` returns false if the reader has left. */
async function pour(
  partial: Runs,
  pieces: Pieces,
  signal: AbortSignal | undefined,
  write?: (text: string) => Promise<boolean>,
  start = '',
): Promise<void> {
  let text = start;
  let count = 0;
  for (const steps of [partial.reduce(), pieces]) {
    for (const piece of steps) {
      text += piece;
      if (text.length >= WRITE_SIZE) {
        if (!(await write?.(text))) return;
        text = '';
      }
      if (++count % PIECES_PER_TURN !== 0) continue;
      await setImmediate();
      if (signal?.aborted) throw new InoqError('aborted', 'stopped before the reports were complete');
    }
  }
  if (text !== '') await write?.(text);
  partial.close();
}

export class ReportCollector {
  private readonly reports: readonly { readonly report: Report; readonly partial: Runs }[];
  /** The records of a sorted scan, by the number that they come under. */
  private readonly sorted = new Map<number, Runs>();
  private readonly budget: number;
  private metrics: MetricsFeed | undefined;

  constructor(
    private readonly plan: Pick<Plan, 'reports' | 'outputs'> & Partial<Pick<Plan, 'runsCentrally'>>,
    private readonly options: ReportOptions = {},
  ) {
    // The scan has shared out nearly all of --memory.
    const share =
      (options.request?.memory ?? Infinity) / SHARES / (plan.reports.length + plan.outputs.length);
    this.budget = Math.min(share, MEMORY_BUDGET);
    this.reports = plan.reports.map((report) => ({ report, partial: new Runs(this.budget) }));
  }

  /** What writes the reports that are for Prometheus, if there are any. Throws if one has no such form. */
  async openMetrics(plan: Plan, scope: Scope): Promise<MetricsFeed | undefined> {
    const measured = plan.reports.filter(
      (report) => MEASURES.includes(report.kind) && this.formatOf(report) === 'prometheus',
    );
    if (measured.length === 0) return undefined;
    const { MetricsFeed } = await import('./metrics-feed.js');
    return (this.metrics = new MetricsFeed(plan, measured, scope, this.budget));
  }

  /**
   * Takes `report` chunks in any order. Throws an InoqError if there is no room for them. `sinks` tells which
   * outputs are one file, and so one sorted list.
   */
  add({ index, data }: Pick<NativeChunk, 'index' | 'data'>, sinks: readonly Sink[] = []): void {
    const partial = index >= SORTED_RECORDS ? this.sortedList(index, sinks) : this.reports[index]?.partial;
    if (!partial) throw new InoqError('plan', `the plan fills report ${index}, but does not describe it`);
    if (!partial.addRun(data)) release(data);
  }

  /**
   * After a scan that was cut short, it writes only the lists that may be the log of a -delete. Throws an InoqError
   * for a failure that the summary does not tell.
   */
  async print(outputs: ReportOutputs, summary: NativeSummary): Promise<Remarks> {
    const print = (): Promise<Remarks> => this.printAll(outputs, summary);
    return this.options.request?.memory === undefined ? print() : withSmallYoungHeap(print);
  }

  private async printAll(outputs: ReportOutputs, summary: NativeSummary): Promise<Remarks> {
    const remarks: Remarks = { messages: [], fidPaths: 0 };
    const { ending } = summary;
    const isWhole = ending === 'finished' || ending === 'quit';
    const mayBeLog = this.plan.runsCentrally === true;
    const writesLists = isWhole || mayBeLog;
    if (writesLists) await this.printLists(outputs, remarks, mayBeLog ? undefined : this.options.signal);
    if (isWhole) {
      await this.printReports(outputs, summary, remarks);
      return remarks;
    }
    const reports = this.plan.reports.filter(({ kind }) => kind !== 'each');
    const losesLists = !writesLists && (this.sorted.size > 0 || reports.length < this.reports.length);
    const withheld = `no ${losesLists ? 'list or ' : ''}report is written, because the scan did not finish`;
    // A reader that leaves is no error, unless it costs someone else a report.
    const isRead = ({ output }: Report): boolean =>
      ending !== 'closed' || outputs.sinks[output] !== outputs.sinks[0];
    if (!losesLists && !reports.some(isRead)) return remarks;
    if (ending === 'closed') throw new InoqError('incomplete', withheld);
    remarks.messages.push(withheld);
    return remarks;
  }

  close(): void {
    for (const { partial } of this.reports) partial.close();
    for (const list of this.sorted.values()) list.close();
  }

  private formatOf({ output }: Report): ReportFormat {
    return formatOf(this.plan.outputs[output]?.file, this.options.reportFormat);
  }

  private sortedList(index: number, sinks: readonly Sink[]): Runs {
    const sink = sinks[index - FIRST_SORTED_OUTPUT];
    const first = sink === undefined ? index : FIRST_SORTED_OUTPUT + sinks.indexOf(sink);
    const list = this.sorted.get(first) ?? new Runs(this.budget);
    this.sorted.set(first, list);
    return list;
  }

  private async printLists(outputs: ReportOutputs, remarks: Remarks, signal?: AbortSignal): Promise<void> {
    for (const { report, partial } of this.reports) {
      if (report.kind !== 'each') continue;
      const directory = outputs.directories?.get(report.directory);
      if (!directory) throw new InoqError('plan', `the directory ${report.directory} is not open`);
      await pour(partial, writeLists(report.keys, partial, directory, remarks), signal);
    }
    // Files first, since the reader of standard output may take its time.
    for (const [index, list] of [...this.sorted].sort(([left], [right]) => right - left)) {
      if (index === SORTED_RECORDS) await this.handOver(list);
      else {
        const write = (text: string): Promise<boolean> =>
          outputs.write(index - FIRST_SORTED_OUTPUT, Buffer.from(text, 'latin1'));
        await pour(list, sortedText(list), signal, write);
      }
    }
  }

  private async handOver(records: Runs): Promise<void> {
    const { signal, onChunk } = this.options;
    for (const data of sortedBatches(records)) {
      if (signal?.aborted) return;
      await onChunk?.({ stream: 'batch', index: 0, data });
    }
  }

  private async printReports(
    outputs: ReportOutputs,
    summary: NativeSummary,
    remarks: Remarks,
  ): Promise<void> {
    const endsInTable = new Map<Sink, boolean>();
    for (const { report, partial } of this.reports) {
      if (report.kind === 'each') continue;
      const sink = outputs.sinks[report.output];
      if (sink === undefined) throw new InoqError('plan', `the plan has no output ${report.output}`);
      const format = this.formatOf(report);
      const series = this.metrics?.seriesOf(report);
      const { advice = ON_ONE_HOST } = this.options;
      const style = { format, series, advice, notes: caveats(summary), ...(await lookOf(sink)) };
      const isTable = format === 'table' && TABLES.includes(report.kind);
      const gap = endsInTable.has(sink) && (isTable || endsInTable.get(sink)) ? '\n' : '';
      endsInTable.set(sink, isTable);
      const write = (text: string): Promise<boolean> => outputs.write(report.output, toBytes(text));
      await pour(partial, render(report, partial, style, remarks), this.options.signal, write, gap);
    }
  }
}

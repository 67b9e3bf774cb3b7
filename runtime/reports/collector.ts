// Gathers the partial results of a plan's reports, from any number of scans, and prints them at the end.
import { setImmediate } from 'node:timers/promises';
import { type Plan, type Report, toBytes } from '../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { counted } from '../text/quantities.js';
import type { Sink } from '../base/streams.js';
import { totalsOf } from './entries.js';
import { renderNcdu } from './ncdu.js';
import type { Pieces, Remarks, ReportFormat, Style } from './rendering.js';
import { Runs } from './runs.js';
import { formatOf, lookOf } from './style.js';
import { renderSummary } from './summarize.js';
import { renderTop } from './top.js';

export interface ReportOptions {
  readonly reportFormat?: ReportFormat | undefined;
  readonly signal?: AbortSignal | undefined;
}

export interface ReportOutputs {
  /** One for each output of the plan. */
  readonly sinks: readonly Sink[];
  /** Returns false if the reader has left. */
  write(index: number, data: Buffer): Promise<boolean>;
}

const WITHHELD = 'no report is written, because the scan did not finish';
const WRITE_SIZE = 64 * 2 ** 10;
const PIECES_PER_TURN = 4096;

function* renderCount(partial: Runs, remarks: Remarks): Pieces {
  const [files = 0n, repeats = 0n] = totalsOf(partial);
  yield `${files}\n`;
  if (repeats > 0n)
    remarks.messages.push(
      `-count counts files, and leaves out ${counted(Number(repeats), 'further name')} of theirs`,
    );
}

function render(report: Report, partial: Runs, style: Style, remarks: Remarks): Pieces {
  switch (report.kind) {
    case 'count':
      return renderCount(partial, remarks);
    case 'summarize':
      return renderSummary(report.keys, partial, style, remarks);
    case 'top':
      return renderTop(report, partial, style, remarks);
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

export class ReportCollector {
  private readonly reports: readonly { readonly report: Report; readonly partial: Runs }[];

  constructor(
    private readonly plan: Pick<Plan, 'reports' | 'outputs'>,
    private readonly options: ReportOptions = {},
  ) {
    this.reports = plan.reports.map((report) => ({ report, partial: new Runs() }));
  }

  /** Takes `report` chunks in any order. Throws an InoqError if there is no room for them. */
  add({ index, data }: Pick<NativeChunk, 'index' | 'data'>): void {
    const partial = this.reports[index]?.partial;
    if (!partial) throw new InoqError('plan', `the plan fills report ${index}, but does not describe it`);
    partial.addRun(data);
  }

  /** Prints nothing after a scan that was cut short. Throws an InoqError for a failure that the summary does not tell. */
  async print(outputs: ReportOutputs, summary: NativeSummary): Promise<Remarks> {
    const remarks: Remarks = { messages: [], fidPaths: 0 };
    if (summary.ending === 'stopped' || summary.ending === 'failed')
      return { ...remarks, messages: [WITHHELD] };
    if (summary.ending === 'closed') {
      // A reader that leaves is no error, unless it costs someone else a report.
      const isUnread = ({ output }: Report): boolean => outputs.sinks[output] === outputs.sinks[0];
      if (this.plan.reports.every(isUnread)) return remarks;
      throw new InoqError('incomplete', WITHHELD);
    }
    const endsInTable = new Map<Sink, boolean>();
    for (const { report, partial } of this.reports) {
      const sink = outputs.sinks[report.output];
      if (sink === undefined) throw new InoqError('plan', `the plan has no output ${report.output}`);
      const format = formatOf(this.plan.outputs[report.output]?.file, this.options.reportFormat);
      const style = { format, notes: caveats(summary), ...(await lookOf(sink)) };
      const isTable = format === 'table' && (report.kind === 'summarize' || report.kind === 'top');
      const gap = endsInTable.has(sink) && (isTable || endsInTable.get(sink)) ? '\n' : '';
      endsInTable.set(sink, isTable);
      await this.pour(gap, render(report, partial, style, remarks), (data) =>
        outputs.write(report.output, data),
      );
      partial.close();
    }
    return remarks;
  }

  close(): void {
    for (const { partial } of this.reports) partial.close();
  }

  private async pour(
    start: string,
    pieces: Pieces,
    write: (data: Buffer) => Promise<boolean>,
  ): Promise<void> {
    let text = start;
    let count = 0;
    for (const piece of pieces) {
      text += piece;
      if (text.length >= WRITE_SIZE) {
        if (!(await write(toBytes(text)))) return;
        text = '';
      }
      if (++count % PIECES_PER_TURN !== 0) continue;
      await setImmediate();
      if (this.options.signal?.aborted)
        throw new InoqError('aborted', 'stopped before the reports were complete');
    }
    if (text !== '') await write(toBytes(text));
  }
}

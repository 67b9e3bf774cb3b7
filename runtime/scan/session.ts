// A scan as the user meets it: outputs, messages and the progress bar while it runs, the verdict at its end.
import type { Plan } from '../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import type { Device } from '../devices/device.js';
import { InoqError } from '../base/errors.js';
import type { ReportCollector, ReportOptions } from '../reports/collector.js';
import type { Remarks } from '../reports/rendering.js';
import { isTerminal, say, sendError, type Sink, type Streams } from '../base/streams.js';
import { runsCommands } from './effects.js';
import { printable } from '../text/escape.js';
import { accountOf, type Feed, type Scope } from './feed.js';
import type { Progress } from './native-run.js';
import { Outputs } from './outputs.js';
import { ProgressBar } from './progress.js';
import type { RequestOptions } from './request.js';
import { deletionLine, EXIT, judge } from './verdict.js';

export interface SessionOptions extends ReportOptions {
  readonly request?: RequestOptions | undefined;
  readonly allowUnknown?: boolean | undefined;
  readonly stats?: boolean | undefined;
  /** By default, shown on a terminal. */
  readonly progress?: boolean | undefined;
  /** Why the answer is incomplete, if an earlier scan has found that out. */
  readonly gap?: string | undefined;
}

export interface Outcome {
  readonly status: number;
  readonly summary: NativeSummary;
}

/** Gets the chunks that a session does not handle itself: all but `output`, `warning`, `error` and `report`. */
export type ChunkHandler = (chunk: NativeChunk) => void | Promise<void>;

const NEWLINE = 10;

export class Session {
  private readonly started = process.uptime();
  private readonly start = new Date();
  /** Set when a write from this thread ends the scan, which the native side sees only as a stop. */
  private ending: 'closed' | 'failed' | undefined;

  private constructor(
    private readonly plan: Plan,
    private readonly streams: Streams,
    private readonly options: SessionOptions,
    readonly outputs: Outputs,
    private readonly bar: ProgressBar | undefined,
    /** Whether standard output shares the screen with the bar, and so must pass through this thread. */
    readonly sharesTerminal: boolean,
    private readonly reports: ReportCollector | undefined,
    private readonly scope: Scope,
    private readonly feeds: Feed[],
  ) {}

  /** Creates the plan's files. Call `close` afterwards, whatever happens. */
  static async open(
    plan: Plan,
    devices: readonly Device[],
    streams: Streams,
    options: SessionOptions,
    scope: Scope,
  ): Promise<Session> {
    const onTerminal = options.progress !== false && (await isTerminal(streams.stderr));
    // The commands of -exec write to the terminal themselves, where they would run into the bar.
    const hasTerminalAlone = onTerminal && !runsCommands(plan);
    const showsBar = options.progress ?? hasTerminalAlone;
    const shares = showsBar && hasTerminalAlone && (await isTerminal(streams.stdout));
    const bar = showsBar ? new ProgressBar(streams.stderr, onTerminal) : undefined;
    const reports =
      plan.reports.length > 0 || options.request?.sorted || options.request?.oldestFirst
        ? new (await import('../reports/collector.js')).ReportCollector(plan, options)
        : undefined;
    const metrics = await reports?.openMetrics(plan, scope);
    const outputs = Outputs.open(plan, streams, devices, metrics?.substitute);
    metrics?.attach(outputs);
    for (const file of options.request?.dryRun ? outputs.overwritten : []) {
      await say(
        streams,
        `warning: this dry run overwrites ${file}, which will say what would happen, not what a real run did; --dry-run holds back only -delete and -exec`,
      );
    }
    const feeds: Feed[] = metrics ? [metrics] : [];
    try {
      await outputs.writeHeaders();
      if (plan.outputs.some(({ parquet }) => parquet)) {
        const { ParquetFeed } = await import('../parquet/feed.js');
        feeds.push(await ParquetFeed.open(plan, outputs, streams, options.request ?? {}));
      }
    } catch (error) {
      outputs.close();
      throw error;
    }
    return new Session(plan, streams, options, outputs, bar, shares, reports, scope, feeds);
  }

  /** For the native request. */
  get sinks(): Sink[] {
    const { stdout } = this.streams;
    const viaChunks: Sink = () => undefined;
    return this.outputs.sinks.map((sink) => (this.sharesTerminal && sink === stdout ? viaChunks : sink));
  }

  /** Delivers chunks until they end or an output fails. */
  async consume(
    chunks: AsyncIterable<NativeChunk> & { progress(): Progress },
    other?: ChunkHandler,
  ): Promise<void> {
    this.bar?.start(() => chunks.progress());
    try {
      for await (const chunk of chunks) {
        if (chunk.stream === 'output') await this.write(chunk.index, chunk.data);
        else if (chunk.stream === 'error') await this.say(chunk.data.toString());
        else if (chunk.stream === 'warning') await this.say(`warning: ${chunk.data.toString()}`);
        else if (chunk.stream === 'report') await this.collect(chunk);
        else await other?.(chunk);
        if (this.ending) break;
      }
    } finally {
      await this.bar?.stop();
    }
  }

  /** Writes to an output of the plan. A failure is reported, and counts in the verdict. */
  async write(index: number, data: Buffer): Promise<void> {
    const print = (): Promise<void> => this.guarded(() => this.outputs.write(index, data));
    const isOnScreen = this.sharesTerminal && this.outputs.sinks[index] === this.streams.stdout;
    await (this.bar && isOnScreen ? this.bar.around(print, data.at(-1) === NEWLINE) : print());
  }

  async say(message: string): Promise<void> {
    const print = (): Promise<void> => say(this.streams, message);
    await (this.bar ? this.bar.around(print) : print());
  }

  async close(): Promise<void> {
    await this.finishFeeds(undefined);
    this.reports?.close();
    for (const failure of this.outputs.close()) await this.fail(failure);
  }

  /** Prints the reports, closes the outputs, and prints the closing messages and --stats. */
  async conclude(native: NativeSummary): Promise<Outcome> {
    const remarks = await this.printReports(native);
    const fidPaths = native.fidPaths + (remarks?.fidPaths ?? 0);
    await this.finishFeeds({ ...native, ending: this.ending ?? native.ending }, remarks?.lookupFailure);
    await this.close();
    const summary = { ...native, fidPaths, ending: this.ending ?? native.ending };
    const { messages, status } = judge(summary, this.options.allowUnknown, this.options.advice);
    for (const message of messages) await this.say(message);
    if (this.options.stats) {
      const { formatStats } = await import('./stats.js');
      const text = formatStats(summary, this.plan.labels, process.uptime() - this.started);
      await sendError(this.streams, printable(text));
    }
    const closing = deletionLine(summary, this.options.request?.dryRun);
    if (closing !== undefined && (this.options.stats || (await isTerminal(this.streams.stderr))))
      await this.say(closing);
    const lacksNames = remarks?.lookupFailure !== undefined && !this.options.allowUnknown;
    return { status: native.ending === 'failed' || lacksNames ? EXIT.incomplete : status, summary };
  }

  private async finishFeeds(summary: NativeSummary | undefined, lookupFailure?: string): Promise<void> {
    if (this.feeds.length === 0) return;
    const more = [this.options.gap, lookupFailure].filter((gap) => gap !== undefined);
    const scope = { ...this.scope, problems: [...this.scope.problems, ...more] };
    const account = accountOf(scope, this.start, summary);
    for (const feed of this.feeds.splice(0)) {
      for (const note of await feed.finish(account))
        await (typeof note === 'string' ? this.say(note) : this.fail(note));
    }
  }

  private async collect(chunk: NativeChunk): Promise<void> {
    try {
      this.reports?.add(chunk, this.outputs.sinks);
    } catch (error) {
      await this.fail(error);
    }
  }

  private async printReports(native: NativeSummary): Promise<Remarks | undefined> {
    try {
      const remarks = await this.reports?.print(this.outputs, {
        ...native,
        ending: this.ending ?? native.ending,
      });
      for (const message of remarks?.messages ?? []) await this.say(message);
      if (remarks?.lookupFailure !== undefined)
        await this.say(`${remarks.lookupFailure}, so a report shows some users or groups by number`);
      return remarks;
    } catch (error) {
      await this.fail(error);
      return undefined;
    }
  }

  private async guarded(write: () => Promise<boolean>): Promise<void> {
    try {
      if (!this.ending && !(await write())) this.ending = 'closed';
    } catch (error) {
      await this.fail(error);
    }
  }

  private async fail(error: unknown): Promise<void> {
    if (!(error instanceof InoqError)) throw error;
    this.ending = 'failed';
    await this.say(error.message);
  }
}

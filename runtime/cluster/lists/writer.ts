// Takes a scan's lists out of its chunks, and writes them to a part. The reports go on to the calling host.
import { fromBytes, LookupFailure, type Plan, toBytes } from '../../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../../addon/types.js';
import { InoqError } from '../../base/errors.js';
import type { Sink } from '../../base/streams.js';
import type { Encoders } from '../../parquet/encoders.js';
import { encodingFor, type Limits, metadataOf } from '../../parquet/feed.js';
import { ParquetFile } from '../../parquet/file.js';
import { ReportCollector } from '../../reports/collector.js';
import { accountsIn, type ListPlace } from '../../reports/each.js';
import { SORTED_RECORDS } from '../../reports/sorted.js';
import { accountOf } from '../../scan/feed.js';
import type { Caller } from '../caller.js';
import { isListReport, type ListsOrder, listPlaces } from './plan.js';
import { Part, type PartFile, type WrittenFile } from './part.js';
import { Store } from './store.js';

type Host = Pick<Caller<never, never>, 'ask' | 'signal' | 'outputDirectory'>;

export class ListWriter {
  private readonly store: Store;
  private readonly part: Part;
  private readonly files = new Map<number, PartFile>();
  private readonly tables = new Map<number, ParquetFile>();
  private encoders: Encoders | undefined;
  private readonly directories = new Map<string, ListPlace>();
  private readonly collector: ReportCollector;
  private readonly sinks: readonly Sink[];
  /** Of each report: its number among those that stay here, or among those that do not. */
  private readonly numbers: readonly number[];
  private readonly names = new Map<string, string>();

  /** Call `close` afterwards, whatever happens. */
  constructor(
    private readonly plan: Plan,
    private readonly order: ListsOrder,
    private readonly limits: Limits,
    private readonly host: Host,
  ) {
    const { reports, outputs } = plan;
    this.store = Store.open(host.outputDirectory);
    this.part = new Part(this.store, order.target);
    this.sinks = outputs.map(() => () => undefined);
    this.numbers = reports.map(
      (report, index) =>
        reports.slice(0, index).filter((other) => isListReport(other) === isListReport(report)).length,
    );
    this.collector = new ReportCollector(
      { outputs, reports: reports.filter(isListReport) },
      { signal: host.signal, request: limits },
    );
  }

  async open(): Promise<void> {
    const { files, directories } = listPlaces(this.plan, this.order.outputs);
    await this.part.begin();
    for (const [output, place] of files) {
      this.files.set(output, this.part.create(place));
      await this.write(output, toBytes(this.plan.outputs[output]?.header ?? ''));
    }
    this.openTables();
    for (const [name, place] of directories) {
      this.part.directory(place);
      this.directories.set(name, {
        create: (list) => this.part.create(`${place}/${fromBytes(list)}`),
        nameOf: (question) => this.nameOf(question),
      });
    }
  }

  /** Returns the chunk if it is for the calling host. */
  async take(chunk: NativeChunk): Promise<NativeChunk | undefined> {
    const { stream, index, data } = chunk;
    if (stream === 'output') {
      await this.write(index, data);
      return undefined;
    }
    if (stream !== 'report') return chunk;
    const report = this.plan.reports[index];
    const renumbered = { ...chunk, index: this.numbers[index] ?? index };
    if (index < SORTED_RECORDS && !(report && isListReport(report))) return renumbered;
    if (report?.kind === 'each') await this.learnNames(accountsIn(report.keys, data));
    this.collector.add(renumbered, this.sinks);
    return undefined;
  }

  /** For a scan that has finished. */
  async publish(summary: NativeSummary): Promise<WrittenFile[]> {
    const write = (index: number, data: Buffer): Promise<boolean> => this.write(index, data).then(() => true);
    const remarks = await this.collector.print(
      { sinks: this.sinks, directories: this.directories, write },
      summary,
    );
    // Lists that are named by number, for want of an answer, would be taken for those of strangers.
    if (remarks.lookupFailure !== undefined) throw new InoqError('incomplete', remarks.lookupFailure);
    for (const [output, file] of this.files) file.records = summary.printed?.[output] ?? 0;
    const { target, problems, start } = this.order;
    const metadata = metadataOf(
      this.plan,
      accountOf({ targets: [target], problems }, new Date(start), summary),
    );
    for (const table of this.tables.values()) await table.finish(metadata);
    return this.part.publish(this.host.signal);
  }

  async close(): Promise<void> {
    await this.encoders?.close();
    for (const table of this.tables.values()) await table.close();
    this.collector.close();
    await this.part.close();
    this.store.close();
  }

  private openTables(): void {
    const wanted = [...this.files].flatMap(([output, file]) => {
      const attributes = this.plan.outputs[output]?.parquet;
      return attributes ? { output, file, attributes } : [];
    });
    if (wanted.length === 0) return;
    const { encoders, groupBytes } = encodingFor(wanted.length, this.limits);
    this.encoders = encoders;
    for (const { output, file, attributes } of wanted)
      this.tables.set(output, new ParquetFile(attributes, (data) => file.write(data), encoders, groupBytes));
  }

  private async write(output: number, data: Buffer): Promise<void> {
    const file = this.files.get(output);
    if (!file) throw new InoqError('plan', `output ${output} is no list`);
    await (this.tables.get(output)?.add(data) ?? file.write(data));
  }

  private async learnNames(questions: Iterable<string>): Promise<void> {
    const learn = async (question: string): Promise<unknown> =>
      this.names.set(question, await this.host.ask(question));
    await Promise.all([...questions].filter((question) => !this.names.has(question)).map(learn));
  }

  private nameOf(question: string): Buffer | undefined {
    const answer = this.names.get(question) ?? '?';
    if (answer === '?') throw new LookupFailure('the name service of the calling host did not answer');
    return answer === '-' ? undefined : toBytes(answer.slice(1));
  }
}

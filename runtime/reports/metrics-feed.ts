// The outputs of one run that take Prometheus's format.
import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import type { Plan, Report } from '../../compiler/index.js';
import { InoqError, writeFailure } from '../base/errors.js';
import type { Sink } from '../base/streams.js';
import type { Account, Feed, Scope } from '../scan/feed.js';
import type { Outputs } from '../scan/outputs.js';
import type { Series } from './figures.js';
import { Metrics } from './metrics.js';
import { placeOf, Replacement } from './replacement.js';

const WRITE_SIZE = 64 * 2 ** 10;

/** A file is known by its name, also while a script has it under `NAME.prom.new`. A stream has only its query. */
function reportName(file: string | undefined, { labels }: Plan, { targets, selection }: Scope): string {
  if (file !== undefined) return /^(.+)\.prom(?:\.|$)/s.exec(basename(file))?.[1] ?? basename(file);
  const query = JSON.stringify([selection ?? targets.toSorted(), labels]);
  return createHash('sha256').update(query).digest('hex').slice(0, 8);
}

interface Member {
  readonly output: number;
  readonly metrics: Metrics;
}

export class MetricsFeed implements Feed {
  /** By the place of the file, since it may be named in several ways. */
  private readonly replacements = new Map<string, Replacement>();
  private readonly members = new Map<Sink, Member>();
  private outputs: Outputs | undefined;

  /** Throws if a report has no such form. */
  constructor(
    private readonly plan: Plan,
    private readonly reports: readonly Report[],
    private readonly scope: Scope,
    private readonly budget: number,
  ) {
    const top = reports.find((report) => report.kind === 'top');
    if (top)
      throw new InoqError(
        'usage',
        `-top ${top.count} ${top.by} has no form for Prometheus: each path that it ever lists would be a time series; write it to a .json or .csv file with -ftop`,
      );
  }

  /** The sink for a file that is to be replaced at the end, and not emptied now. */
  readonly substitute = (file: string): Sink | undefined => {
    const files = this.reports.flatMap(({ output }) => this.plan.outputs[output]?.file ?? []);
    const place = placeOf(file);
    if (place === undefined || !files.some((other) => placeOf(other) === place)) return undefined;
    const replacement = this.replacements.get(place) ?? new Replacement(file, place);
    this.replacements.set(place, replacement);
    return replacement.write;
  };

  attach(outputs: Outputs): void {
    this.outputs = outputs;
    for (const { output } of this.reports) {
      const sink = outputs.sinks[output];
      if (sink === undefined || this.members.has(sink)) continue;
      const file = this.replacementOf(sink) && this.plan.outputs[output]?.file;
      const metrics = new Metrics(reportName(file, this.plan, this.scope), this.budget);
      this.members.set(sink, { output, metrics });
    }
  }

  /** Undefined for a report in another format. */
  seriesOf(report: Report): Series | undefined {
    const sink = this.reports.includes(report) ? this.outputs?.sinks[report.output] : undefined;
    return sink === undefined ? undefined : this.members.get(sink)?.metrics.seriesOf(report);
  }

  async finish(account: Account): Promise<Error[]> {
    const failures: Error[] = [];
    for (const [sink, { output, metrics }] of this.members) {
      const replacement = this.replacementOf(sink);
      const fail = (cause: unknown): number =>
        failures.push(
          cause instanceof InoqError ? cause : writeFailure(this.plan.outputs[output]?.file ?? '', cause),
        );
      try {
        if (!account.isWhole) replacement?.discard();
        await this.write(output, metrics.text(account));
        replacement?.commit();
      } catch (cause) {
        fail(cause);
        try {
          replacement?.remove();
        } catch (second) {
          fail(second);
        }
      }
      metrics.close();
    }
    return failures;
  }

  private replacementOf(sink: Sink): Replacement | undefined {
    return [...this.replacements.values()].find(({ write }) => write === sink);
  }

  private async write(output: number, pieces: Iterable<string>): Promise<void> {
    let text = '';
    for (const piece of pieces) {
      if ((text += piece).length < WRITE_SIZE) continue;
      if (!(await this.outputs?.write(output, Buffer.from(text, 'latin1')))) return;
      text = '';
    }
    await this.outputs?.write(output, Buffer.from(text, 'latin1'));
  }
}

// Reports in Prometheus's text format.
import { type Report, toBytes } from '../../compiler/index.js';
import type { Account } from '../scan/feed.js';
import { BLOCK_SIZE } from './entries.js';
import type { Labels, Series, Value } from './figures.js';
import { Runs } from './runs.js';

/** A collector of text files refuses two texts of help for one name, so these say nothing of the run. */
const HELP = {
  files: 'Files in the group.',
  size_bytes: 'Size of the files in the group whose size is known.',
  allocated_bytes: 'Space in the blocks of the files in the group whose size is known.',
  unknown_size_files: 'Files in the group whose size and blocks are unknown.',
  subtree_files: 'Files at or below the path.',
  subtree_size_bytes: 'Size of the files at or below the path whose size is known.',
  subtree_allocated_bytes: 'Space in the blocks of the files at or below the path whose size is known.',
  subtree_unknown_size_files: 'Files at or below the path whose size and blocks are unknown.',
  matched_files: 'Files that were counted.',
  scan_complete: '1 if the scan gave a complete answer, and otherwise 0.',
  scan_timestamp_seconds: 'When the scan began, in seconds since 1970.',
  scan_duration_seconds: 'How long the scan took.',
  scan_undecided_files: 'Files that were left out because a test was unknown.',
  scan_damaged_structures: 'Damaged structures that the scan skipped.',
};

type Metric = keyof typeof HELP;

const METRICS = Object.keys(HELP) as Metric[];
const [NONE, UNKNOWN] = ['(none)', '(unknown)'];

const percent = (character: string): string =>
  toBytes(character).toString('hex').toUpperCase().replace(/../g, '%$&');

/** Distinct values stay distinct, or their series would collide. What is no text is written as in a URL. */
function labelValue(value: Value): string {
  if (typeof value !== 'string') return String(value ?? UNKNOWN);
  if (value === '') return NONE;
  if (value === NONE || value === UNKNOWN) return percent('(') + value.slice(1);
  return value
    .replace(/%(?=[\dA-F]{2})|(?!\n)\p{Cc}|[\udc80-\udcff]/gu, percent)
    .replace(/["\\]/g, '\\$&')
    .replaceAll('\n', '\\n');
}

const labelText = (labels: Labels): string =>
  labels.map(([name, value]) => `${name.replace(/\W/g, '_')}="${labelValue(value)}"`).join();

/** The metrics of one file. The format wants all the samples of a name together, whichever report they are from. */
export class Metrics {
  private readonly samples: Runs;
  private added = 0;
  private readonly seen = new Map<string, number>();

  /** `name` tells its series from those of other files. */
  constructor(
    private readonly name: string,
    budget: number,
  ) {
    this.samples = new Runs(budget);
  }

  seriesOf(report: Report): Series {
    const isSubtree = report.kind === 'subtrees';
    const by = isSubtree ? `subtree-${report.by}` : report.kind === 'summarize' ? report.keys.join() : '';
    const repeat = (this.seen.get(by) ?? 0) + 1;
    this.seen.set(by, repeat);
    const shared: Labels = [
      ...(by === '' ? [] : [['by', by] as const]),
      ...(repeat === 1 ? [] : [['repeat', BigInt(repeat)] as const]),
    ];
    const prefix = isSubtree ? 'subtree_' : '';
    return {
      group: (own, { count, size, blocks, unknownSize }) => {
        const labels = this.labelled([...shared, ...own]);
        this.add(`${prefix}files`, labels, count);
        this.add(`${prefix}unknown_size_files`, labels, unknownSize);
        if (unknownSize === count) return;
        this.add(`${prefix}size_bytes`, labels, size);
        this.add(`${prefix}allocated_bytes`, labels, blocks * BLOCK_SIZE);
      },
      count: (files) => {
        this.add('matched_files', this.labelled(shared), files);
      },
    };
  }

  /** The file in pieces, with one character for each byte. */
  *text({ gaps, start, seconds, summary, isWhole }: Account): Generator<string> {
    const labels = this.labelled([]);
    if (!isWhole) this.samples.close();
    this.add('scan_complete', labels, gaps.length === 0 ? 1 : 0);
    this.add('scan_timestamp_seconds', labels, start.getTime() / 1000);
    this.add('scan_duration_seconds', labels, seconds);
    if (summary && isWhole) {
      this.add('scan_undecided_files', labels, summary.undecided);
      this.add('scan_damaged_structures', labels, summary.damaged);
    }
    let last: Metric | undefined;
    for (const { key, body } of this.samples) {
      const metric = METRICS[key.charCodeAt(0)];
      if (metric && metric !== last)
        yield `# HELP inoq_${metric} ${HELP[metric]}\n# TYPE inoq_${metric} gauge\n`;
      last = metric;
      yield body;
    }
  }

  close(): void {
    this.samples.close();
  }

  private labelled(labels: Labels): string {
    return Buffer.from(labelText([['report', this.name], ...labels])).toString('latin1');
  }

  private add(metric: Metric, labels: string, value: bigint | number): void {
    const key = String.fromCharCode(METRICS.indexOf(metric)) + String(this.added++).padStart(12, '0');
    this.samples.add({ key, body: `inoq_${metric}{${labels}} ${value}\n` });
  }
}

import type { NativeSummary } from '../addon/types.js';
import { replayedAmount } from '../devices/recovery.js';
import { formatColumns } from '../text/columns.js';
import { formatBytes, formatCount } from '../text/quantities.js';

const MAX_LABEL = 100;

const shorten = (label: string): string =>
  label.length > MAX_LABEL ? `${label.slice(0, MAX_LABEL - 3)}...` : label;

/** The text of --stats. `labels` are those of the plan. */
export function formatStats(summary: NativeSummary, labels: readonly string[], seconds: number): string {
  const totals = formatColumns([
    ['inodes read', formatCount(summary.inodes)],
    ['files matched', formatCount(summary.matched)],
    ['files undecided', formatCount(summary.undecided)],
    ['bytes read', `${formatCount(summary.bytesRead)} (${formatBytes(summary.bytesRead)})`],
    ['reads', formatCount(summary.reads)],
    ['directory blocks', formatCount(summary.directoryBlocks)],
    ['directories mapped', formatCount(summary.directories)],
    ['xattr walks', formatCount(summary.xattrWalks)],
    ...(summary.replayedTransactions > 0
      ? [['journal replayed', replayedAmount(summary.replayedTransactions, summary.replayedBlocks)]]
      : []),
    ['time', `${seconds.toFixed(3)} s`],
  ]);
  const rows = summary.instructions.map((counts, index) => [
    ...counts.map(formatCount),
    shorten(labels[index] ?? ''),
  ]);
  if (rows.length === 0) return totals;
  return `${totals}\n${formatColumns([['evaluated', 'true', 'unknown', 'primary'], ...rows], [0, 1, 2])}`;
}

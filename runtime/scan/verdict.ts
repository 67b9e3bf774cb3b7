// What the end of a scan means for the user: the closing messages and the exit status.
import type { NativeSummary } from '../addon/types.js';
import { type Advice, ON_ONE_HOST } from '../text/advice.js';
import { counted, formatBytes, formatCount } from '../text/quantities.js';

export const EXIT = { complete: 0, incomplete: 1, refused: 2 } as const;

type Cause = keyof NativeSummary['causes'];

const explanations = ({ addOsts, how }: Advice): Record<Cause, { cause: string; remedy: string }> => ({
  size: {
    cause: 'the size is not known on the MDT',
    remedy: `${addOsts}, or list these files with -unknown size`,
  },
  path: {
    cause: 'the path leads to a target that was not given',
    remedy: `add the MDTs ${how}, mount a client, or list these files with -unknown path`,
  },
  shards: {
    cause: 'a striped directory has stripes on an MDT that was not given',
    remedy: `add the other MDTs ${how}`,
  },
  encrypted: { cause: 'the name is encrypted', remedy: 'select by inode attributes or -fid, not by name' },
  crtime: { cause: 'the inode has no creation time', remedy: 'test -mtime or -ctime instead' },
  damage: { cause: 'an attribute is damaged', remedy: 'check the device with e2fsck -n' },
  account: {
    cause: 'the name service did not answer for a user or group',
    remedy: 'try again when it is back, or test -uid and -gid',
  },
  mount: {
    cause: 'the mount does not show the file, or another file system covers it',
    remedy: 'give --client-mount a mount of the root that has nothing mounted below it',
  },
  owner: {
    cause: 'the file that owns the object is on an MDT that was not given',
    remedy: `add the MDTs ${how}`,
  },
  object: {
    cause: 'the size and the times depend on an OST that has not answered',
    remedy: 'add its server to --nodes, or list these files with -unknown mtime',
  },
});

function undecidedLine({ undecided, causes }: NativeSummary, advice: Advice): string {
  const explained = explanations(advice);
  const present = (Object.keys(explained) as Cause[]).filter((key) => causes[key] > 0);
  const reasons = present.map((key) => {
    const share = present.length > 1 ? `for ${formatCount(causes[key])}, ` : '';
    return `${share}${explained[key].cause} (${explained[key].remedy})`;
  });
  return `${counted(undecided, 'file')} undecided: ${reasons.join('; ') || 'a value is unknown'}`;
}

/** The closing line of a -delete, if the plan has one. */
export function deletionLine(summary: NativeSummary, dryRun = false): string | undefined {
  const { deleted, spared } = summary;
  if (!deleted) return undefined;
  const { files, directories, bytes, unsized } = deleted;
  const size =
    unsized > 0 && bytes === 0 ? 'size unknown' : `${unsized > 0 ? 'at least ' : ''}${formatBytes(bytes)}`;
  const folders = ` and ${formatCount(directories)} ${directories === 1 ? 'directory' : 'directories'}`;
  const gone = `${counted(files, 'file')} (${size})${directories > 0 ? folders : ''}`;
  const reasons = Object.entries({
    'changed or no longer matching': summary.changed,
    undecided: summary.undecided,
    'with no single name that matches': spared?.noSingleName ?? 0,
    'could not be checked': spared?.unchecked ?? 0,
    'with a stale link record': spared?.staleLinks ?? 0,
    'could not be removed': spared?.refused ?? 0,
  }).filter(([, count]) => count > 0);
  const total = reasons.reduce((sum, [, count]) => sum + count, 0);
  const why = reasons.map(([reason, count]) => `${formatCount(count)} ${reason}`).join(', ');
  const kept = total === 0 ? 'none' : `${formatCount(total)}: ${why}`;
  return dryRun ? `would delete ${gone}; would spare ${kept}` : `deleted ${gone}; spared ${kept}`;
}

export interface Verdict {
  readonly messages: readonly string[];
  readonly status: number;
}

export function judge(summary: NativeSummary, allowUnknown = false, advice = ON_ONE_HOST): Verdict {
  const { ending, damaged, damageShown, failedActions, changed } = summary;
  // A reader that left has no use for advice on the records that it did not wait for.
  const { undecided, fidPaths } = ending === 'closed' ? { undecided: 0, fidPaths: 0 } : summary;
  const messages: string[] = [];
  if (fidPaths > 0) {
    messages.push(
      `${counted(fidPaths, 'path')} printed as .lustre/fid/[FID]; for real paths, add the MDTs ${advice.how}, or mount a client`,
    );
  }
  if (changed > 0)
    messages.push(`${counted(changed, 'file')} left alone: changed since the scan, or no longer matching`);
  const { noSingleName = 0, staleLinks = 0 } = summary.spared ?? {};
  if (noSingleName > 0) {
    messages.push(
      `${counted(noSingleName, 'file')} left alone: each test matched one of the hard links, but no single name matched them all`,
    );
  }
  if (staleLinks > 0) {
    messages.push(
      `${counted(staleLinks, 'file')} left alone for a stale link record; lctl lfsck_start -t namespace repairs those`,
    );
  }
  if (damaged > 0) {
    const unshown = damaged > damageShown ? ` (${formatCount(damaged - damageShown)} not shown)` : '';
    messages.push(`${counted(damaged, 'damaged structure')} skipped${unshown}; the answer may be incomplete`);
  }
  if (undecided > 0) messages.push(`${allowUnknown ? 'warning: ' : ''}${undecidedLine(summary, advice)}`);

  const cutShort = ending === 'failed' || ending === 'stopped';
  const incomplete = cutShort || damaged > 0 || failedActions > 0 || (undecided > 0 && !allowUnknown);
  return { messages, status: incomplete ? EXIT.incomplete : EXIT.complete };
}

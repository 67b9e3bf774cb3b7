// The files that a policy wants deleted. Another pass runs -delete on them, with a test for each value that the
// policy has read, so that a file which has changed since is left alone.
import { type Condemned, deletingPlan, type Field, type Plan } from '../../compiler/index.js';
import type { Rows } from '../library/batch.js';
import { parseFid } from '../library/fid.js';
import { FIELD_OF } from './attributes.js';

/** It bounds the memory, and each such group costs a pass. */
const MOST_PENDING = 20_000;
const COMPARED = `mode uid gid projid flags size blocks atime mtime ctime
  stripe_count stripe_size mirror_count`.split(/\s+/);
/** No test compares these whole, but to change one changes the ctime. */
const SHOWN_BY_CTIME = ['xattrs', 'pools'];
const OWNERS: Readonly<Record<string, string>> = { user: 'uid', group: 'gid' };

export class Deletions {
  /** Those that lose every link, and those that lose the links that are named. */
  private readonly whole = new Map<bigint, Condemned>();
  private readonly named = new Map<bigint, Condemned>();

  get count(): number {
    return this.whole.size + this.named.size;
  }

  get isFull(): boolean {
    return this.count >= MOST_PENDING;
  }

  /** Gives the column that is unknown, if the file cannot be deleted for that. */
  add(rows: Rows, row: number, read: ReadonlySet<string>, link: number | undefined): string | undefined {
    const valueOf = (key: string): unknown => rows.column(key)(row);
    const unknown = ['self_fid', 'nlink', 'ctime', 'relative_paths'].find(
      (key) => valueOf(key) === undefined,
    );
    if (unknown !== undefined) return unknown;
    const all = valueOf('relative_paths') as string[];
    const paths = link === undefined ? all : all.slice(link, link + 1);
    const byFid = paths.some((path) => path.startsWith('.lustre/fid/['));

    const keys = new Set([...read].map((key) => OWNERS[key] ?? key).filter((key) => COMPARED.includes(key)));
    if (link === undefined || read.has('nlink')) keys.add('nlink');
    // The ctime also shows that another link was renamed.
    if (SHOWN_BY_CTIME.some((key) => read.has(key)) || paths.length > 1 || byFid) keys.add('ctime');
    const values = [...keys].flatMap((key): [Field, bigint][] => {
      const [field, value] = [FIELD_OF[key], valueOf(key) as number | bigint | undefined];
      return field === undefined || value === undefined ? [] : [[field, BigInt(value)]];
    });

    const ino = BigInt(valueOf('ino') as number);
    const { seq, oid } = parseFid(valueOf('self_fid') as string);
    const pending = link === undefined ? this.whole : this.named;
    const known = byFid ? [] : [...new Set([...(pending.get(ino)?.paths ?? []), ...paths])];
    pending.set(ino, { ino, fid: (seq << 32n) | BigInt(oid), paths: known, values });
    return undefined;
  }

  /** The plans for all that is pending. */
  take(): { plan: Plan; eachLink: boolean }[] {
    const groups = [this.whole, this.named].filter(({ size }) => size > 0);
    return groups.map((group) => {
      const plan = deletingPlan([...group.values()]);
      group.clear();
      return { plan, eachLink: group === this.named };
    });
  }
}

// The findings for people: how many of each kind, the first of them, and what to do.
import { fromBytes } from '../../compiler/index.js';
import { loadAddon } from '../addon/load.js';
import { listOfTargets, targetName } from '../devices/roster.js';
import { formatColumns } from '../text/columns.js';
import { printableLine } from '../text/escape.js';
import { counted, formatCount } from '../text/quantities.js';
import { type CheckOutcome, isLive } from './check.js';
import type { Finding } from './finding.js';
import { type Check, type Kind, type KindOfFault, KINDS } from './kinds.js';
import type { SiteTarget } from './site.js';

const SHOWN = 5;

interface Tally {
  count: number;
  readonly first: Finding[];
  readonly targets: Set<string>;
}

/** Those with paths come first. */
const rankOf = ({ path, fid, detail }: Finding): string =>
  `${path === null ? '1' : `0${path}`}\0${fid ?? ''}${detail}`;

function ownerOf(uid: number): string {
  try {
    const name = loadAddon().userName(uid);
    return name ? fromBytes(name) : String(uid);
  } catch {
    // The number serves, if the name service is down.
    return String(uid);
  }
}

function linesOf({ path, fid, uid, target, detail }: Finding): string[] {
  const words = [path ?? '(no path)', fid, uid === null ? null : `owner ${ownerOf(uid)}`];
  const where = detail.includes(target) ? '' : ` (on ${target})`;
  return [`  ${words.filter((word) => word !== null).join('  ')}`, `    ${detail}${where}`].map(
    printableLine,
  );
}

function repairLines(
  { repair, caution }: KindOfFault,
  targets: ReadonlySet<string>,
  fsname: string,
): string[] {
  const starters = repair?.startsWith('-A')
    ? [targetName({ fsname, role: 'mdt', index: 0 })]
    : [...targets].sort();
  const commands =
    repair === undefined ? [] : starters.map((name) => `Repair: lctl lfsck_start -M ${name} ${repair}`);
  return [...commands, ...(caution === undefined ? [] : [caution])].map((line) => `  ${line}`);
}

/** What to bear in mind when reading the findings. */
export function caveatsOf({ targets, faults }: CheckOutcome): string[] {
  const namesOf = (test: (target: SiteTarget) => boolean): string =>
    listOfTargets(targets.filter(test).map(({ name }) => name));
  const live = namesOf(isLive);
  const crashed = namesOf(({ state }) => state === 'replayed' || state === 'incomplete');
  return [
    live &&
      `in use: ${live}. This is no snapshot: each suspect was read again, but a fault may be an operation under way`,
    faults > 0 &&
      crashed &&
      `not cleanly unmounted: ${crashed}. Some faults may be operations that Lustre's own recovery will finish`,
  ].filter((line) => typeof line === 'string' && line !== '') as string[];
}

export class Report {
  private readonly tallies = new Map<Kind, Tally>();

  add(finding: Finding): void {
    const tally: Tally = this.tallies.get(finding.kind) ?? { count: 0, first: [], targets: new Set() };
    this.tallies.set(finding.kind, tally);
    tally.count++;
    tally.targets.add(finding.target);
    const rank = rankOf(finding);
    const last = tally.first[SHOWN - 1];
    if (last && rank >= rankOf(last)) return;
    const at = tally.first.findIndex((other) => rank < rankOf(other));
    tally.first.splice(at < 0 ? SHOWN : at, 0, finding);
    tally.first.splice(SHOWN);
  }

  text(outcome: CheckOutcome, checks: readonly Check[]): string {
    const { targets, faults, inodes, notChecked } = outcome;
    const fsname = targets[0]?.fsname ?? '';
    const readsOsts =
      checks.some((check) => check !== 'namespace') || !targets.some(({ role }) => role === 'mdt');
    const amounts = (readsOsts ? ['mdt', 'ost'] : ['mdt']).flatMap((role) => {
      const count = targets.filter((target) => target.role === role).length;
      return count > 0 ? counted(count, role.toUpperCase()) : [];
    });
    const kinds = (Object.keys(KINDS) as Kind[]).flatMap((kind) => {
      const tally = this.tallies.get(kind);
      return tally ? { kind, ...tally } : [];
    });
    const verdict =
      faults > 0
        ? counted(faults, 'fault')
        : notChecked.length > 0
          ? 'no fault in what could be checked'
          : 'no fault';
    const counts = formatColumns(
      kinds.map(({ kind, count }) => ['', formatCount(count), kind]),
      [1],
    );
    const paragraphs = [
      [
        `${fsname}: ${verdict}`,
        `checked ${checks.join(', ')} on ${amounts.join(' and ')}: ${counted(inodes, 'inode')}`,
      ],
      counts.split('\n').slice(0, -1),
      ...kinds.map(({ kind, count, first, targets: where }) => [
        `${kind}: ${KINDS[kind].meaning}`,
        ...first.flatMap(linesOf),
        ...(count > SHOWN ? [`  and ${formatCount(count - SHOWN)} more, which --json lists`] : []),
        ...repairLines(KINDS[kind], where, fsname),
      ]),
      [...notChecked.map((line) => `not checked: ${line}`), ...caveatsOf(outcome)].map(printableLine),
    ];
    return paragraphs.flatMap((lines) => (lines.length > 0 ? `${lines.join('\n')}\n` : [])).join('\n');
  }
}

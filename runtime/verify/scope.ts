// What can be checked with the targets at hand, and what cannot.
import type { Gap, VerifyScope } from '../addon/verify-types.js';
import {
  expectedTargets,
  inService,
  isRetired,
  listOfTargets,
  mergeMembers,
  targetName,
} from '../devices/roster.js';
import { defaultThreads } from '../scan/request.js';
import { counted } from '../text/quantities.js';
import type { Check } from './kinds.js';
import type { Role, SiteTarget } from './site.js';
import type { Settings } from './steps.js';
import { chooseBucketBits } from './sums.js';

const RETIRED = ' (deactivated or removed)';

const totalOf = (gaps: readonly Gap[]): number => gaps.reduce((sum, { count }) => sum + count, 0);
const wereNotGiven = (names: readonly string[]): string =>
  `${listOfTargets(names)} ${names.length > 1 ? 'were' : 'was'} not given`;
const ascending = (a: number, b: number): number => a - b;

const indicesOf = (targets: readonly SiteTarget[], role: Role): number[] =>
  targets.flatMap((target) => (target.role === role ? target.index : [])).sort(ascending);

/** A deactivated MDT may come back, so its objects must not be called orphans either. */
function missingMdts(targets: readonly SiteTarget[], fsname: string): string[] {
  const members = mergeMembers(targets.map(({ roster }) => roster));
  const given = indicesOf(targets, 'mdt');
  const known = new Set([
    0,
    ...expectedTargets(members, 'mdt', given),
    ...Object.keys(members.mdt).map(Number),
  ]);
  return [...known]
    .filter((index) => !given.includes(index))
    .sort(ascending)
    .map((index) => {
      const name = targetName({ fsname, role: 'mdt', index });
      return isRetired(members.mdt[index]) ? name + RETIRED : name;
    });
}

function sequencesOf(targets: readonly SiteTarget[], mdts: readonly number[]): VerifyScope['givenSequences'] {
  const ranges = targets
    .flatMap(({ roster }) => roster?.sequences ?? [])
    .filter(({ role, index }) => role === 'mdt' && mdts.includes(index))
    .map(({ first, end }) => ({ first: BigInt(first), end: BigInt(end) }))
    .sort((a, b) => Number(a.first - b.first));
  const merged: typeof ranges = [];
  for (const range of ranges) {
    const last = merged.at(-1);
    if (!last || range.first > last.end) merged.push(range);
    else if (range.end > last.end) last.end = range.end;
  }
  return merged.map(({ first, end }) => ({ first: String(first), end: String(end) }));
}

export const inodesOf = (targets: readonly SiteTarget[]): number =>
  targets.reduce((total, { inodes }) => total + inodes, 0);

export function scopeOf(
  targets: readonly SiteTarget[],
  checks: readonly Check[],
  { threads = defaultThreads(), memory }: Settings,
): VerifyScope {
  const fsname = targets[0]?.fsname ?? '';
  const mdts = indicesOf(targets, 'mdt');
  const lacksMdt = missingMdts(targets, fsname).length > 0;
  return {
    layout: checks.includes('layout'),
    namespace: checks.includes('namespace'),
    scrub: checks.includes('scrub'),
    fsname,
    mdts,
    osts: indicesOf(targets, 'ost'),
    ostsWithoutProjects: indicesOf(
      targets.filter(({ hasProjects }) => !hasProjects),
      'ost',
    ),
    lacksMdt,
    givenSequences: lacksMdt ? sequencesOf(targets, mdts) : [],
    bucketBits: chooseBucketBits(inodesOf(targets), threads, memory),
  };
}

function withoutMdts(
  targets: readonly SiteTarget[],
  { fsname, mdts, layout, namespace }: VerifyScope,
): string[] {
  const missing = missingMdts(targets, fsname);
  if (missing.length === 0) return [];
  const none = mdts.length === 0;
  const why = none ? 'no MDT was given' : wereNotGiven(missing);
  const names = 'orphan inodes, link counts that are too high, and names and links that lead to another MDT';
  const objects = 'orphan objects, and the objects of files on another MDT';
  return [
    ...(layout
      ? [`layout: ${none ? 'whether the objects agree with their files' : objects}, since ${why}`]
      : []),
    ...(namespace ? [`namespace: ${none ? 'all of it' : names}, since ${why}`] : []),
  ];
}

/** Those that layouts name, and those in service, which may hold orphans even if no layout names them. */
function withoutOsts(targets: readonly SiteTarget[], scope: VerifyScope, gaps: readonly Gap[]): string[] {
  const members = mergeMembers(targets.map(({ roster }) => roster));
  const missing = [...new Set([...gaps.map(({ index }) => index), ...inService(members, 'ost')])]
    .filter((index) => !scope.osts.includes(index))
    .sort(ascending)
    .map((index) => {
      const evidence = members.ost[index];
      const isUnknown = members.isFromMgs && evidence === undefined;
      const remark = isRetired(evidence)
        ? RETIRED
        : isUnknown
          ? ' (which the file system does not list)'
          : '';
      return targetName({ fsname: scope.fsname, role: 'ost', index }) + remark;
    });
  if (!scope.layout || missing.length === 0) return [];
  const stripes = totalOf(gaps);
  const what = stripes > 0 ? `the objects of ${counted(stripes, 'stripe')}` : 'the objects on other OSTs';
  return [`layout: ${what}, since ${wereNotGiven(missing)}`];
}

/** Each line says what was not checked, and why. */
export function describeGaps(
  targets: readonly SiteTarget[],
  scope: VerifyScope,
  gaps: readonly Gap[],
): string[] {
  const of = (cause: Gap['cause']): Gap[] => gaps.filter((gap) => gap.cause === cause);
  const undecided = totalOf(of('damage'));
  return [
    ...withoutMdts(targets, scope),
    ...withoutOsts(targets, scope, of('ost')),
    ...of('index')
      .map(({ index }) => targetName({ fsname: scope.fsname, role: 'mdt', index }))
      .sort()
      .map((name) => `scrub: ${name} has no OI files; Lustre rebuilds them when it is mounted`),
    ...targets
      .filter(({ state }) => state === 'in use')
      .map(
        ({ name }) => `the latest changes to ${name}, which another host has mounted; check it on that host`,
      ),
    ...(undecided > 0 ? [`${counted(undecided, 'suspect')}, which damage keeps from being judged`] : []),
  ];
}

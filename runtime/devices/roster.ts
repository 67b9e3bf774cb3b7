// Which targets a file system has, by what some of them record of the others.
import type { DeviceInfo, Evidence, Roster } from '../addon/types.js';

export type Members = Omit<Roster, 'sequences'>;
type Role = 'mdt' | 'ost';

/** Each overrules those before it. */
const WEIGHT: readonly Evidence[] = ['trace', 'deactivated', 'configured', 'removed', 'registered'];
const MOST_NAMED = 8;

export function mergeMembers(rosters: readonly (Members | undefined)[]): Members {
  const isFromMgs = rosters.some((roster) => roster?.isFromMgs);
  const least = isFromMgs ? 'removed' : 'trace';
  const merge = (role: Role): Record<string, Evidence> => {
    const merged: Record<string, Evidence> = {};
    for (const [index, evidence] of rosters.flatMap((roster) => Object.entries(roster?.[role] ?? {}))) {
      const known = merged[index] ?? least;
      merged[index] = WEIGHT.indexOf(evidence) > WEIGHT.indexOf(known) ? evidence : known;
    }
    return merged;
  };
  const isComplete = rosters.some((roster) => roster?.isComplete);
  return { mdt: merge('mdt'), ost: merge('ost'), isComplete, isFromMgs };
}

export const isRetired = (evidence: Evidence | undefined): boolean =>
  evidence === 'deactivated' || evidence === 'removed';

/** The indices of the targets that are not retired. */
export const inService = (members: Members, role: Role): number[] =>
  Object.entries(members[role]).flatMap(([index, evidence]) => (isRetired(evidence) ? [] : Number(index)));

/** Those in service, and the `others`. OSTs are often numbered with gaps, but among MDTs a gap needs explaining. */
export function expectedTargets(members: Members, role: Role, others: readonly number[]): number[] {
  const known = [...inService(members, role), ...others];
  const fillsGaps = role === 'mdt' && !members.isComplete;
  const indices = fillsGaps ? Array(Math.max(-1, ...known) + 1).keys() : new Set(known);
  return [...indices].filter((index) => !isRetired(members[role][index]));
}

export const targetName = ({ fsname, role, index }: { fsname: string; role: Role; index: number }): string =>
  `${fsname}-${role.toUpperCase()}${index.toString(16).padStart(4, '0')}`;

export function listOfTargets(names: readonly string[]): string {
  const rest = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  return `${names.slice(0, MOST_NAMED).join(', ')}${rest}`;
}

/** The names of the targets in service that belong with these devices, but are not among them. */
export function absentTargets(devices: readonly DeviceInfo[], role: Role): string[] {
  const given = new Set(devices.map(({ name }) => name));
  return [...new Set(devices.flatMap(({ fsname }) => fsname ?? []))].flatMap((fsname) => {
    const members = mergeMembers(devices.map((info) => (info.fsname === fsname ? info.roster : undefined)));
    return inService(members, role)
      .map((index) => targetName({ fsname, role, index }))
      .filter((name) => !given.has(name));
  });
}

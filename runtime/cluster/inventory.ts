// Which targets of a file system this node has now.
import { hostTargets, type Inspected, inspectTarget } from '../devices/host-targets.js';
import { readMountTable } from '../devices/mount-table.js';
import { type Members, mergeMembers } from '../devices/roster.js';
import { readIfPresent } from '../devices/storage.js';
import type { Inventory, Offer, Role } from './protocol.js';

export interface TargetName {
  readonly fsname: string;
  readonly role: Role;
  readonly index: number;
}

export function parseTargetName(name: string | undefined): TargetName | undefined {
  const [, fsname, role, index = ''] = /^(.+)-(MDT|OST)([0-9a-fA-F]{4})$/.exec(name ?? '') ?? [];
  if (fsname === undefined) return undefined;
  return { fsname, role: role === 'MDT' ? 'mdt' : 'ost', index: parseInt(index, 16) };
}

/** What the device says of itself counts, not what it is called: device names change between boots. */
function offersOf(target: Inspected): Offer[] {
  const { path, presence, label } = target;
  const refused = (problem: string): Offer[] =>
    label === undefined ? [] : [{ name: label, path, presence, problem }];
  if ('problem' in target) return refused(target.problem);
  const { name, uuid } = target.device.info;
  return [
    ...(name === undefined ? [] : [{ name, path, presence, uuid }]),
    ...(name === label ? [] : refused(`${path} holds ${name ?? 'no Lustre target'}`)),
  ];
}

export async function takeInventory(fsname: string): Promise<Inventory> {
  const table = readMountTable();
  const ldevConf = readIfPresent('/etc/ldev.conf') ?? '';
  const belongs = (name: string): boolean => parseTargetName(name)?.fsname === fsname;
  const offers: Offer[] = [];
  const rosters: (Members | undefined)[] = [];
  const otherFileSystems = new Set<string>();
  for (const target of hostTargets(table, ldevConf)) {
    const owner = parseTargetName(target.label)?.fsname ?? fsname;
    // A sick disk of another file system is not to hold up this one.
    if (owner !== fsname) {
      otherFileSystems.add(owner);
      continue;
    }
    const inspected = await inspectTarget(target, table);
    offers.push(...offersOf(inspected));
    const info = 'device' in inspected ? inspected.device.info : undefined;
    rosters.push(info?.fsname === fsname ? info.roster : info?.rosters?.[fsname]);
  }
  const labels = ldevConf.split('\n').map((line) => line.replace(/#.*/, '').trim().split(/\s+/)[2] ?? '');
  return {
    offers: offers.filter(({ name }) => belongs(name)),
    configured: labels.filter(belongs),
    members: mergeMembers(rosters),
    otherFileSystems: [...otherFileSystems],
  };
}

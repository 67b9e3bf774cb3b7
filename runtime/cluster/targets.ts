// What every command with --nodes has to know of the targets before it starts.
import { InoqError } from '../base/errors.js';
import type { Device } from '../devices/device.js';
import { hostTargets, inspectTarget } from '../devices/host-targets.js';
import type { MountTable } from '../devices/mount-table.js';
import type { ClusterNode } from './node.js';

/** The calling host may be a server too, and no output is to land on one of its targets. */
export async function ownTargets(table: MountTable): Promise<Device[]> {
  const targets = await Promise.all(hostTargets(table).map((target) => inspectTarget(target, table)));
  return targets.flatMap((target) => ('device' in target ? target.device : []));
}

export function nothingToScan(
  nodes: readonly ClusterNode[],
  set: string,
  fsname: string,
  what: string,
): InoqError {
  if (!nodes.some(({ inventory }) => inventory)) return new InoqError('device', `no node of ${set} can scan`);
  const others = [...new Set(nodes.flatMap(({ inventory }) => inventory?.otherFileSystems ?? []))];
  const hint =
    others.length > 0
      ? `there are targets of ${others.join(', ')}`
      : '"inoq info" on a node lists its targets';
  return new InoqError('device', `no readable ${what} of ${fsname} is on ${set}; ${hint}`);
}

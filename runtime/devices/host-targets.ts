// The Lustre targets of this host: those that are mounted, and those that /etc/ldev.conf assigns to it.
import { hostname } from 'node:os';
import { InoqError } from '../base/errors.js';
import { type Device, type JournalOptions, ONLY_LDISKFS, resolveDevice } from './device.js';
import { isTargetMount, type MountTable } from './mount-table.js';
import { isSameStorage, readIfPresent, statIfPresent, storageOf } from './storage.js';

export interface HostTarget {
  /** A device, or a ZFS dataset. */
  readonly path: string;
  /** The name that the mount or ldev.conf gives it, such as `fs-MDT0000`. */
  readonly label?: string | undefined;
  /** `mounted`: this host serves it now. `local`, `failover`: its place here, by ldev.conf. */
  readonly presence: 'mounted' | 'local' | 'failover';
  readonly zfs: boolean;
}

export type Inspected = HostTarget & ({ readonly device: Device } | { readonly problem: string });

const shortName = (host: string): string => host.replace(/\..*/, '').toLowerCase();

/** Each line is: local host, failover host or `-`, label, device with an optional `md:` or `zfs:`. */
function parseLdevConf(text: string, host: string): HostTarget[] {
  return text.split('\n').flatMap((line) => {
    const [local = '', failover = '', label, device] = line.replace(/#.*/, '').trim().split(/\s+/);
    const place = [local, failover].map(shortName).indexOf(shortName(host));
    if (device === undefined || place < 0) return [];
    const path = device.replace(/^(md|zfs):/, '');
    return { path, label, presence: place === 0 ? 'local' : 'failover', zfs: device.startsWith('zfs:') };
  });
}

const mountedTargets = (table: MountTable): HostTarget[] =>
  table.filter(isTargetMount).map(({ source, options }) => ({
    path: source,
    label: /(?:^|,)svname=([^,]+)/.exec(options)?.[1],
    presence: 'mounted',
    zfs: !source.startsWith('/'),
  }));

const isSameDevice = (a: string, b: string): boolean =>
  a === b || isSameStorage(storageOf(statIfPresent(a)), storageOf(statIfPresent(b)));

/** Each target once, the mounted ones first. */
export function hostTargets(
  table: MountTable,
  ldevConf = readIfPresent('/etc/ldev.conf') ?? '',
  host = hostname(),
): HostTarget[] {
  const targets: HostTarget[] = [];
  for (const target of [...mountedTargets(table), ...parseLdevConf(ldevConf, host)]) {
    if (!targets.some(({ path }) => isSameDevice(path, target.path))) targets.push(target);
  }
  return targets;
}

/** Reads the target's device, or says why it cannot be scanned from here. */
export async function inspectTarget(
  target: HostTarget,
  table: MountTable,
  options?: JournalOptions,
): Promise<Inspected> {
  if (target.zfs) return { ...target, problem: `${target.path} is a ZFS dataset; ${ONLY_LDISKFS}` };
  try {
    return { ...target, device: await resolveDevice(target.path, table, options) };
  } catch (error) {
    if (!(error instanceof InoqError && error.code === 'device')) throw error;
    return { ...target, problem: error.message };
  }
}

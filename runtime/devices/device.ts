// From a DEVICE argument to a file system that can be scanned.
import { existsSync } from 'node:fs';
import { join, relative } from 'node:path';
import { quoteWord, toBytes } from '../../compiler/index.js';
import type { DeviceInfo, NativeRecovery } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { describe } from './describe.js';
import { isJournalMounted } from './device-mounts.js';
import { isExtMount, isTargetMount, mountHolding, type MountTable } from './mount-table.js';
import { canonicalPath, statIfPresent, type Storage, storageOf } from './storage.js';

export interface Device {
  /** As given, or what LABEL= or UUID= led to. */
  readonly path: string;
  readonly info: DeviceInfo;
  readonly storage: Storage;
  readonly recovery: NativeRecovery;
}

export interface JournalOptions {
  /** External journals. Each device takes the one that has its journal's UUID. */
  readonly journals?: readonly string[] | undefined;
  /** Verifies every block of a journal now, since no scan will. */
  readonly thorough?: boolean;
}

export const ONLY_LDISKFS = 'only ldiskfs and ext2/3/4 can be scanned';

function whatHolds(directory: string, table: MountTable): string {
  const mount = mountHolding(table, canonicalPath(directory));
  if (!mount) return 'give the block device or the image file that holds it';
  if (mount.fsname !== undefined) {
    return `it is on a client of the Lustre file system ${mount.fsname}: scan its targets on the servers, where "inoq info" lists them`;
  }
  if (isExtMount(mount) || isTargetMount(mount)) {
    const below = join(mount.root, relative(mount.point, canonicalPath(directory)));
    const selection =
      below === '.' ? '' : `; select the directory on it with -path ${quoteWord(`${below}/*`)}`;
    return `the device that holds it is ${mount.source}${selection}`;
  }
  return `it is on ${mount.source}, of type ${mount.type}, and ${ONLY_LDISKFS}`;
}

/** A dataset is no file, so it is known by its mount or its pool. */
function isZfsDataset(name: string, table: MountTable): boolean {
  const pool = /^([a-z][\w.:-]*)\/./i.exec(name)?.[1];
  if (pool === undefined) return false;
  return (
    table.some(
      (mount) => (mount.type === 'zfs' || isTargetMount(mount)) && mount.source.split('/')[0] === pool,
    ) || existsSync(`/proc/spl/kstat/zfs/${pool}`)
  );
}

function refuseDataset(name: string, table: MountTable): void {
  if (isZfsDataset(name, table)) throw new InoqError('device', `${name} is a ZFS dataset; ${ONLY_LDISKFS}`);
  const pool = /^([a-z][\w:-]*)\/[\w/:-]+$/i.exec(name)?.[1];
  if (pool !== undefined && !existsSync(pool)) {
    throw new InoqError(
      'device',
      `${name}: no such file or directory. If it is a ZFS dataset: ${ONLY_LDISKFS}`,
    );
  }
}

const pathOf = async (argument: string): Promise<string> =>
  /^(LABEL|UUID)=/.test(argument) ? (await import('./tags.js')).findByTag(argument) : argument;

/** Throws a `device` error that names the cause if it cannot be scanned. */
export async function resolveDevice(
  argument: string,
  table: MountTable,
  { journals = [], thorough }: JournalOptions = {},
): Promise<Device> {
  const path = await pathOf(argument);
  const file = statIfPresent(path);
  if (!file) refuseDataset(path, table);
  if (file?.isDirectory()) throw new InoqError('device', `${path} is a directory; ${whatHolds(path, table)}`);
  const storage = storageOf(file);
  const recovery = {
    journals: (await Promise.all(journals.map(pathOf))).map((journal) => toBytes(journal)),
    isMounted: isJournalMounted(table, storage),
  };
  return { path, info: describe(path, recovery, thorough), storage, recovery };
}

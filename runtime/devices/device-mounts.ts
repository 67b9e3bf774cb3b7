// Where a device itself is mounted on this host.
import { isExtMount, isTargetMount, type MountTable } from './mount-table.js';
import { isSameStorage, leadsTo, statIfPresent, type Storage, storageOf } from './storage.js';

export const extMounts = (table: MountTable, storage: Storage): MountTable =>
  table.filter((mount) => isExtMount(mount) && leadsTo(mount.device, storage));

/** As a Lustre target, or as a plain file system. */
export const deviceMounts = (table: MountTable, storage: Storage): MountTable => [
  ...table.filter(
    (mount) => isTargetMount(mount) && isSameStorage(storageOf(statIfPresent(mount.source)), storage),
  ),
  ...extMounts(table, storage),
];

/** A mount with `noload` leaves the journal as the crash left it. */
export const isJournalMounted = (table: MountTable, storage: Storage): boolean =>
  deviceMounts(table, storage).some(({ options }) => !options.split(',').includes('norecovery'));

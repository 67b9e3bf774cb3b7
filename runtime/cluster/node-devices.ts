// The devices of a task on a node, as the executor takes them.
import { toBytes } from '../../compiler/index.js';
import type { NativeDevice } from '../addon/types.js';
import { isJournalMounted } from '../devices/device-mounts.js';
import { readMountTable } from '../devices/mount-table.js';
import { statIfPresent, storageOf } from '../devices/storage.js';

/** The executor does not see every mount itself, and would replay the journal of a target that is running. */
export function nodeDevices(
  devices: readonly { readonly path: string; readonly listed: boolean }[],
): NativeDevice[] {
  const table = devices.length > 0 ? readMountTable() : [];
  return devices.map(({ path, listed }) => ({
    path: toBytes(path),
    listed,
    recovery: { journals: [], isMounted: isJournalMounted(table, storageOf(statIfPresent(path))) },
  }));
}

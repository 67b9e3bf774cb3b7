// Where users see the file system that a device belongs to.
import { toBytes } from '../../compiler/index.js';
import type { NativeDevice } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { describe } from './describe.js';
import type { Device } from './device.js';
import {
  bestMount,
  isExtMount,
  isTargetMount,
  type Mount,
  mountHolding,
  type MountTable,
} from './mount-table.js';
import {
  canonicalPath,
  isSameStorage,
  leadsTo,
  parseDeviceNumber,
  statIfPresent,
  storageOf,
} from './storage.js';

/** A Lustre file system is known by its name, even on a host that has none of its devices. */
export type FileSystem = { readonly fsname: string } | Device;

export const fileSystemOf = (device: Device): FileSystem =>
  device.info.fsname === undefined ? device : { fsname: device.info.fsname };

const extMounts = (table: MountTable, { storage }: Device): MountTable =>
  table.filter((mount) => isExtMount(mount) && leadsTo(mount.device, storage));

/** Where the device itself is mounted: as a Lustre target, or as a plain file system. */
export const deviceMounts = (table: MountTable, device: Device): MountTable => [
  ...table.filter(
    (mount) => isTargetMount(mount) && isSameStorage(storageOf(statIfPresent(mount.source)), device.storage),
  ),
  ...extMounts(table, device),
];

/** A mounted file system always has the flag. Without a mount, the newest changes may be only in the journal. */
export const journalWarnings = (table: MountTable, device: Device): string[] =>
  device.info.needsRecovery && deviceMounts(table, device).length === 0
    ? [
        `${device.path}: the journal needs recovery, so the latest changes may be missing; it was not cleanly unmounted, or another host has it mounted`,
      ]
    : [];

export const clientMounts = (table: MountTable, system: FileSystem): MountTable =>
  'fsname' in system ? table.filter(({ fsname }) => fsname === system.fsname) : extMounts(table, system);

/** A snapshot has the UUID of its origin, and may be scanned in its place. */
function hasSameUuid(mount: Mount, device: Device): boolean {
  try {
    return (
      isExtMount(mount) && /[^0-]/.test(device.info.uuid) && describe(mount.source).uuid === device.info.uuid
    );
  } catch {
    return false;
  }
}

type View = Pick<Mount, 'point' | 'root'> & { readonly id: bigint };

function checkedMount(table: MountTable, system: FileSystem, directory: string): View {
  const refusal = (reason: string): InoqError =>
    new InoqError('mount', `--client-mount: ${directory} ${reason}`);
  const file = statIfPresent(directory);
  if (!file?.isDirectory())
    throw refusal(file ? 'is not a directory' : 'does not exist, or may not be entered');

  const point = canonicalPath(directory);
  const mount = mountHolding(table, point);
  if (
    mount &&
    (clientMounts([mount], system).length > 0 || (!('fsname' in system) && hasSameUuid(mount, system)))
  ) {
    if (mount.point !== point) throw refusal(`is not a mount point; give ${mount.point}`);
    return { point, root: mount.root, id: file.dev };
  }
  if (!('fsname' in system)) throw refusal(`is not a mount of ${system.path}`);
  if (mount?.fsname !== undefined) throw refusal(`belongs to ${mount.fsname}, not to ${system.fsname}`);
  // A client that is re-exported, or passed into a container, has another type but keeps this directory.
  if (statIfPresent(`${point}/.lustre`)?.isDirectory()) return { point, root: '', id: file.dev };
  throw refusal(
    `is not a client mount of ${system.fsname}: no Lustre is mounted there, and it has no .lustre`,
  );
}

export type MountFields = Pick<NativeDevice, 'mount' | 'mountRoot' | 'mountIds'>;

/** The mount that --client-mount names, after a check; or else the best one in the table, if there is one. */
export function findClientMount(
  table: MountTable,
  system: FileSystem,
  chosen: string | undefined,
): MountFields {
  const mounts = clientMounts(table, system);
  const mountIds = mounts.map(({ device }) => parseDeviceNumber(device));
  const checked = chosen === undefined ? undefined : checkedMount(table, system, chosen);
  const view = checked ?? bestMount(table, mounts);
  if (checked) mountIds.push(checked.id);
  return {
    mountIds: [...new Set(mountIds)],
    ...(view && { mount: toBytes(view.point), mountRoot: toBytes(view.root) }),
  };
}

/** The error for a primary that cannot work because nothing is mounted. */
export const missingMount = (primary: string, system: FileSystem): InoqError =>
  new InoqError(
    'mount',
    'fsname' in system
      ? `${primary} needs a client mount of the Lustre file system ${system.fsname}, and this host has none; mount one, or give --client-mount=DIR`
      : `${primary} needs ${system.path} to be mounted, and it is not; mount it, or give --client-mount=DIR`,
  );

// Where users see the file system that a device belongs to.
import { fromBytes, type Plan, toBytes } from '../../compiler/index.js';
import { callAddon } from '../addon/load.js';
import type { NativeDevice } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { describe } from './describe.js';
import type { Device } from './device.js';
import { extMounts } from './device-mounts.js';
import {
  coveredPaths,
  isExtMount,
  isReachable,
  type Mount,
  mountHolding,
  type MountTable,
} from './mount-table.js';
import { canonicalPath, parseDeviceNumber, statIfPresent } from './storage.js';

/** A Lustre file system is known by its name, even on a host that has none of its devices. */
export type FileSystem = { readonly fsname: string } | Device;

export const fileSystemOf = (device: Device): FileSystem =>
  device.info.fsname === undefined ? device : { fsname: device.info.fsname };

export const clientMounts = (table: MountTable, system: FileSystem): MountTable =>
  'fsname' in system
    ? table.filter(({ fsname }) => fsname === system.fsname)
    : extMounts(table, system.storage);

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

const ROOT_FID = '[0x200000007:0x1:0x0]';

interface View extends Pick<Mount, 'point' | 'root' | 'isReadOnly'> {
  readonly covered: readonly string[];
  /** Set if it shows a directory of a Lustre file system other than the root. Then `root` is only a guess. */
  readonly fid?: string;
}

const hasDotLustre = (point: string): boolean => statIfPresent(`${point}/.lustre`)?.isDirectory() === true;

const askFid = (point: string): string | undefined => callAddon((addon) => addon.mountFid(toBytes(point)));

/** A file system from before Lustre 2.4 keeps an inode number as the FID of its root. */
const isRootFid = (fid: string, point: string): boolean =>
  fid === ROOT_FID || (/^\[0x[\da-f]{1,8}:/.test(fid) && hasDotLustre(point));

/** `root` counts only where no Lustre client answers. */
function viewOf(
  table: MountTable,
  system: FileSystem,
  mount: Mount | undefined,
  point: string,
  root: string,
): View {
  const view = {
    point,
    root,
    isReadOnly: mount?.isReadOnly ?? false,
    covered: mount ? coveredPaths(table, mount, point) : [],
  };
  const fid = 'fsname' in system ? askFid(point) : undefined;
  if (fid === undefined) return view;
  return isRootFid(fid, point) ? { ...view, root: '' } : { ...view, fid };
}

/** The one that shows most of its file system; of those, one that can be written to. */
function bestView(table: MountTable, system: FileSystem, mounts: MountTable): View | undefined {
  const isPartial = ({ root, fid }: View): number => Number(root !== '' || fid !== undefined);
  return mounts
    .filter((mount) => isReachable(table, mount))
    .map((mount) => viewOf(table, system, mount, mount.point, mount.root))
    .sort(
      (a, b) =>
        isPartial(a) - isPartial(b) ||
        a.root.length - b.root.length ||
        Number(a.isReadOnly) - Number(b.isReadOnly) ||
        a.covered.length - b.covered.length,
    )[0];
}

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
    return viewOf(table, system, mount, point, mount.root);
  }
  if (!('fsname' in system)) throw refusal(`is not a mount of ${system.path}`);
  if (mount?.fsname !== undefined) throw refusal(`belongs to ${mount.fsname}, not to ${system.fsname}`);
  // A client that is re-exported, or passed into a container, has another type but keeps this directory.
  if (hasDotLustre(point) || askFid(point) !== undefined) return viewOf(table, system, mount, point, '');
  throw refusal(
    `is not a client mount of ${system.fsname}: no Lustre is mounted there, and it has no .lustre`,
  );
}

export interface MountFields extends Pick<
  NativeDevice,
  'mount' | 'mountRoot' | 'mountRootUnknown' | 'mountCovers' | 'mountIds' | 'starts'
> {
  readonly mountIsReadOnly?: boolean;
  /** With `mountRootUnknown`: the FID of the directory that the mount shows. */
  readonly mountFid?: string | undefined;
}

/** The mount that --client-mount names, after a check; or else the best one in the table, if there is one. */
export function findClientMount(
  table: MountTable,
  system: FileSystem,
  chosen: string | undefined,
): MountFields {
  const mounts = clientMounts(table, system);
  const mountIds = mounts.map(({ device }) => parseDeviceNumber(device));
  const view = chosen === undefined ? bestView(table, system, mounts) : checkedMount(table, system, chosen);
  const chosenId = chosen === undefined ? undefined : statIfPresent(chosen)?.dev;
  if (chosenId !== undefined) mountIds.push(chosenId);
  return {
    mountIds: [...new Set(mountIds)],
    ...(view && {
      mount: toBytes(view.point),
      mountCovers: view.covered.map((path) => toBytes(path)),
      mountIsReadOnly: view.isReadOnly,
      ...(view.fid === undefined
        ? { mountRoot: toBytes(view.root) }
        : { mountRootUnknown: true, mountFid: view.fid }),
    }),
  };
}

/** Fills in which directory a mount shows, if that was unknown and has been found. */
export const withRoot = <Fields extends MountFields>(fields: Fields, root: string | undefined): Fields =>
  root === undefined || !fields.mountRootUnknown
    ? fields
    : { ...fields, mountRoot: toBytes(root), mountRootUnknown: false, mountFid: undefined };

/** The client itself can name a directory that lies right in the root. Unlike its FID, that asks a server. */
export function withRootFromClient<Fields extends MountFields>(fields: Fields): Fields {
  const { mount, mountRootUnknown } = fields;
  const name = mount && mountRootUnknown ? callAddon((addon) => addon.mountNameInRoot(mount)) : undefined;
  return withRoot(fields, name && fromBytes(name));
}

/** Throws unless the plan can do through this mount all that it needs one for. */
export function requireMount(
  { mount, mountFid, mountIsReadOnly }: MountFields,
  system: FileSystem,
  { needsMount, labels }: Pick<Plan, 'needsMount' | 'labels'>,
  dryRun = false,
): void {
  if (needsMount === undefined) return;
  if (!mount) throw missingMount(needsMount, system);
  const refusal = (problem: string, remedy: string): InoqError =>
    new InoqError('mount', `${fromBytes(mount)} ${problem}; ${remedy}`);
  if (mountFid !== undefined) {
    throw refusal(
      `shows the subdirectory ${mountFid}, whose path ${needsMount} needs, and no device here tells it`,
      'give --client-mount a mount of the root, or add the MDTs with --with',
    );
  }
  // Removal by FID would get past it. Plain ext refuses each file by itself.
  if (mountIsReadOnly && 'fsname' in system && !dryRun && labels.includes('-delete'))
    throw refusal('is mounted read-only, so -delete is refused', 'give --client-mount a writable mount');
}

/** The error for a primary that cannot work because nothing is mounted. */
const missingMount = (primary: string, system: FileSystem): InoqError =>
  new InoqError(
    'mount',
    'fsname' in system
      ? `${primary} needs a client mount of the Lustre file system ${system.fsname}, and this host has none; mount one, or give --client-mount=DIR`
      : `${primary} needs ${system.path} to be mounted, and it is not; mount it, or give --client-mount=DIR`,
  );

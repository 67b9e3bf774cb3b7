// The devices of one scan, checked against each other and against the plan.
import { toBytes } from '../../compiler/index.js';
import type { NativeDevice } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import type { LinkRule } from '../starts/operands.js';
import { fileSystemOf, findClientMount, type MountFields } from './client-mount.js';
import { type Device, type JournalOptions, resolveDevice } from './device.js';
import { type MountTable, readMountTable } from './mount-table.js';
import { isSameStorage } from './storage.js';

export interface DeviceOptions extends Pick<JournalOptions, 'journals'> {
  /** Siblings that are consulted but not listed. */
  readonly with?: readonly string[] | undefined;
  readonly clientMount?: string | undefined;
  readonly links?: LinkRule | undefined;
  /** By default, this process's. */
  readonly mountTable?: MountTable | undefined;
}

export interface ScanDevice extends Device {
  readonly native: NativeDevice & MountFields;
}

export interface DeviceSet {
  /** Those to list come first. */
  readonly devices: readonly ScanDevice[];
  /** Those that the scan does not send itself. */
  readonly warnings: readonly string[];
  /** Each makes the answer incomplete. */
  readonly problems?: readonly string[];
}

export const scanDevice = (device: Device, listed: boolean, view?: MountFields): ScanDevice => ({
  ...device,
  native: { path: toBytes(device.path), recovery: device.recovery, listed, ...view },
});

export function refuseRepeat(device: Device, earlier: readonly Device[]): void {
  const { name } = device.info;
  const twin = earlier.find(
    (other) =>
      isSameStorage(other.storage, device.storage) || (name !== undefined && other.info.name === name),
  );
  if (!twin) return;
  const both = twin.path === device.path ? '' : `, as ${twin.path} and as ${device.path}`;
  throw new InoqError('usage', `${both ? (name ?? 'one device') : device.path} is given twice${both}`);
}

function refuseStranger({ path, info }: Device, listed: readonly Device[]): void {
  if (info.fsname === undefined) throw new InoqError('usage', `--with: ${path} is not a Lustre MDT or OST`);
  if (listed.some((other) => other.info.fsname === info.fsname)) return;
  throw new InoqError(
    'usage',
    `--with: ${path} belongs to the file system ${info.fsname}, and none of the devices to scan does; targets of different file systems are never joined`,
  );
}

/** A file has an inode on an MDT and objects on OSTs, and each of them is listed for itself. */
function doubleListings(listed: readonly Device[], joined: readonly Device[]): string[] {
  return [...new Set(listed.map(({ info }) => info.fsname))].flatMap((fsname) => {
    const first = (devices: readonly Device[], role: Device['info']['role']): Device | undefined =>
      devices.find(({ info }) => info.fsname === fsname && info.role === role);
    const [mdt, ost] = [first(listed, 'mdt'), first(listed, 'ost')];
    if (!mdt || !ost) return [];
    const effect = 'a file is listed and counted for its MDT inode, and again for each of its OST objects';
    // In `--with ost? mdt0`, the shell's second word is no longer the option's.
    const stray = [ost, mdt].find(({ info }) => first(joined, info.role));
    return stray
      ? `${stray.path} is listed too, not only consulted, so ${effect}; --with takes one device each time`
      : `the MDT ${mdt.path} and the OST ${ost.path} are both listed, so ${effect}; to have each file once, name each OST with --with`;
  });
}

/** Describes each device, and finds its mount if it has one. No Lustre server is asked. */
export async function prepareDevices(names: readonly string[], options: DeviceOptions): Promise<DeviceSet> {
  // Without a device to list there is nothing to join; a script may name its devices itself.
  if (names.length === 0) return { devices: [], warnings: [] };
  const table = options.mountTable ?? readMountTable();
  const devices: Device[] = [];
  for (const name of [...names, ...(options.with ?? [])]) {
    const device = await resolveDevice(name, table, options);
    refuseRepeat(device, devices);
    if (devices.length >= names.length) refuseStranger(device, devices.slice(0, names.length));
    devices.push(device);
  }

  return {
    devices: devices.map((device, index) => {
      const view = findClientMount(table, fileSystemOf(device), options.clientMount);
      return scanDevice(device, index < names.length, view);
    }),
    warnings: doubleListings(devices.slice(0, names.length), devices.slice(names.length)),
  };
}

// The devices of one scan, checked against each other and against the plan.
import { type Plan, toBytes } from '../../compiler/index.js';
import type { NativeDevice } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { fileSystemOf, findClientMount, journalWarnings, missingMount } from './client-mount.js';
import { type Device, resolveDevice } from './device.js';
import { type MountTable, readMountTable } from './mount-table.js';
import { isSameStorage } from './storage.js';

export interface DeviceOptions {
  /** Siblings that are consulted but not listed. */
  readonly with?: readonly string[] | undefined;
  readonly clientMount?: string | undefined;
  /** By default, this process's. */
  readonly mountTable?: MountTable | undefined;
}

export interface ScanDevice extends Device {
  readonly native: NativeDevice;
  /** Those that the scan does not send itself. */
  readonly warnings: readonly string[];
}

function refuseRepeat(device: Device, earlier: readonly Device[]): void {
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

/** In `--with ost? mdt0`, the shell's second word is no longer the option's. */
function strayWarnings(
  { path, info }: Device,
  listed: readonly Device[],
  joined: readonly Device[],
): string[] {
  const isLike = (other: Device): boolean => other.info.role === info.role;
  return joined.some(isLike) && !listed.every(isLike)
    ? [`${path} is listed too, not only consulted; --with takes one device each time`]
    : [];
}

export async function prepareDevices(
  names: readonly string[],
  plan: Pick<Plan, 'needsMount'>,
  options: DeviceOptions,
): Promise<ScanDevice[]> {
  if (names.length === 0) throw new InoqError('usage', 'no device to scan');
  const table = options.mountTable ?? readMountTable();
  const devices: Device[] = [];
  for (const name of [...names, ...(options.with ?? [])]) {
    const device = await resolveDevice(name, table);
    refuseRepeat(device, devices);
    if (devices.length >= names.length) refuseStranger(device, devices.slice(0, names.length));
    devices.push(device);
  }

  const [listed, joined] = [devices.slice(0, names.length), devices.slice(names.length)];
  return devices.map((device, index) => {
    const system = fileSystemOf(device);
    const view = findClientMount(table, system, options.clientMount);
    if (plan.needsMount !== undefined && !view.mount) throw missingMount(plan.needsMount, system);
    const native = {
      path: toBytes(device.path),
      listed: index < names.length,
      ...view,
    };
    const strays = index === 0 ? strayWarnings(device, listed, joined) : [];
    return { ...device, native, warnings: [...journalWarnings(table, device), ...strays] };
  });
}

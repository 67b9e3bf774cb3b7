// Finds the devices that hold the starting points.
import { existsSync, readdirSync } from 'node:fs';
import type { Plan } from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';
import { parseTargetName } from '../cluster/inventory.js';
import { fileSystemOf, findClientMount, withRootFromClient } from '../devices/client-mount.js';
import { type DeviceSet, refuseRepeat, type ScanDevice, scanDevice } from '../devices/device-set.js';
import { type Device, type JournalOptions, resolveDevice } from '../devices/device.js';
import { hostTargets, inspectTarget } from '../devices/host-targets.js';
import { type MountTable, readMountTable } from '../devices/mount-table.js';
import { expectedTargets, mergeMembers, targetName } from '../devices/roster.js';
import { formatDeviceNumber, readIfPresent, statIfPresent } from '../devices/storage.js';
import type { ScanOptions } from '../scan/run-plan.js';
import { locateStarts } from './locate.js';
import { nativeStarts, otherMountWarning, type Place, placesOf } from './places.js';

const CLIENTS_MDTS = '/sys/fs/lustre/mdc';

interface Found {
  readonly devices: readonly Device[];
  readonly problems: readonly string[];
}

/** The source in the mount table may be a name that does not exist here, such as /dev/root. */
async function extDevice(
  { mount, starts: [{ typed }] }: Place,
  table: MountTable,
  options: JournalOptions,
): Promise<Found> {
  const kernelName = /^DEVNAME=(.*)$/m.exec(
    readIfPresent(`/sys/dev/block/${mount.device}/uevent`) ?? '',
  )?.[1];
  const path = [mount.source, `/dev/${kernelName ?? ''}`, `/dev/block/${mount.device}`].find((name) => {
    const file = statIfPresent(name);
    return file?.isBlockDevice() && formatDeviceNumber(file.rdev) === mount.device;
  });
  const refusal = (reason: string): InoqError => new InoqError('device', `${typed} is on ${reason}`);
  if (path === undefined)
    throw refusal(`${mount.source} (${mount.device}), and /dev has no node for that device`);
  const device = await resolveDevice(path, table, options).catch((error: unknown) => {
    throw error instanceof InoqError ? refusal(error.message) : error;
  });
  if (device.info.name === undefined) return { devices: [device], problems: [] };
  throw refusal(`the Lustre target ${device.info.name}; give its device ${path}, or a directory of a client`);
}

/** Those that the client is connected to, or else those that the targets know of. */
function missingMdts(fsname: string, present: readonly Device[]): string[] {
  const connected = (existsSync(CLIENTS_MDTS) ? readdirSync(CLIENTS_MDTS) : []).flatMap((entry) => {
    const target = parseTargetName(entry.replace(/-mdc-[^-]*$/, ''));
    return target?.fsname === fsname ? target.index : [];
  });
  const indices = present.flatMap(({ info }) => (info.role === 'mdt' ? (info.index ?? []) : []));
  const members = mergeMembers(present.map(({ info }) => info.roster));
  const expected = connected.length > 0 ? connected : expectedTargets(members, 'mdt', [0, ...indices]);
  return [...new Set(expected)]
    .filter((index) => !indices.includes(index))
    .map((index) => targetName({ fsname, role: 'mdt', index }));
}

/** A target that --with names takes the place of this host's own. */
async function lustreDevices(
  fsname: string,
  typed: string,
  named: readonly Device[],
  table: MountTable,
  options: JournalOptions,
): Promise<Found> {
  const devices = named.filter(({ info }) => info.fsname === fsname);
  const unreadable: string[] = [];
  const has = (name: string | undefined): boolean => devices.some(({ info }) => info.name === name);
  for (const target of hostTargets(table)) {
    const label = parseTargetName(target.label);
    if ((label && label.fsname !== fsname) || has(target.label)) continue;
    const inspected = await inspectTarget(target, table, options);
    if ('problem' in inspected) unreadable.push(...(label?.role === 'mdt' ? [inspected.problem] : []));
    else if (inspected.device.info.fsname === fsname && !has(inspected.device.info.name))
      devices.push(inspected.device);
  }
  const missing = missingMdts(fsname, devices);
  if (missing.length === 0) return { devices, problems: [] };
  const why = unreadable.length > 0 ? ` (${unreadable.join('; ')})` : '';
  const message = `${typed} is on the Lustre file system ${fsname}, and this host cannot read ${missing.join(', ')}${why}; name each MDT with --with=DEVICE, or their servers with --nodes=SET`;
  if (!devices.some(({ info }) => info.role === 'mdt')) throw new InoqError('device', message);
  return { devices, problems: [`${message}; the answer is incomplete`] };
}

/** Each device as the place's own mount shows it. */
async function seenFrom(
  { point }: Place,
  devices: readonly Device[],
  table: MountTable,
  options: ScanOptions,
): Promise<readonly ScanDevice[]> {
  const [first] = devices;
  const view = first && withRootFromClient(findClientMount(table, fileSystemOf(first), point));
  const seen = devices.map((device) => scanDevice(device, device.info.role !== 'ost', view));
  return view?.mountRootUnknown
    ? (await import('../scan/mount-root.js')).findMountRoots(seen, options)
    : seen;
}

/** The devices of one file system are read once, and so have one mount to act through. */
export function refuseSecondMount(
  [first, second]: readonly Place[],
  { needsMount }: Pick<Plan, 'needsMount'>,
): void {
  if (!first || !second || needsMount === undefined) return;
  throw new InoqError(
    'mount',
    `${first.starts[0].typed} and ${second.starts[0].typed} are on two mounts of one file system, and ${needsMount} can use only one; give each a command of its own`,
  );
}

async function namedTargets(
  names: readonly string[],
  table: MountTable,
  options: JournalOptions,
): Promise<Device[]> {
  const devices: Device[] = [];
  for (const name of names) {
    const device = await resolveDevice(name, table, options);
    refuseRepeat(device, devices);
    if (device.info.fsname === undefined)
      throw new InoqError('usage', `--with: ${device.path} is not a Lustre MDT or OST`);
    devices.push(device);
  }
  return devices;
}

function byFileSystem(places: readonly Place[]): [Place, ...Place[]][] {
  const groups = new Map<string, [Place, ...Place[]]>();
  for (const place of places) {
    const key = place.fsname ?? place.mount.device;
    const group = groups.get(key);
    if (group) group.push(place);
    else groups.set(key, [place]);
  }
  return [...groups.values()];
}

/** As prepareDevices, for a plan that is compiled for directories. */
export async function prepareStarts(
  operands: readonly string[],
  plan: Pick<Plan, 'starting' | 'needsMount'>,
  options: ScanOptions,
): Promise<DeviceSet> {
  if (options.request?.allInodes)
    throw new InoqError('usage', '--all-inodes goes with devices: no directory holds an internal inode');
  const table = options.mountTable ?? readMountTable();
  const { located, problems } = locateStarts(operands, plan, options.links);
  const named = await namedTargets(options.with ?? [], table, options);
  const places = placesOf(located, table, {
    clientMount: options.clientMount,
    fsname: named[0]?.info.fsname,
  });
  const stranger = named.find(({ info }) => !places.some(({ fsname }) => fsname === info.fsname));
  if (stranger && places.length > 0) {
    throw new InoqError(
      'usage',
      `--with: ${stranger.path} belongs to the file system ${stranger.info.fsname ?? ''}, and no starting point is on a client of that; if the mount table does not show the client, name it with --client-mount=DIR`,
    );
  }

  const devices: ScanDevice[] = [];
  const warnings: string[] = [];
  for (const group of byFileSystem(places)) {
    refuseSecondMount(group, plan);
    const [first] = group;
    const found = await (first.fsname === undefined
      ? extDevice(first, table, options)
      : lustreDevices(first.fsname, first.starts[0].typed, named, table, options));
    const ignoresCase = found.devices.some(({ info }) => info.features.includes('casefold'));
    const views = await Promise.all(group.map((place) => seenFrom(place, found.devices, table, options)));
    const placed = group.map((place, at) => nativeStarts(place, views[at]?.[0]?.native ?? {}, ignoresCase));
    const starts = placed.flatMap((one) => one.starts);
    devices.push(...(views[0] ?? []).map((device) => ({ ...device, native: { ...device.native, starts } })));
    problems.push(...found.problems);
    if (!plan.starting?.staysOnDevice)
      warnings.push(...placed.flatMap(({ otherMounts }) => otherMounts.map(otherMountWarning)));
  }
  return {
    devices: devices.sort((a, b) => Number(b.native.listed) - Number(a.native.listed)),
    warnings,
    problems,
  };
}

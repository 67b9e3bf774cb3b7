// `inoq info`: what is known of devices, as a table or as JSON.
import { formatColumns } from './text/columns.js';
import { clientMounts } from './devices/client-mount.js';
import { deviceMounts } from './devices/device-mounts.js';
import { type Device, resolveDevice } from './devices/device.js';
import { type HostTarget, hostTargets, inspectTarget } from './devices/host-targets.js';
import { type MountTable, readMountTable } from './devices/mount-table.js';
import { describeRecovery } from './devices/recovery.js';
import { InoqError } from './base/errors.js';
import { formatBytes, formatCount } from './text/quantities.js';
import { EXIT } from './scan/verdict.js';
import { printableJson, toJson } from './text/json.js';
import { printable } from './text/escape.js';

interface Description extends Device {
  readonly presence?: HostTarget['presence'];
  /** Where the device itself is mounted, and where clients of its Lustre file system are. */
  readonly mountPoints: readonly string[];
  readonly clientMounts: readonly string[];
}

export interface InfoResult {
  readonly devices: readonly Device[];
  readonly output: string;
  readonly messages: readonly string[];
  readonly status: number;
}

function withMounts(device: Device, table: MountTable): Description {
  const { fsname } = device.info;
  return {
    ...device,
    mountPoints: deviceMounts(table, device.storage).map(({ point }) => point),
    clientMounts: fsname === undefined ? [] : clientMounts(table, { fsname }).map(({ point }) => point),
  };
}

function jsonLine({ path, info, presence, mountPoints, clientMounts: clients }: Description): string {
  const text = toJson({
    device: path,
    target: info.name,
    role: info.role,
    fsname: info.fsname,
    index: info.index,
    presence,
    label: info.label,
    uuid: info.uuid,
    features: info.features,
    state: info.state,
    needs_recovery: info.needsRecovery,
    journal_uuid: info.journalUuid,
    recovery: info.needsRecovery ? { ...info.recovery } : undefined,
    block_size: info.blockSize,
    blocks: BigInt(info.blocks),
    free_blocks: BigInt(info.freeBlocks),
    inode_size: info.inodeSize,
    inodes: info.inodes,
    free_inodes: info.freeInodes,
    used_inodes: info.inodes - info.freeInodes,
    groups: info.groups,
    blocks_per_group: info.blocksPerGroup,
    inodes_per_group: info.inodesPerGroup,
    last_mounted: info.lastMounted,
    mount_points: mountPoints,
    client_mounts: clients,
  });
  return `${printableJson(text)}\n`;
}

const ROLES = { mdt: 'MDT', ost: 'OST', mgs: 'MGS', ext: 'plain ext' } as const;

function usage(total: bigint, free: bigint): string {
  const percent = total > 0n ? (Number(total - free) * 100) / Number(total) : 0;
  return `${formatCount(total - free)} of ${formatCount(total)} (${percent.toFixed(1)}%)`;
}

/** A mounted file system always has the flag. */
const needsRecovery = (info: Device['info']): boolean =>
  info.needsRecovery && info.recovery.state !== 'mounted';

function details({ path, info, mountPoints, clientMounts: clients }: Description): string {
  const rows: [string, string | undefined][] = [
    ['Device', path],
    ['Target', info.name],
    ['Role', ROLES[info.role]],
    ['File system', info.fsname],
    ['Index', info.index?.toString()],
    ['Label', info.label || '-'],
    ['UUID', info.uuid],
    ['Features', info.features.join(' ') || '-'],
    ['State', `${info.state}${needsRecovery(info) ? ', journal needs recovery' : ''}`],
    ['Journal UUID', info.journalUuid],
    ['Journal', needsRecovery(info) ? describeRecovery(info.recovery) : undefined],
    ['Size', formatBytes(Number(info.blocks) * info.blockSize)],
    ['Block size', String(info.blockSize)],
    ['Blocks used', usage(BigInt(info.blocks), BigInt(info.freeBlocks))],
    ['Inode size', String(info.inodeSize)],
    ['Inodes used', usage(BigInt(info.inodes), BigInt(info.freeInodes))],
    [
      'Groups',
      `${formatCount(info.groups)}, each of ${formatCount(info.blocksPerGroup)} blocks and ${formatCount(info.inodesPerGroup)} inodes`,
    ],
    ['Mounted on', mountPoints.join(', ') || '-'],
    ['Client mounts', info.fsname && (clients.join(', ') || '-')],
  ];
  return formatColumns(rows.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])));
}

const overview = (targets: readonly Description[]): string =>
  formatColumns([
    ['TARGET', 'DEVICE', 'INODES USED', 'PRESENCE', 'MOUNTED ON'],
    ...targets.map(({ path, info, presence, mountPoints }) => [
      info.name ?? info.label,
      path,
      usage(BigInt(info.inodes), BigInt(info.freeInodes)),
      presence ?? '',
      mountPoints.join(', ') || '-',
    ]),
  ]);

const warningsOf = (found: readonly Description[]): string[] =>
  found.flatMap(({ info }) => info.warnings.map((warning) => `warning: ${warning}`));

const statusOf = (described: number, failed: number): number =>
  failed === 0 ? EXIT.complete : described > 0 ? EXIT.incomplete : EXIT.refused;

/** A device that cannot be read gets a message, and the others are still described. */
export async function describeDevices(
  names: readonly string[],
  json: boolean,
  table = readMountTable(),
  journals: readonly string[] = [],
): Promise<InfoResult> {
  const found: Description[] = [];
  const problems: string[] = [];
  for (const name of names) {
    try {
      found.push(withMounts(await resolveDevice(name, table, { journals, thorough: true }), table));
    } catch (error) {
      if (!(error instanceof InoqError && error.code === 'device')) throw error;
      problems.push(error.message);
    }
  }
  return {
    devices: found,
    output: json ? found.map(jsonLine).join('') : printable(found.map(details).join('\n')),
    messages: [...warningsOf(found), ...problems],
    status: statusOf(found.length, problems.length),
  };
}

export async function describeHost(
  json: boolean,
  table = readMountTable(),
  targets = hostTargets(table),
  journals: readonly string[] = [],
): Promise<InfoResult> {
  const found: Description[] = [];
  const problems: string[] = [];
  const notes =
    targets.length === 0 ? ['this host has no Lustre target, in the mount table or in /etc/ldev.conf'] : [];
  for (const target of targets) {
    const inspected = await inspectTarget(target, table, { journals, thorough: true });
    const name = target.label ?? target.path;
    if ('device' in inspected)
      found.push({ ...withMounts(inspected.device, table), presence: target.presence });
    // A partner's device often appears only when the target fails over.
    else if (target.presence === 'failover')
      notes.push(`warning: failover target ${name}: ${inspected.problem}`);
    else problems.push(`target ${name}: ${inspected.problem}`);
  }
  return {
    devices: found,
    output: json || found.length === 0 ? found.map(jsonLine).join('') : printable(overview(found)),
    messages: [...warningsOf(found), ...notes, ...problems],
    status: statusOf(found.length, problems.length),
  };
}

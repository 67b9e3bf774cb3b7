// The lines of --debug and --debug-scan.
import { fromBytes, type Plan } from '../../compiler/index.js';
import type { NativeRequest } from '../addon/types.js';
import type { ScanDevice } from '../devices/device-set.js';
import { describeRecovery } from '../devices/recovery.js';

export const planLines = (plan: Plan): string[] => [
  `required attributes: ${plan.requiredAttrs.join(' ') || 'none'}`,
  ...plan.labels.map((label, index) => `instruction ${index}: ${label}`),
];

function deviceLine({ path, info, native }: ScanDevice): string {
  const mount = native.mount ? `mount ${fromBytes(native.mount)}` : 'no client mount';
  const geometry = `${info.groups} groups of ${info.inodesPerGroup} inodes of ${info.inodeSize} bytes`;
  const journal = info.needsRecovery ? `; journal: ${describeRecovery(info.recovery)}` : '';
  return `${native.listed ? 'scanning' : 'consulting'} ${path}: ${info.name ?? info.role}, ${geometry}, ${mount}${journal}`;
}

export const scanLines = (devices: readonly ScanDevice[], request: NativeRequest): string[] => [
  ...devices.map(deviceLine),
  `threads: ${request.threads}; clock: ${new Date(Number(request.now / 1_000_000n)).toISOString()}`,
];

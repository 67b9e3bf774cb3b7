// Which targets a scan on one host would have needed.
import type { NativeSummary } from '../addon/types.js';
import type { Device } from '../devices/device.js';
import { absentTargets, listOfTargets } from '../devices/roster.js';

export function absenceHint(
  { causes, fidPaths }: NativeSummary,
  devices: readonly Device[],
): string | undefined {
  const infos = devices.map(({ info }) => info);
  const names = [
    ...(fidPaths + causes.path + causes.shards + causes.owner > 0 ? absentTargets(infos, 'mdt') : []),
    ...(causes.size > 0 ? absentTargets(infos, 'ost') : []),
  ];
  return names.length > 0 ? `the file system also has ${listOfTargets(names)}` : undefined;
}

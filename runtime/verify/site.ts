// Where the targets of a check are: on this host, or on many.
import type { Recovery, Roster } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import type { Device } from '../devices/device.js';
import { type DeviceOptions, prepareDevices } from '../devices/device-set.js';
import type { Progress } from '../scan/native-run.js';
import { type Input, type Order, StepRunner, type Take, type Work } from './steps.js';

export type Role = 'mdt' | 'ost';

export interface SiteTarget {
  readonly name: string;
  readonly fsname: string;
  readonly role: Role;
  readonly index: number;
  /** Those in use, as its superblock last counted them. */
  readonly inodes: number;
  readonly hasProjects: boolean;
  readonly roster: Roster | undefined;
  readonly state: Recovery['state'];
}

export interface Site {
  /** Those that can still be read. */
  readonly targets: readonly SiteTarget[];
  /** Each is something that could not be checked. */
  readonly problems: readonly string[];
  /** Whether its MDTs are read in several steps. */
  readonly dividesMdts: boolean;
  /** Runs a step on all targets of a role. `input` may be asked for more than once. Each chunk is taken once. */
  run(role: Role, order: Order, input: () => Input, take: Take): Promise<Work[]>;
  progress(): Progress;
}

export function siteTargetOf({ path, info, recovery }: Device): SiteTarget {
  const { role, name, fsname, index, roster } = info;
  if (
    (role !== 'mdt' && role !== 'ost') ||
    name === undefined ||
    fsname === undefined ||
    index === undefined
  ) {
    throw new InoqError(
      'device',
      role === 'mgs'
        ? `${path} is a Lustre MGS, which holds no files; give the MDTs and OSTs`
        : `${path} is not a Lustre MDT or OST; check a plain ext file system with e2fsck -fn`,
    );
  }
  const inodes = info.inodes - info.freeInodes;
  const state = recovery.isMounted ? 'mounted' : info.recovery.state;
  return { name, fsname, role, index, inodes, hasProjects: info.features.includes('project'), roster, state };
}

export async function openLocalSite(
  names: readonly string[],
  options: Pick<DeviceOptions, 'journals' | 'mountTable'>,
  signal: AbortSignal | undefined,
): Promise<Site & { readonly devices: readonly Device[] }> {
  if (names.length === 0)
    throw new InoqError('usage', 'no device to verify; give the MDTs and OSTs, which "inoq info" lists');
  const { devices } = await prepareDevices(names, options);
  const targets = devices.map(siteTargetOf);
  const [first, second] = [...new Set(targets.map(({ fsname }) => fsname))];
  if (second !== undefined)
    throw new InoqError(
      'usage',
      `the devices belong to ${first ?? ''} and to ${second}; verify one file system at a time`,
    );
  const runner = new StepRunner();
  return {
    devices,
    targets,
    problems: [],
    dividesMdts: false,
    progress: () => runner.progress(),
    async run(role, order, input, take) {
      const chosen = devices.filter(({ info }) => info.role === role).map(({ native }) => native);
      return chosen.length === 0 ? [] : [await runner.run(order, chosen, input(), take, signal)];
    },
  };
}

// Starting points for `--nodes`: they name the file system, and each server is told where they lie in it.
import type { Plan } from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';
import { findClientMount, type MountFields, withRootFromClient } from '../devices/client-mount.js';
import type { MountTable } from '../devices/mount-table.js';
import type { ScanOptions } from '../scan/run-plan.js';
import { refuseSecondMount } from './devices.js';
import { locateStarts } from './locate.js';
import { nativeStarts, otherMountWarning, placesOf } from './places.js';

export interface ClientStarts {
  /** Undefined if no starting point is there. */
  readonly fsname: string | undefined;
  readonly mount: MountFields;
  readonly warnings: readonly string[];
  readonly problems: readonly string[];
}

export function startsOnClient(
  operands: readonly string[],
  plan: Plan,
  { fs: given, role }: { readonly fs?: string | undefined; readonly role?: string | undefined },
  table: MountTable,
  { clientMount, links, request }: ScanOptions,
): ClientStarts {
  if (role === 'ost' || request?.allInodes)
    throw new InoqError(
      'usage',
      `${role === 'ost' ? '--role=ost' : '--all-inodes'} cannot go with starting points`,
    );
  const { located, problems } = locateStarts(operands, plan, links);
  const places = placesOf(located, table, { clientMount, fsname: given });
  const fsname = given ?? places[0]?.fsname;
  const stranger = places.find((place) => place.fsname === undefined || place.fsname !== fsname);
  if (stranger) {
    throw new InoqError(
      'usage',
      `--nodes scans one Lustre file system, and ${stranger.starts[0].typed} is not on a client of ${fsname ?? 'one'}`,
    );
  }
  if (fsname === undefined || places.length === 0)
    return { fsname: undefined, mount: {}, warnings: [], problems };
  refuseSecondMount(places, plan);
  const views = places.map(({ point }) => withRootFromClient(findClientMount(table, { fsname }, point)));
  const placed = places.map((place, at) => nativeStarts(place, views[at] ?? {}));
  const otherMounts = plan.starting?.staysOnDevice ? [] : placed.flatMap((one) => one.otherMounts);
  return {
    fsname,
    mount: { ...views[0], starts: placed.flatMap(({ starts }) => starts) },
    warnings: otherMounts.map(otherMountWarning),
    problems,
  };
}

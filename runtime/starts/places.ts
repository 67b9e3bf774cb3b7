// Sorts starting points by the mount that they lie on, and gives each its path in the file system.
import { join, relative } from 'node:path';
import { fromBytes, toBytes } from '../../compiler/index.js';
import type { NativeStart } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import type { MountFields } from '../devices/client-mount.js';
import { ONLY_LDISKFS } from '../devices/device.js';
import {
  isExtMount,
  isTargetMount,
  type Mount,
  mountHolding,
  type MountTable,
} from '../devices/mount-table.js';
import { canonicalPath, statIfPresent } from '../devices/storage.js';
import { asStored, type Located } from './locate.js';

/** The starting points on one mount. */
export interface Place {
  readonly mount: Mount;
  /** Where it shows its file system: the mount point, or what --client-mount names. */
  readonly point: string;
  /** Set on Lustre. */
  readonly fsname: string | undefined;
  readonly starts: [Located, ...Located[]];
}

/** A Lustre client that the mount table does not show as one, such as one passed into a container. */
export interface NamedClient {
  readonly clientMount: string | undefined;
  readonly fsname: string | undefined;
}

const holds = (directory: string, path: string): boolean =>
  directory === '' || directory === '/' || path === directory || path.startsWith(`${directory}/`);

function unsupported({ typed, file }: Located, mount: Mount | undefined): InoqError {
  const subject = file.isDirectory() ? `${typed} is a directory; it` : typed;
  const reason = !mount
    ? 'is on no mount that this process can see; give the block device or the image file that holds it'
    : isTargetMount(mount)
      ? `is where the Lustre target ${mount.source} is mounted; give that device, or a directory of a client`
      : `is on ${mount.source}, of type ${mount.type}, and ${ONLY_LDISKFS}`;
  return new InoqError('device', `${subject} ${reason}`);
}

export function placesOf(located: readonly Located[], table: MountTable, client: NamedClient): Place[] {
  const { clientMount } = client;
  const named =
    clientMount !== undefined && statIfPresent(clientMount) ? canonicalPath(clientMount) : undefined;
  const namedOn = named === undefined ? undefined : mountHolding(table, named);
  const places = new Map<string, Place>();
  for (const start of located) {
    const mount = mountHolding(table, start.canonical);
    if (!mount) throw unsupported(start, mount);
    const isNamed = mount === namedOn && mount.fsname === undefined && holds(named ?? '', start.canonical);
    const fsname = mount.fsname ?? (isNamed ? client.fsname : undefined);
    if (fsname === undefined && !isExtMount(mount)) throw unsupported(start, mount);
    const point = isNamed && fsname !== undefined ? (named ?? mount.point) : mount.point;
    if (fsname !== undefined && holds(join(point, '.lustre'), start.canonical))
      throw new InoqError(
        'usage',
        `${start.typed} is below .lustre, which a scan does not list; give its real path`,
      );
    const place = places.get(point);
    if (place) place.starts.push(start);
    else places.set(point, { mount, point, fsname, starts: [start] });
  }
  return [...places.values()];
}

/** `view` is the place's own mount. Also gives the mount points below them, as find would spell those. */
export function nativeStarts(
  { mount, point, starts, fsname }: Place,
  view: MountFields,
  ignoresCase = false,
): { starts: NativeStart[]; otherMounts: string[] } {
  if (view.mountRoot === undefined) {
    throw new InoqError(
      'mount',
      `${point} shows the subdirectory ${view.mountFid ?? ''}, and no device here tells its path; start from a mount of the root`,
    );
  }
  const root = fromBytes(view.mountRoot);
  const covers = [...new Set((view.mountCovers ?? []).map(fromBytes))];
  const outermost = covers.filter((cover) => !covers.some((other) => other !== cover && holds(other, cover)));
  const fromRoot = (path: string): Uint8Array => toBytes([root, path].filter(Boolean).join('/') || '.');
  const otherMounts = new Set<string>();
  const native = starts.map(({ typed, canonical, file, isFollowed, isAlias }) => {
    const below = ignoresCase ? asStored(point, relative(point, canonical)) : relative(point, canonical);
    const covered = outermost.filter((cover) => holds(below, cover));
    for (const cover of covered)
      otherMounts.add(typed.replace(/\/?$/, '/') + cover.slice(below === '' ? 0 : below.length + 1));
    return {
      typed: toBytes(typed),
      path: fromRoot(below),
      covered: covered.map(fromRoot),
      fsType: toBytes(fsname === undefined ? mount.type : 'lustre'),
      device: file.dev,
      isFollowed,
      isAlias,
    };
  });
  return { starts: native, otherMounts: [...otherMounts] };
}

export const otherMountWarning = (path: string): string =>
  `${path} is another file system, and is not searched; name it as a starting point too, or give -xdev`;

// The kernel's mount table, and the questions that can be answered from its text alone.
import { readIfPresent } from './storage.js';

export interface Mount {
  readonly id: string;
  readonly parentId: string;
  /** `major:minor`. */
  readonly device: string;
  /**
   * The directory that the mount shows, relative to the root of its file system; empty for all of it. For a
   * Lustre client that is only a guess: its source may leave out the subdirectory, or a nodemap may add one.
   */
  readonly root: string;
  readonly point: string;
  readonly type: string;
  readonly source: string;
  /** Set on a Lustre client. */
  readonly fsname?: string;
  /** The options of the file system, as one text. */
  readonly options: string;
  readonly isReadOnly: boolean;
}

export type MountTable = readonly Mount[];

const unescape = (field: string): string =>
  field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

function parseLine(line: string): Mount | undefined {
  const fields = line.split(' ');
  const separator = fields.indexOf('-', 6);
  if (separator < 0) return undefined;
  const [id = '', parentId = '', device = '', root = '', point = ''] = fields.slice(0, 5).map(unescape);
  const [type = '', source = '', options = ''] = fields.slice(separator + 1).map(unescape);
  // A client's source is NIDS:/FSNAME[/SUBDIRECTORY]; a server's is a device.
  const [fsname, ...subdirectory] = (type === 'lustre' && /:\/(.*)/s.exec(source)?.[1]?.split('/')) || [];
  const shown = [...subdirectory, ...root.split('/')].filter(Boolean).join('/');
  // A bind mount has options of its own.
  const isReadOnly = [fields[5], options].some((list) => list?.split(',').includes('ro'));
  const mount = { id, parentId, device, root: shown, point, type, source, options, isReadOnly };
  return { ...mount, ...(fsname && { fsname }) };
}

/** `text` has the form of /proc/self/mountinfo. */
export const parseMountTable = (text: string): MountTable =>
  text.split('\n').flatMap((line) => parseLine(line) ?? []);

export const readMountTable = (): MountTable => parseMountTable(readIfPresent('/proc/self/mountinfo') ?? '');

export const isExtMount = ({ type }: Mount): boolean => /^(ext[234]|ldiskfs)$/.test(type);

export const isTargetMount = ({ type, fsname }: Mount): boolean =>
  type === 'lustre_tgt' || (type === 'lustre' && fsname === undefined);

const holds = (directory: string, path: string): boolean =>
  directory === '/' || path === directory || path.startsWith(`${directory}/`);

/** Whether its mount point still leads to it, or something was mounted over it or over an ancestor. */
export function isReachable(table: MountTable, mount: Mount): boolean {
  const chain = new Set<Mount>();
  for (let link: Mount | undefined = mount; link && !chain.has(link);) {
    chain.add(link);
    const parentId: string = link.parentId;
    link = table.find(({ id }) => id === parentId);
  }
  const ids = [...chain].map(({ id }) => id);
  return !table.some(
    (other) => !chain.has(other) && ids.includes(other.parentId) && holds(other.point, mount.point),
  );
}

const below = (directory: string, path: string): string =>
  path.slice(directory === '/' ? 1 : directory.length + 1);

/** Where other files than its own appear below `point`, which lies on `mount`. Relative to that point. */
export function coveredPaths(table: MountTable, mount: Mount, point = mount.point): string[] {
  const isBoundToItself = (other: Mount): boolean =>
    other.device === mount.device &&
    other.root === [mount.root, below(mount.point, other.point)].filter(Boolean).join('/');
  return table
    .filter((other) => other !== mount && other.parentId === mount.id && holds(point, other.point))
    .flatMap((other) => {
      const path = below(point, other.point);
      if (!isBoundToItself(other)) return [path];
      return coveredPaths(table, other).map((deeper) => `${path}/${deeper}`);
    });
}

/** The mount that a canonical path lies on. */
export const mountHolding = (table: MountTable, path: string): Mount | undefined =>
  table
    .filter((mount) => holds(mount.point, path))
    .sort((a, b) => b.point.length - a.point.length)
    .find((mount) => isReachable(table, mount));

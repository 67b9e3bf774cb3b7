// What the files under --output-on-nodes=DIR are called:
//
//   DIR/TARGET/               a finished part: the target's share of every list
//   DIR/.TARGET.partial-ID/   one that is being written or removed
import { posix } from 'node:path';
import { InoqError } from '../../base/errors.js';

export const STANDARD_OUTPUT = 'stdout';
/** In the form that `sha256sum --check` reads. */
export const CHECKSUMS = 'SHA256SUMS';
/** An empty file, by which a later run knows that it may remove the part. */
export const MARK = '.inoq-part';

const TARGET = String.raw`([\w-]+)-(?:MDT|OST)[0-9a-fA-F]{4}`;
const PART = new RegExp(`^(${TARGET})$`);
const LEFTOVER = new RegExp(String.raw`^\.(${TARGET})\.partial-[0-9a-f-]{36}$`);

export interface PartName {
  readonly target: string;
  readonly fsname: string;
  readonly isFinished: boolean;
}

export function parsePartName(name: string): PartName | undefined {
  const [, target, fsname = ''] = PART.exec(name) ?? LEFTOVER.exec(name) ?? [];
  return target === undefined ? undefined : { target, fsname, isFinished: target === name };
}

// eslint-disable-next-line no-control-regex
const hasControls = (text: string): boolean => /[\x00-\x1f\x7f]/.test(text);

/** DIR as it goes on the remote command line, where no shell, sudo or ClusterShell may take it for anything else. */
export function checkedDirectory(directory: string): string {
  const refuse = (why: string): never => {
    throw new InoqError('usage', `--output-on-nodes: "${directory}" ${why}`);
  };
  if (!directory.startsWith('/')) refuse('is no absolute path');
  if (directory.split('/').includes('..')) refuse('must not contain ..');
  if (!/^[\w/.+@:,=-]+$/.test(directory))
    refuse('passes through a remote shell, so it may have only letters, digits and / . _ - + @ : , =');
  return posix.resolve(directory);
}

/** The place of each list within a part. Throws unless all are inside it, and apart from each other. */
export function placesOf(names: readonly string[]): string[] {
  const places = names.map((name) => {
    const place = posix.normalize(name).replace(/\/$/, '');
    if (name.startsWith('/') || name.split('/').includes('..') || place === '.' || hasControls(name)) {
      throw new InoqError(
        'usage',
        `with --output-on-nodes, lists go below that directory, so they need plain relative names, and "${name}" is none`,
      );
    }
    return place;
  });
  const taken = [CHECKSUMS, MARK];
  for (const place of places) {
    const rival = taken.find((other) => `${place}/`.startsWith(`${other}/`) || other.startsWith(`${place}/`));
    if (rival !== undefined) {
      throw new InoqError(
        'usage',
        `with --output-on-nodes, the name ${rival} is taken, so a list cannot be called ${place}; choose another name`,
      );
    }
    taken.push(place);
  }
  return places;
}

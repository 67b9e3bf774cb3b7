// The Node that goes into the packages.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { type Architecture, checkPortable, compareVersions, readBinary } from './binary.js';
import { type Command, isInstalled, PackagingError, run } from './tools.js';

export interface Node {
  readonly path: string;
  readonly version: string;
  readonly licence: string;
  readonly architecture: Architecture;
}

/** Policies need module.register. */
const OLDEST = '20.6.0';

/** From the folder above bin/: as the Node project, Debian and Red Hat place it. */
const LICENCES = [
  'LICENSE',
  'share/doc/nodejs/LICENSE',
  'share/doc/nodejs/copyright',
  'share/licenses/nodejs/LICENSE',
];

export const isForeign = ({ node }: Architecture): boolean => node !== process.arch;

/** How this machine runs a program for that architecture. */
export function commandFor(program: string, architecture: Architecture): Command {
  if (!isForeign(architecture)) return [program];
  const { gnu } = architecture;
  const qemu = [`qemu-${gnu}`, `qemu-${gnu}-static`].find(isInstalled);
  if (qemu === undefined) throw new PackagingError(`qemu-${gnu} is not installed: install qemu-user`);
  // The cross compiler's libraries.
  return [qemu, '-L', process.env['QEMU_LD_PREFIX'] ?? `/usr/${gnu}-linux-gnu`, program];
}

function readLicence(node: string, given: string | undefined): string {
  if (given !== undefined) return readFileSync(given, 'utf8');
  const text = LICENCES.map((path) => join(node, '../..', path))
    .filter((path) => existsSync(path))
    .map((path) => readFileSync(path, 'utf8'))
    // A file of that name in /usr/local may be another program's.
    .find((candidate) => /node\.?js/i.test(candidate));
  if (text === undefined)
    throw new PackagingError(`cannot find the licence of ${node}: name the file with --node-licence`);
  return text;
}

/** `given` is the program, or the folder that its archive unpacks to. */
export function inspectNode(given: string, licence: string | undefined, allowUnportable: boolean): Node {
  const path = realpathSync(statSync(given).isDirectory() ? join(given, 'bin/node') : given);
  const binary = readBinary(path);
  const { architecture } = binary;
  checkPortable(path, binary, 'Name a build from nodejs.org with --node', allowUnportable);

  const printed = run([...commandFor(path, architecture), '--version']);
  const version = /^v(\d+\.\d+\.\d+)/.exec(printed)?.[1];
  if (version === undefined) throw new PackagingError(`${path} is not Node`);
  if (compareVersions(version, OLDEST) < 0)
    throw new PackagingError(`${path} is Node ${version}, but the packages need ${OLDEST} or later`);
  return { path, version, licence: readLicence(path, licence), architecture };
}

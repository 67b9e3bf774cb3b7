// The directory of --output-on-nodes, on a node. A part appears and disappears by one rename, so it is whole or absent.
import { randomUUID } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  lstatSync,
  openSync,
  readFileSync,
  readlinkSync,
  renameSync,
} from 'node:fs';
import { fromBytes } from '../../../compiler/index.js';
import { InoqError } from '../../base/errors.js';
import { whyPrecious } from '../../devices/precious.js';
import { attempt } from '../../scan/list-directory.js';
import { Directory, GONE, ignoring } from './directory.js';
import { CHECKSUMS, MARK, parsePartName, type PartName } from './names.js';

const { O_RDONLY, O_DIRECTORY, O_NOFOLLOW, O_NONBLOCK } = constants;
/** Linux's, which Node does not name. It needs no permission to read. */
const O_PATH = 0o10000000;
const MOST_LINKS = 40;
const CHECKSUM_COLUMNS = 66;

const hiddenName = (target: string): string => `.${target}.partial-${randomUUID()}`;

function makeIfMissing(parent: Directory, name: string): void {
  try {
    parent.make(name);
  } catch (error) {
    ignoring(['EEXIST'])(error);
  }
}

/** Follows a link on the way only if the administrator made it. A missing parent may be a missing mount. */
function openPath(path: string): Directory {
  const step = (from: Buffer | string, shown: string): Directory =>
    new Directory(
      attempt('open', shown, () => openSync(from, O_PATH | O_DIRECTORY | O_NOFOLLOW)),
      shown,
    );
  const names = path.split('/').filter(Boolean);
  let here = step('/', '/');
  let links = 0;
  try {
    for (let name; (name = names.shift()) !== undefined;) {
      const at = here;
      const [entry, shown] = [`/proc/self/fd/${at.descriptor}/${name}`, at.show(name)];
      if (names.length === 0 && name !== '.') makeIfMissing(at, name);
      const file = attempt('open', shown, () => lstatSync(entry));
      if (file.isSymbolicLink()) {
        if (file.uid !== 0 && file.uid !== process.geteuid?.())
          throw new InoqError('output', `refusing to follow ${shown}: it is another user's symbolic link`);
        if (++links > MOST_LINKS) throw new InoqError('output', `${path} has too many symbolic links`);
        const text = readlinkSync(entry);
        // A link at the end must lead to a directory that exists.
        names.unshift(...text.split('/').filter(Boolean), ...(names.length === 0 ? ['.'] : []));
        if (!text.startsWith('/')) continue;
        here = step('/', '/');
      } else here = step(entry, shown);
      at.close();
    }
    const open = (): number => {
      accessSync(here.pathOf(''), constants.W_OK | constants.X_OK);
      return openSync(here.pathOf(''), O_RDONLY | O_DIRECTORY);
    };
    return new Directory(attempt('write to', path, open), path);
  } finally {
    here.close();
  }
}

function listedIn(part: Directory): Set<string> {
  const open = (): number => openSync(part.pathOf(CHECKSUMS), O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
  const descriptor = attempt('read', part.show(CHECKSUMS), open);
  try {
    const lines = fromBytes(readFileSync(descriptor)).split('\n');
    return new Set([CHECKSUMS, MARK, ...lines.map((line) => line.slice(CHECKSUM_COLUMNS))]);
  } finally {
    closeSync(descriptor);
  }
}

/** The first thing in the directory that is not among the lists. The many lists of -fprintf-each are not opened. */
async function strangerIn(
  directory: Directory,
  lists: ReadonlySet<string>,
  prefix = '',
): Promise<string | undefined> {
  for (const { name, type } of directory.entries()) {
    if (type.isDirectory()) {
      const stranger = await directory.within(name, (inner) => strangerIn(inner, lists, `${prefix}${name}/`));
      if (stranger !== undefined) return stranger;
    } else if (!type.isFile() || !lists.has(prefix + name)) return directory.show(name);
    else if (prefix === '' && whyPrecious(fromBytes(directory.pathOf(name)))) return directory.show(name);
  }
  return undefined;
}

export class Store {
  private constructor(private readonly root: Directory) {}

  /** `path` is from the agent's command line, and never from a request. */
  static open(path: string | undefined): Store {
    if (path === undefined)
      throw new InoqError('usage', '"inoq scan --agent" only reads, and refuses to write lists');
    const store = new Store(openPath(path));
    // The nameless files of a large scan stay there too, unless the site has chosen a place for them.
    process.env['TMPDIR'] ??= path;
    return store;
  }

  /** The names of earlier parts, finished or not. Throws if one holds anything that inoq did not write. */
  async earlier(isMeant: (part: PartName) => boolean): Promise<string[]> {
    const names = [];
    for (const { name, type } of this.root.entries()) {
      const part = parsePartName(name);
      if (!part || !isMeant(part)) continue;
      if (part.isFinished) await this.refuseStrangers(name, type.isDirectory());
      if (type.isDirectory()) names.push(name);
    }
    return names;
  }

  /** The rename also keeps a node that was given up, and wakes again, from finishing its part. */
  async remove(name: string): Promise<void> {
    const hidden = hiddenName(parsePartName(name)?.target ?? '');
    try {
      this.rename(name, hidden);
      await this.root.remove(hidden);
    } catch (error) {
      ignoring([...GONE, 'ENOTEMPTY'])(error);
    }
  }

  /** A new, hidden directory. */
  async begin(target: string): Promise<{ name: string; directory: Directory }> {
    if (!parsePartName(target)?.isFinished)
      throw new InoqError('usage', `"${target}" is no name of a target`);
    for (const name of await this.earlier((part) => part.target === target)) await this.remove(name);
    const name = hiddenName(target);
    this.root.make(name);
    return { name, directory: this.root.enter(name) };
  }

  rename(from: string, to: string): void {
    attempt('rename', this.root.show(from), () => {
      renameSync(this.root.pathOf(from), this.root.pathOf(to));
    });
  }

  get descriptor(): number {
    return this.root.descriptor;
  }

  close(): void {
    this.root.close();
  }

  private async refuseStrangers(name: string, isDirectory: boolean): Promise<void> {
    const inspect = (part: Directory): Promise<string | undefined> => {
      const names = part.entries().flatMap((entry) => (entry.type.isFile() ? entry.name : []));
      const isMarked = names.includes(MARK) && names.includes(CHECKSUMS);
      return strangerIn(part, isMarked ? listedIn(part) : new Set());
    };
    const stranger = isDirectory ? await this.root.within(name, inspect) : this.root.show(name);
    if (stranger === undefined) return;
    throw new InoqError(
      'output',
      `refusing to replace ${this.root.show(name)}: ${stranger} is not from an earlier run; move it away, or name a new directory`,
    );
  }
}

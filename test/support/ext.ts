// Fills an image through debugfs, which needs no root.
import { rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toBytes } from '../../grammar/bytes.js';
import { expectNoComplaint, type Image, quote } from './image.js';
import { scratch } from './scratch.js';
import { format, settle, type Shape } from './shapes.js';
import { tool } from './tools.js';
import { bufferOf, entriesOf, isFirstName, modeOf, nanosecondsOf, sizeOf } from './tree.js';
import type { Entry, FileSpec, Tree, Xattrs } from './tree.js';

const TYPE_BITS = {
  p: 0o010000,
  c: 0o020000,
  d: 0o040000,
  b: 0o060000,
  f: 0o100000,
  l: 0o120000,
  s: 0o140000,
};
const TIME_OFFSETS = { atime: [8, 140], ctime: [12, 132], mtime: [16, 136], crtime: [144, 148] } as const;
const LONGEST_INLINE_VALUE = 1500;

/** A debugfs script cannot hold a line break, so such a name starts as another of the same length. */
const scriptName = ({ name }: Entry): string => name.replaceAll('\n', '\x01').replaceAll('\r', '\x02');

/** The host files that debugfs copies from. */
class Sources {
  readonly dir = scratch();
  private readonly paths = new Map<string, string>();

  holding({ content = '', size }: FileSpec): string {
    const bytes = bufferOf(content);
    const key = `${size} ${bytes.toString('latin1')}`;
    let path = this.paths.get(key);
    if (path === undefined) {
      path = join(this.dir, `${this.paths.size}`);
      writeFileSync(path, bytes);
      if (size !== undefined) truncateSync(path, size);
      this.paths.set(key, path);
    }
    return quote(path);
  }
}

function creation(entry: Entry, sources: Sources): string {
  const { type, spec } = entry;
  const name = quote(scriptName(entry));
  // The pipe keeps room in the directory, which `ln` cannot enlarge.
  if (!isFirstName(entry) || type === 'p' || type === 's') return `mknod ${name} p`;
  if (type === 'd') return `mkdir ${name}`;
  if (type === 'f') return `write ${sources.holding(spec)} ${name}`;
  if (type === 'l') return `symlink ${name} ${quote(spec.target ?? 'target')}`;
  return `mknod ${name} ${type} ${(spec.device ?? [1, 3]).join(' ')}`;
}

function create(image: Image, root: Entry, sources: Sources): void {
  const commands = ['imap .'];
  const created = [root];
  const fill = (directory: Entry): void => {
    for (const entry of directory.children) {
      const here = quote(`./${scriptName(entry)}`);
      if (directory !== root || entry.name !== 'lost+found') commands.push(creation(entry, sources));
      commands.push(`imap ${here}`);
      created.push(entry);
      if (entry.children.length === 0) continue;
      commands.push(`cd ${here}`);
      fill(entry);
      commands.push('cd ..');
    }
  };
  fill(root);
  image.placesIn(image.edit(commands)).forEach((place, n) => image.places.set(created[n]?.path ?? '', place));
}

function xattrCommands(image: Image, entry: Entry, xattrs: Xattrs, sources: Sources): string[] {
  return Object.entries(xattrs).flatMap(([name, value]) => {
    if (value === null) return [];
    const content = bufferOf(value);
    if (content.length > image.blockSize) throw new Error(`${name} of ${entry.path} exceeds one block`);
    const operands = `<${image.ino(entry.path)}> ${quote(name)}`;
    return content.length > LONGEST_INLINE_VALUE
      ? `ea_set -f ${sources.holding({ content })} ${operands}`
      : `ea_set ${operands} "${content.toString('hex').replace(/../g, '\\x$&')}"`;
  });
}

function writeAttributes(inode: Buffer, entry: Entry): void {
  const { uid = 0, gid = 0, projid = 0, flags = 0, generation } = entry.spec;
  const end = inode.length > 128 ? 128 + inode.readUInt16LE(128) : 128;
  const put = (offset: number, value: number | bigint): void => {
    if (offset < end) inode.writeUInt32LE(Number(BigInt.asUintN(32, BigInt(value))), offset);
  };
  inode.writeUInt16LE(TYPE_BITS[entry.type] | modeOf(entry), 0);
  inode.writeUInt16LE(uid & 0xffff, 2);
  inode.writeUInt16LE(uid >>> 16, 120);
  inode.writeUInt16LE(gid & 0xffff, 24);
  inode.writeUInt16LE(gid >>> 16, 122);
  if (entry.type !== 'd') inode.writeUInt16LE(entry.names.length, 26);
  put(32, inode.readUInt32LE(32) | flags);
  if (generation !== undefined) put(100, generation);
  put(156, projid);
  for (const which of ['atime', 'ctime', 'mtime', 'crtime'] as const) {
    const time = nanosecondsOf(entry.spec, which);
    const fraction = ((time % 10n ** 9n) + 10n ** 9n) % 10n ** 9n;
    const seconds = (time - fraction) / 10n ** 9n;
    const epoch = ((seconds - BigInt.asIntN(32, seconds)) >> 32n) & 3n;
    put(TIME_OFFSETS[which][0], seconds);
    put(TIME_OFFSETS[which][1], (fraction << 2n) | epoch);
  }
}

/** Makes the directory entries that could not be made at once: hard links, sockets, and names with line breaks. */
function relink(image: Image, entries: readonly Entry[]): void {
  const script: string[] = [];
  const oneByOne: string[] = [];
  for (const entry of entries) {
    const [first = entry] = entry.names;
    const hasLineBreak = scriptName(entry) !== entry.name;
    if (!entry.parent || (first === entry && entry.type !== 's' && !hasLineBreak)) continue;
    const parent = `<${image.ino(entry.parent.path)}>`;
    // To debugfs, a path from < to > is one inode number.
    const link = `ln <${image.ino(first.path)}> ${quote(`${hasLineBreak ? parent : '.'}/${entry.name}`)}`;
    script.push(`cd ${parent}`, `${first === entry ? 'unlink' : 'rm'} ${quote(`./${scriptName(entry)}`)}`);
    (hasLineBreak ? oneByOne : script).push(link);
    image.places.set(entry.path, { ino: image.ino(first.path), offset: image.inodeOffset(first.path) });
  }
  if (script.length > 0) image.edit(script);
  if (oneByOne.length === 0) return;
  const input = toBytes(oneByOne.join('\0'));
  expectNoComplaint(tool('xargs', ['-0', '-n1', 'debugfs', '-w', image.path, '-R'], { input }).stderr);
}

/**
 * Makes an ext file system that holds the tree, and `lost+found`.
 * `xattrsOf` is for xattrs that depend on inode numbers.
 */
export function makeExt(
  tree: Tree,
  shape: Shape = {},
  xattrsOf: (entry: Entry, image: Image) => Xattrs | undefined = ({ spec }) => spec.xattrs,
): Image {
  const entries = [...entriesOf<FileSpec>({ 'lost+found/': { mode: 0o700 }, ...tree }).values()];
  const dataBytes = entries.reduce((sum, { spec }) => sum + sizeOf({ content: spec.content }), 0);
  const image = format(shape, entries.length, dataBytes);
  const sources = new Sources();
  const inodes = entries.filter(isFirstName);
  if (entries[0]) create(image, entries[0], sources);
  image.edit(inodes.flatMap((entry) => xattrCommands(image, entry, xattrsOf(entry, image) ?? {}, sources)));
  for (const entry of inodes) image.patchInode(entry.path, (inode) => writeAttributes(inode, entry));
  relink(image, entries);
  rmSync(sources.dir, { recursive: true });
  return settle(image, shape);
}

// Writes ncdu's import format. The entries come as a walk of the tree, so only the open directories are held.
import { constants } from 'node:fs';
import { printableJson, unicodeEscape } from '../text/json.js';
import { BLOCK_SIZE, numberOf, splitWords, stretches, textOf, UNKNOWN } from './entries.js';
import type { Pieces } from './rendering.js';
import type { Entry, Runs } from './runs.js';

/** ncdu refuses a whole file for one number out of range. */
const MOST_BYTES = 2n ** 63n - 1n;
const MOST_ID = 2 ** 31 - 1;

/** ncdu takes a name's bytes as they are, UTF-8 or not. */
function nameMember(bytes: string, onTerminal: boolean): string {
  const member = `"name":"${textOf(bytes.replace(/[^ !#-[\]-~\x80-\xff]/g, unicodeEscape))}"`;
  return onTerminal ? printableJson(member) : member;
}

function bytesOf(parts: readonly (readonly string[])[], word: number, unit: bigint): bigint | number {
  // Big integers are slow, and rarely needed.
  const plain = parts.length === 1 ? Number(parts[0]?.[word]) * Number(unit) : NaN;
  if (Number.isSafeInteger(plain)) return plain;
  const sum = parts.reduce((sofar, words) => sofar + (numberOf(words[word] ?? UNKNOWN) ?? 0n), 0n) * unit;
  return sum < MOST_BYTES ? sum : MOST_BYTES;
}

function optional(name: string, word: string | undefined, most = Infinity): string {
  const value = Number(word);
  return value >= 0 && value <= most ? `,"${name}":${value}` : '';
}

/** Several entries for one path are the objects of one file, from OSTs. */
function describe(entries: readonly Entry[]): { members: string; isDirectory: boolean } {
  const parts = entries.map(({ body }) => splitWords(body));
  const [, , mtime, uid, gid, mode, ino, links] = parts[0] ?? [];
  const type = Number(mode) & constants.S_IFMT;
  const members =
    `,"asize":${bytesOf(parts, 0, 1n)},"dsize":${bytesOf(parts, 1, BLOCK_SIZE)}` +
    (parts.some(([size]) => size === UNKNOWN) ? ',"read_error":true' : '') +
    (ino === undefined ? '' : `,"ino":${ino},"hlnkc":true${optional('nlink', links)}`) +
    (type === constants.S_IFREG || type === constants.S_IFDIR ? '' : ',"notreg":true') +
    optional('uid', uid, MOST_ID) +
    optional('gid', gid, MOST_ID) +
    optional('mode', mode) +
    optional('mtime', mtime);
  return { members, isDirectory: type === constants.S_IFDIR };
}

function countSystems(entries: Runs): number {
  const systems = new Set<string>();
  for (const { key } of entries) {
    if (!key.startsWith('\0')) break;
    systems.add(key);
  }
  return systems.size;
}

export function* renderNcdu(entries: Runs, onTerminal: boolean): Pieces {
  yield `[1,2,{"progname":"inoq","timestamp":${Math.floor(Date.now() / 1000)}}`;
  // There is one root: the file system, or else a directory that holds each.
  const hasOwnRoot = countSystems(entries) !== 1;
  if (hasOwnRoot) yield ',\n[{"name":"inoq"}';

  const open: string[] = [];
  let systems = 0;
  const identity = (name: string): string => {
    if (open.length > 0) return nameMember(name, onTerminal);
    // ncdu tells hard links apart by device and inode.
    return `${nameMember(hasOwnRoot ? name.replace(/[%/]/g, encodeURIComponent) : name, onTerminal)},"dev":${++systems}`;
  };

  for (const same of stretches(entries, ({ key }) => key)) {
    if (same[0].key.startsWith('\0')) continue;
    const parents = same[0].key.split('\0');
    const name = parents.pop() ?? '';
    let shared = 0;
    while (shared < open.length && open[shared] === parents[shared]) shared++;
    let text = ']'.repeat(open.splice(shared).length);
    // These were not selected, and so take no space.
    for (const parent of parents.slice(shared)) {
      text += `,\n[{${identity(parent)}}`;
      open.push(parent);
    }
    const { members, isDirectory } = describe(same);
    yield `${text},\n${isDirectory ? '[' : ''}{${identity(name)}${members}}`;
    if (isDirectory) open.push(name);
  }
  yield `${']'.repeat(open.length + (hasOwnRoot ? 1 : 0))}]\n`;
}

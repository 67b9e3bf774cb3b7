// Writes ncdu's import format. The entries come as a walk of the tree, so only the open directories are held.
import { constants } from 'node:fs';
import { BLOCK_SIZE, stretches, textOf, wordsOf } from './entries.js';
import type { Pieces } from './rendering.js';
import type { Entry, Runs } from './runs.js';

/** ncdu refuses a whole file for one number out of range. */
const MOST = { size: 2n ** 63n - 1n, id: 2n ** 31n - 1n };

/** ncdu takes a name's bytes as they are, UTF-8 or not. */
const nameMember = (bytes: string): string =>
  `"name":"${textOf(
    bytes.replace(
      /[^ !#-[\]-~\x80-\xff]/g,
      (byte) => `\\u${byte.charCodeAt(0).toString(16).padStart(4, '0')}`,
    ),
  )}"`;

/** Several entries for one path are the objects of one file, from OSTs. */
function describe(entries: readonly Entry[]): { members: string; isDirectory: boolean } {
  const parts = entries.map(({ body }) => wordsOf(body));
  const total = (word: number, unit: bigint): bigint => {
    const sum = parts.reduce((sofar, words) => sofar + (words[word] ?? 0n), 0n) * unit;
    return sum < MOST.size ? sum : MOST.size;
  };
  const [, , mtime, uid, gid, mode, ino, links] = parts[0] ?? [];
  const type = Number(mode) & constants.S_IFMT;
  const inRange = (name: string, value: bigint | null | undefined, most = MOST.size): string =>
    typeof value === 'bigint' && value >= 0n && value <= most ? `,"${name}":${value}` : '';
  const members =
    `,"asize":${total(0, 1n)},"dsize":${total(1, BLOCK_SIZE)}` +
    (parts.some(([size]) => size === null) ? ',"read_error":true' : '') +
    (ino === undefined ? '' : `,"ino":${ino},"hlnkc":true${inRange('nlink', links)}`) +
    (type === constants.S_IFREG || type === constants.S_IFDIR ? '' : ',"notreg":true') +
    inRange('uid', uid, MOST.id) +
    inRange('gid', gid, MOST.id) +
    inRange('mode', mode) +
    inRange('mtime', mtime);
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

export function* renderNcdu(entries: Runs): Pieces {
  yield `[1,2,{"progname":"inoq","timestamp":${Math.floor(Date.now() / 1000)}}`;
  // There is one root: the file system, or else a directory that holds each.
  const hasOwnRoot = countSystems(entries) !== 1;
  if (hasOwnRoot) yield ',\n[{"name":"inoq"}';

  const open: string[] = [];
  let systems = 0;
  const identity = (name: string): string => {
    if (open.length > 0) return nameMember(name);
    // ncdu tells hard links apart by device and inode.
    return `${nameMember(hasOwnRoot ? name.replace(/[%/]/g, encodeURIComponent) : name)},"dev":${++systems}`;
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

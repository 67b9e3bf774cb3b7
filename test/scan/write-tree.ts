import { chmodSync, lchownSync, linkSync, lutimesSync, mkdirSync } from 'node:fs';
import { symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { toBytes } from '../../grammar/bytes.js';
import {
  bufferOf,
  entriesOf,
  isFirstName,
  modeOf,
  nanosecondsOf,
  tool,
  type Tree,
} from '../support/index.js';

/** Has the kernel write a tree of files, directories, links and pipes. Times are kept to the microsecond. */
export function writeTree(dir: string, tree: Tree): void {
  const entries = [...entriesOf(tree).values()];
  const at = (path: string): Buffer => toBytes(`${dir}/${path}`);
  for (const entry of entries.filter(isFirstName)) {
    const { path, type, spec } = entry;
    if (type === 'd') mkdirSync(at(path), { recursive: true });
    else if (type === 'l') symlinkSync(toBytes(spec.target ?? 'target'), at(path));
    else if (type === 'p') tool('xargs', ['-0', 'mkfifo'], { input: at(path) });
    else writeFileSync(at(path), bufferOf(spec.content ?? ''));
    if (spec.size !== undefined) truncateSync(at(path), spec.size);
    lchownSync(at(path), spec.uid ?? -1, spec.gid ?? -1);
    if (type !== 'l') chmodSync(at(path), modeOf(entry));
  }
  for (const { path, spec } of entries) if (spec.linkTo !== undefined) linkSync(at(spec.linkTo), at(path));
  for (const { path, spec } of entries.filter(isFirstName)) {
    // As a number, a time before 1970 would mean now.
    const seconds = (which: 'atime' | 'mtime'): string =>
      `${Number(nanosecondsOf(spec, which) / 1000n) / 1e6}`;
    lutimesSync(at(path), seconds('atime'), seconds('mtime'));
  }
}

// What the compiler may ask of this machine.
import { existsSync, lstatSync, readFileSync, statSync } from 'node:fs';
import { fromBytes, type Host, type ReferenceFile, toBytes } from '../../compiler/index.js';
import { loadAddon } from '../addon/load.js';
import { askNameService } from './accounts.js';
import { currentTime, localZone } from './clock.js';
import { projectId } from './projects.js';
import { reasonOf } from '../base/errors.js';

function stat(path: string, follow = false): ReferenceFile | string {
  try {
    const file = (follow ? statSync : lstatSync)(toBytes(path), { bigint: true });
    return {
      atime: file.atimeNs,
      mtime: file.mtimeNs,
      ctime: file.ctimeNs,
      crtime: file.birthtimeNs === 0n ? undefined : file.birthtimeNs,
      dev: file.dev,
      ino: file.ino,
    };
  } catch (error) {
    return reasonOf(error);
  }
}

/** Looks names up through the name service. The addon is loaded only if the expression asks for that. */
export const systemHost = (now: bigint = currentTime(), followsLinks = false): Host => ({
  userId: (name) => askNameService((addon) => addon.userId(toBytes(name))),
  groupId: (name) => askNameService((addon) => addon.groupId(toBytes(name))),
  regexProblem: (pattern, syntax) => loadAddon().regexProblem(toBytes(pattern), syntax),
  projectId,
  // Under -H a link that leads nowhere stands for itself.
  stat: (path, follow = false) => stat(path, follow || (followsLinks && existsSync(toBytes(path)))),
  now: () => now,
  zone: localZone,
});

function idLookup(database: string): (name: string) => number | undefined {
  let ids: Map<string | undefined, number> | undefined;
  const read = (): string[][] => {
    try {
      return fromBytes(readFileSync(database))
        .split('\n')
        .map((line) => line.split(':'))
        .filter((fields) => fields.length > 2);
    } catch {
      return [];
    }
  };
  return (name) => (ids ??= new Map(read().map(([entry, , id]) => [entry, Number(id)]))).get(name);
}

/** For checks where there is no addon: it knows only local names, and passes every regular expression. */
export const offlineHost = (now: bigint = currentTime()): Host => ({
  userId: idLookup('/etc/passwd'),
  groupId: idLookup('/etc/group'),
  regexProblem: () => undefined,
  projectId,
  stat,
  now: () => now,
});

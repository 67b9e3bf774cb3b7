// Looks through a mount for what a pattern names. It reads little, and where it cannot tell, the answer is "maybe".
import { lstatSync, opendirSync } from 'node:fs';
import {
  characterOf,
  fromBytes,
  matches,
  type MountView,
  type Outline,
  remainders,
  toBytes,
} from '../../compiler/index.js';

/** For all the patterns together. A directory may hold millions of names, and a list thousands of exclusions. */
const MOST_NAMES_READ = 20_000;
const MOST_NAMES_TRIED = 200_000;

type Kind = 'directory' | 'other' | 'absent' | 'unknown';

export class MountProbe {
  private readonly listings = new Map<string, string[] | undefined>();
  private namesRead = 0;
  private namesTried = 0;

  constructor(private readonly view: MountView) {}

  /** False if the directories, or the one file, that a pattern for paths from the root names are not there. */
  mayHold(outline: Outline): boolean {
    const { root, point } = this.view;
    if (matches(outline, root || '.')) return true;
    return remainders(outline, root && `${root}/`).some((rest) => this.mayHoldBelow(point, rest));
  }

  /** A directory such as run[1], which the pattern spells out and yet does not match. */
  missedDirectory(pattern: string, outlines: readonly Outline[]): string | undefined {
    const { root, point } = this.view;
    const relative = pattern.startsWith(`${point}/`) ? pattern.slice(point.length + 1) : pattern;
    const name = /^(?:\.?\*\/|\\?\.\/)?([^*[]*\[[^*/]*)(?:\/|$)/.exec(relative)?.[1];
    if (name === undefined || this.kindOf(`${point}/${name}`) !== 'directory') return undefined;
    const path = root ? `${root}/${name}` : name;
    // A leading `*` can swallow any directory, so it says nothing about this one.
    const enters = (outline: Outline): boolean =>
      matches(outline, path) || remainders(outline, `${path}/`).some((rest) => rest.length < outline.length);
    const anchored = outlines.filter(
      (outline) => !outline.slice(0, root.length + 2).some(({ repeats }) => repeats),
    );
    return anchored.some(enters) ? undefined : name;
  }

  private mayHoldBelow(directory: string, outline: Outline): boolean {
    if (outline[0]?.repeats) return true;
    const slash = outline.findIndex((piece) => characterOf(piece) === '/');
    const name = slash < 0 ? outline : outline.slice(0, slash);
    const characters = name.map(characterOf);
    const isSpelledOut = !characters.includes(undefined);
    // In a directory that is there, a pattern for files may well match none today.
    if (slash < 0 && !isSpelledOut && directory !== this.view.point) return true;
    const names = isSpelledOut ? [characters.join('')] : this.namesIn(directory);
    return (names ?? ['']).some((entry) => {
      if (!names || (!isSpelledOut && ++this.namesTried > MOST_NAMES_TRIED)) return true;
      const rests = remainders(outline, `${entry}/`);
      const isWhole = matches(outline, entry);
      if (!isWhole && rests.length === 0) return false;
      const path = `${directory}/${entry}`;
      const kind = this.kindOf(path);
      if (kind === 'unknown' || (isWhole && kind !== 'absent')) return true;
      return kind === 'directory' && rests.some((rest) => this.mayHoldBelow(path, rest));
    });
  }

  /** A symbolic link to a directory is none: no scanned path leads through it. */
  private kindOf(path: string): Kind {
    try {
      const file = lstatSync(toBytes(path), { throwIfNoEntry: false });
      return file ? (file.isDirectory() ? 'directory' : 'other') : 'absent';
    } catch {
      return 'unknown';
    }
  }

  private namesIn(path: string): string[] | undefined {
    if (!this.listings.has(path)) this.listings.set(path, this.read(path));
    return this.listings.get(path);
  }

  private read(path: string): string[] | undefined {
    try {
      const directory = opendirSync(toBytes(path), { encoding: 'latin1' });
      try {
        const names: string[] = [];
        for (let entry; (entry = directory.readSync());) {
          if (++this.namesRead > MOST_NAMES_READ) return undefined;
          names.push(fromBytes(Buffer.from(entry.name, 'latin1')));
        }
        return names;
      } finally {
        directory.closeSync();
      }
    } catch {
      return undefined;
    }
  }
}

// What a binary needs from the system, and whether Enterprise Linux 8 has it.
import { PackagingError, run } from './tools.js';

export const ARCHITECTURES = [
  {
    node: 'x64',
    gnu: 'x86_64',
    debian: 'amd64',
    machine: 'Advanced Micro Devices X86-64',
    loader: '/lib64/ld-linux-x86-64.so.2',
  },
  {
    node: 'arm64',
    gnu: 'aarch64',
    debian: 'arm64',
    machine: 'AArch64',
    loader: '/lib/ld-linux-aarch64.so.1',
  },
] as const;

export type Architecture = (typeof ARCHITECTURES)[number];

/** A version of a library's symbols, such as GLIBC_2.28 of libc.so.6. */
export interface SymbolVersion {
  readonly library: string;
  readonly name: string;
}

export interface Binary {
  readonly architecture: Architecture;
  readonly loader: string | undefined;
  readonly libraries: readonly string[];
  readonly versions: readonly SymbolVersion[];
}

/** glibc, and the two libraries of GCC that even the smallest install has for its package manager. */
const BASE_LIBRARY = /^(ld-linux-[\w-]+|lib(c|m|dl|pthread|rt|util|resolv|gcc_s|stdc\+\+))\.so\.\d$/;

const IN_EL8 = new Map([
  ['GLIBC', '2.28'],
  ['GLIBCXX', '3.4.25'],
  ['CXXABI', '1.3.11'],
  ['GCC', '7.0.0'],
]);

export const compareVersions = (a: string, b: string): number => a.localeCompare(b, 'en', { numeric: true });

export const familyOf = ({ name }: SymbolVersion): string => name.replace(/_[\d.]+$/, '');
export const numberOf = ({ name }: SymbolVersion): string => name.slice(name.lastIndexOf('_') + 1);

/** Keeps the newest version of each library and family, which implies the others. */
export function newestVersions(versions: readonly SymbolVersion[]): SymbolVersion[] {
  const ascending = versions.toSorted((a, b) => compareVersions(a.name, b.name));
  return [...new Map(ascending.map((version) => [version.library + familyOf(version), version])).values()];
}

const captures = (text: string, pattern: RegExp): string[] =>
  Array.from(text.matchAll(pattern), ([, captured = '']) => captured);

export function readBinary(path: string): Binary {
  const listing = run([
    'readelf',
    '--wide',
    '--file-header',
    '--segments',
    '--dynamic',
    '--version-info',
    path,
  ]);
  const [machine] = captures(listing, /^ *Machine: +(.*)/gm);
  const architecture = ARCHITECTURES.find((known) => known.machine === machine);
  if (!architecture) throw new PackagingError(`${path} is for ${machine ?? '?'}, not for x86-64 or aarch64`);
  const versions = listing
    .split(/ File: /)
    .slice(1)
    .flatMap((entry) => {
      const [library = ''] = entry.split(' ', 1);
      return captures(entry, / Name: (\S+) +Flags/g).map((name) => ({ library, name }));
    });
  return {
    architecture,
    loader: captures(listing, /program interpreter: (.*)\]/g)[0],
    libraries: captures(listing, /\(NEEDED\).*\[(.*)\]/g),
    versions: newestVersions(versions),
  };
}

/** Each thing that it needs, and that a server with only the base of Enterprise Linux 8 lacks. */
export function unmetNeeds({ architecture, loader, libraries, versions }: Binary): string[] {
  const needs = versions
    .filter(({ library }) => BASE_LIBRARY.test(library))
    .flatMap((version) => {
      const limit = IN_EL8.get(familyOf(version));
      if (limit !== undefined && compareVersions(numberOf(version), limit) <= 0) return [];
      const limitText = limit === undefined ? 'does not have' : `has only up to ${limit}`;
      return `${version.name} of ${version.library}, which Enterprise Linux 8 ${limitText}`;
    });
  const others = libraries.filter((library) => !BASE_LIBRARY.test(library));
  if (others.length > 0) needs.push(`shared libraries that a server may lack: ${others.join(', ')}`);
  if (loader !== undefined && loader !== architecture.loader) needs.push(`the loader ${loader}`);
  return needs;
}

/** Refuses a binary that would not run on every server, unless the user has allowed that. */
export function checkPortable(subject: string, binary: Binary, remedy: string, isAllowed: boolean): void {
  const needs = unmetNeeds(binary);
  if (needs.length === 0) return;
  const problem = [`${subject} would not run on every server. It needs:`, ...needs].join('\n  ');
  if (isAllowed) console.warn(`package: warning: ${problem}`);
  else throw new PackagingError(`${problem}\n${remedy}, or accept this with --allow-unportable.`);
}

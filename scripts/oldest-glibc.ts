// Prints the oldest glibc that can load a binary: the newest version among the symbols that it imports.
// Usage: npm run oldest-glibc [BINARY]; by default, the prebuild for this machine.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

const prebuild = join(import.meta.dirname, `../prebuilds/linux-${process.arch}/inoq.glibc.node`);
const binary = process.argv[2] ?? prebuild;
const listing = execFileSync('objdump', ['--dynamic-syms', binary], { encoding: 'utf8' });

const imports = [...listing.matchAll(/\bGLIBC_([\d.]+)\)?\s+(\S+)$/gm)].map(
  ([, version = '', name = '']) => ({ version, name }),
);
const newest = imports
  .map(({ version }) => version)
  .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))
  .at(-1);
if (newest === undefined) throw new Error(`${binary} imports nothing from glibc`);

console.log(newest);
console.error(
  `needed by: ${imports.flatMap(({ version, name }) => (version === newest ? name : [])).join(' ')}`,
);

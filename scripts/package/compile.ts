// Compiles the scanner and the launcher, for this machine or another architecture.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../chunks.js';
import type { Architecture } from './binary.js';
import { isForeign } from './node.js';
import { type Command, requireTool, run } from './tools.js';

const prefixOf = (architecture: Architecture): string =>
  isForeign(architecture) ? `${architecture.gnu}-linux-gnu-` : '';

/** The variables are those that node-gyp reads. */
function compilerFor(architecture: Architecture): Command {
  const chosen = process.env[isForeign(architecture) ? 'CXX_target' : 'CXX'];
  const [program = `${prefixOf(architecture)}g++`, ...args] = chosen?.match(/\S+/g) ?? [];
  return [program, ...args];
}

export function requireCompiler(architecture: Architecture): void {
  const name = isForeign(architecture) ? `g++-${architecture.gnu.replace('_', '-')}-linux-gnu` : 'g++';
  requireTool(compilerFor(architecture)[0], `install ${name}`);
}

/** A cross build has a copy of the sources, so that build/ keeps the checkout's own scanner. */
function sourcesFor(architecture: Architecture): string {
  if (!isForeign(architecture)) return ROOT;
  const copy = join(ROOT, '.cache/cross', architecture.node);
  rmSync(join(copy, 'native'), { recursive: true, force: true });
  for (const path of ['binding.gyp', 'native', 'scripts/build-native.cjs', 'package.json'])
    cpSync(join(ROOT, path), join(copy, path), { recursive: true, preserveTimestamps: true });
  return copy;
}

/** Returns its path. Only what has changed is compiled again. */
export function compileScanner(architecture: Architecture): string {
  const sources = sourcesFor(architecture);
  run([process.execPath, join(sources, 'scripts/build-native.cjs')], {
    env: { CXX: compilerFor(architecture).join(' '), npm_config_arch: architecture.node },
  });
  return join(sources, 'build/Release/inoq.node');
}

export function copyStripped(binary: string, output: string, architecture: Architecture): void {
  run([`${prefixOf(architecture)}strip`, '-o', output, binary]);
}

export function compileLauncher(output: string, architecture: Architecture): void {
  run([
    ...compilerFor(architecture),
    ...['-std=c++20', '-O2', '-Wall', '-Wextra', '-fno-exceptions', '-fPIE', '-pie', '-s'],
    ...['-Wl,--as-needed,-z,relro,-z,now', '-o', output, join(import.meta.dirname, 'launcher.cc')],
  ]);
}

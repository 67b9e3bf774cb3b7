// oclif imports libraries for help, spinners and plugins that take longer to load than Node takes to start, and
// that a scan never calls. This resolves each of them to a module that loads it, from a file of its own, on first use.
import { createRequire, isBuiltin } from 'node:module';
import { join } from 'node:path';
import type { Plugin } from 'esbuild';
import type { LazyChunk } from './lazy-chunk.js';

const USED_AT_START = /^(\.|@oclif\/|node:(fs|os|path|url|util)$)/;

/** oclif calls these at every start, for answers that are known. */
const FIXED: Readonly<Record<string, string>> = {
  // DEBUG=* is meant for some other program.
  debug: 'module.exports = () => () => {};',
  // Its colours would be escaped in our messages.
  'supports-color': 'module.exports = { stdout: false, stderr: false };',
  // It only changes the name of the platform in a user agent.
  'wsl-utils': 'export const isWsl = false;',
};

const ON_FIRST_USE = JSON.stringify(join(import.meta.dirname, 'on-first-use.cjs'));

export function oclifImports(): LazyChunk {
  const file = 'oclif-libraries.cjs';
  const libraries = new Map<string, string>();
  const contentsOf = (name: string): string => {
    const load = isBuiltin(name) ? `require('${name}')` : `require('./${file}')['${name}']()`;
    return FIXED[name] ?? `module.exports = require(${ON_FIRST_USE})(() => ${load});`;
  };
  const plugin: Plugin = {
    name: 'oclif-imports',
    setup(build) {
      build.onResolve({ filter: /./ }, ({ path, importer, namespace }) => {
        if (namespace === 'oclif') return path.startsWith('/') ? { path } : { path, external: true };
        if (!importer.includes('node_modules/@oclif/core/') || USED_AT_START.test(path)) return undefined;
        if (build.initialOptions.external?.includes(path)) return undefined;
        if (!isBuiltin(path) && !(path in FIXED)) libraries.set(path, createRequire(importer).resolve(path));
        return { path, namespace: 'oclif' };
      });
      build.onLoad({ filter: /./, namespace: 'oclif' }, ({ path }) => ({ contents: contentsOf(path) }));
    },
  };
  const entry = (): string =>
    [...libraries]
      .sort()
      .map(([name, path]) => `exports['${name}'] = () => require(${JSON.stringify(path)});`)
      .join('\n');
  return { file, plugin, entry };
}

// oclif's Command and parser import its whole plugin loader, help renderer and terminal kit, and open
// process.stdout, before a flag is read. This keeps their code in the main bundle, defers their imports to
// first use, and leaves the rest of oclif to a second file that a scan never loads.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Plugin } from 'esbuild';
import type { LazyChunk } from './lazy-chunk.js';

const CHUNK = 'oclif.cjs';
const LIB = 'node_modules/@oclif/core/lib/';
const START_UP_FILES =
  /@oclif\/core\/lib\/(cache|command|flags|logger|parser\/(index|parse|validate)|util\/util)\.js$/;
const TOP_LEVEL_IMPORT = /^(?:const|var) (\w+) = ((?:__import\w+\()?require\("[^"]+"\)\)?);$/gm;
// The commands write to descriptors and handle a closed pipe themselves.
const STDOUT_HANDLER = /^process\.stdout\.on\('error'.*?^\}\);$/ms;

const DEFER =
  'function __defer(load) { let m; return new Proxy({}, { get: (_, key) => (m ??= load())[key] }); }';

export function lazyOclif(): LazyChunk {
  const rest = new Map<string, string>();
  const plugin: Plugin = {
    name: 'lazy-oclif',
    setup(build) {
      build.onResolve({ filter: /./ }, ({ path, importer, namespace }) => {
        if (namespace === 'rest') return { path, external: true };
        if (path.startsWith('node:') || !(importer.includes(LIB) || path.startsWith('@oclif/core')))
          return undefined;
        const file = createRequire(importer).resolve(path);
        if (START_UP_FILES.test(file) || file.endsWith('.json')) return undefined;
        const name = file.replace(/.*node_modules\//, '');
        rest.set(name, file);
        return { path: name, namespace: 'rest' };
      });
      build.onLoad({ filter: /./, namespace: 'rest' }, ({ path }) => ({
        contents: `module.exports = require('./${CHUNK}')['${path}']();`,
      }));
      build.onLoad({ filter: START_UP_FILES }, async ({ path }) => {
        const source = await readFile(path, 'utf8');
        const deferred = source
          .replace(TOP_LEVEL_IMPORT, 'const $1 = __defer(() => $2);')
          .replace(STDOUT_HANDLER, '');
        return { contents: `${deferred}\n${DEFER}` };
      });
    },
  };
  const entry = (): string =>
    [...rest]
      .sort()
      .map(([name, file]) => `exports['${name}'] = () => require(${JSON.stringify(file)});`)
      .join('\n');
  return { file: CHUNK, plugin, entry };
}

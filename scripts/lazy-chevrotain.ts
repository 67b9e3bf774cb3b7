// Chevrotain takes longer to load than all of our own code, and only an expression with an operator needs it.
// This moves it to a file of its own, which is loaded when one of its names is first used.
import { readFileSync } from 'node:fs';
import type { Plugin } from 'esbuild';
import type { LazyChunk } from './lazy-chunk.js';

const IMPORT = /^import \{([^}]*)\} from 'chevrotain';$/m;

function valuesImportedBy(file: string): string[] {
  const list = IMPORT.exec(readFileSync(file, 'utf8'))?.[1];
  if (list === undefined) throw new Error(`${file} must import names from chevrotain, in one statement`);
  return list.split(',').flatMap((item) => /^\w+$/.exec(item.trim()) ?? []);
}

export function lazyChevrotain(): LazyChunk {
  const file = 'chevrotain.cjs';
  const used = new Set<string>();
  const plugin: Plugin = {
    name: 'lazy-chevrotain',
    setup(build) {
      build.onResolve({ filter: /^chevrotain$/ }, ({ importer }) => ({
        path: valuesImportedBy(importer).join(),
        namespace: 'chevrotain',
      }));
      build.onResolve({ filter: /./, namespace: 'chevrotain' }, ({ path }) => ({ path, external: true }));
      build.onLoad({ filter: /./, namespace: 'chevrotain' }, ({ path }) => {
        const names = path.split(',');
        for (const name of names) used.add(name);
        const getters = names.map(
          (name) => `get ${name}() { return (chunk ??= require('./${file}')).${name}; }`,
        );
        return { contents: `let chunk; module.exports = { ${getters.join()} };` };
      });
    },
  };
  return { file, plugin, entry: () => `export { ${[...used].sort().join()} } from 'chevrotain';` };
}

// Chevrotain takes a quarter as long to start as Node does, and a plain list of primaries needs none of it.
// This gives grammar/rules.ts, with Chevrotain as it is published, a bundle that is loaded on the first call.
import type { Plugin } from 'esbuild';
import type { LazyChunk } from './lazy-chunk.js';

export function lazyRules(): LazyChunk {
  const file = 'chevrotain.cjs';
  const plugin: Plugin = {
    name: 'lazy-rules',
    setup(build) {
      build.onResolve({ filter: /^\.\/chevrotain\.cjs$/ }, ({ path }) => ({ path, external: true }));
      build.onLoad({ filter: /\/grammar\/rules\.ts$/ }, () => ({
        contents: `export const applyRules = (...given) => require('./${file}').applyRules(...given);`,
      }));
    },
  };
  return { file, plugin, entry: () => `export { applyRules } from './grammar/rules.ts';` };
}

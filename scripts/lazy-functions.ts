// Gives each of these modules a chunk, which is loaded when one of its functions is first called.
// Code that can await does the same for itself with `await import`.
import { join, resolve } from 'node:path';
import type { Plugin } from 'esbuild';
import { chunkName, ROOT } from './chunks.js';

/** Most scans call none of them. Only their functions can be imported, and none may be called as the core loads. */
export const LAZY_MODULES = [
  // With Chevrotain. A plain list of primaries needs neither.
  'grammar/rules.ts',
  'grammar/lfs/options.ts',
  'grammar/lfs/parser.ts',
  'grammar/messages/stray-words.ts',
  'grammar/operands/dates.ts',
  'grammar/spelling.ts',
  'compiler/exclusions/spellings.ts',
  'compiler/explain.ts',
  'compiler/handmade.ts',
  'compiler/listing.ts',
  'compiler/outlines/regex.ts',
  'compiler/placement.ts',
  'compiler/saved-manifest.ts',
].map((path) => join(ROOT, path));

const isPlainFunction = (value: unknown): boolean =>
  typeof value === 'function' && !value.toString().startsWith('class');

async function standInFor(path: string): Promise<string> {
  const exported = Object.entries((await import(path)) as Record<string, unknown>);
  return exported
    .filter(([, value]) => isPlainFunction(value))
    .map(
      ([name]) =>
        `export const ${name} = (...given) => require('./${chunkName(path)}.cjs').${name}(...given);`,
    )
    .join('\n');
}

export const lazyFunctions: Plugin = {
  name: 'lazy-functions',
  setup(build) {
    const namespace = 'only-the-functions-of';
    build.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) => {
      const source = resolve(resolveDir, path.replace(/js$/, 'ts'));
      return LAZY_MODULES.includes(source) ? { path: source, namespace } : undefined;
    });
    build.onLoad({ filter: /./, namespace }, async ({ path }) => ({ contents: await standInFor(path) }));
  },
};

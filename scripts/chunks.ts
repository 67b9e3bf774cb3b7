// Splits the commands into files of dist/, since a start pays for every byte that it loads, run or not.
// core.cjs holds what commands/main.ts imports. The rest lies in chunks, which take what they share from there.
import { readFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import type { Metafile, Plugin } from 'esbuild';

export const ROOT = join(import.meta.dirname, '..');
export const MAIN = join(ROOT, 'commands/main.ts');

/** The entry point of the chunk that exports what the module does. */
export const chunkEntry = (path: string): string => `chunk:${path}`;

/** `dist/NAME.cjs` is that chunk. */
export const chunkName = (path: string): string =>
  relative(ROOT, path)
    .replace(/^.*node_modules\/@?|\.[jt]s$/g, '')
    .replaceAll('/', '-');

/** Makes a chunk of each `chunkEntry`, and of each module of ours behind `await import`. */
export const chunks: Plugin = {
  name: 'chunks',
  setup(build) {
    const namespace = 'chunk';
    build.onResolve({ filter: /^chunk:/ }, ({ path }) => ({
      path: path.slice(path.indexOf(':') + 1),
      namespace,
    }));
    build.onResolve({ filter: /^\..*\.js$/ }, ({ path, kind, resolveDir }) => {
      if (kind !== 'dynamic-import' || relative(ROOT, resolveDir).includes('node_modules')) return undefined;
      return { path: resolve(resolveDir, path.replace(/js$/, 'ts')), namespace };
    });
    build.onResolve({ filter: /^\.\/[\w-]+\.cjs$/ }, ({ path, namespace: from }) =>
      from === 'file' ? undefined : { path, external: true },
    );
    // esbuild makes a file for each set of entry points that share code. As all import MAIN, its modules stay in one.
    build.onLoad({ filter: /./, namespace }, ({ path }) => {
      const module = JSON.stringify(path);
      const exports = path.endsWith('.ts') ? `* from ${module}` : `default require(${module})`;
      return { contents: `import ${JSON.stringify(MAIN)}; export ${exports};`, resolveDir: ROOT };
    });
  },
};

/** The name that esbuild gave to the file that is to be core.cjs. */
export function nameOfCore({ outputs }: Metafile): string {
  const core = Object.entries(outputs).find(([, { inputs }]) => relative(ROOT, MAIN) in inputs);
  if (!core) throw new Error(`no bundle holds ${MAIN}`);
  const [path, { inputs }] = core;
  for (const source of Object.keys(inputs).filter((input) => /^[^:]+\.ts$/.test(input))) {
    if (/^export (let|var) /m.test(readFileSync(join(ROOT, source), 'utf8')))
      throw new Error(`${source} exports a variable, whose changes the chunks would not see`);
  }
  return basename(path);
}

/** esbuild would define two getters for each of the core's hundreds of exports, at every start. */
export const withPlainExports = (core: string): string =>
  core.replace(
    /export\{([^}]*)\};\s*$/,
    (_, list: string) => `module.exports={${list.replace(/([\w$]+) as ([\w$]+)/g, '$2:$1')}};`,
  );

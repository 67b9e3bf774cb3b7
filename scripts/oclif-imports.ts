// oclif imports code for help, spinners and plugins that takes longer to load than Node takes to start, and that
// a scan never calls. This resolves each such import to a module that loads it, from another file, on first use.
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import type { Plugin } from 'esbuild';
import { chunkName } from './chunks.js';

const OCLIF = dirname(createRequire(import.meta.url).resolve('@oclif/core'));
const HELP = join(OCLIF, 'help/index.js');

/** Of its own modules, those that get a chunk each. */
export const LAZY_OCLIF_MODULES = [
  'config/ts-path.js',
  'errors/error.js',
  'errors/handle.js',
  'errors/warn.js',
  'help/index.js',
  'module-loader.js',
  'parser/errors.js',
  'parser/help.js',
  'util/cache-command.js',
  'util/find-root.js',
  'util/read-pjson.js',
  'ux/index.js',
].map((path) => join(OCLIF, path));

/** Holds the libraries that oclif imports. */
export const LIBRARIES_FILE = 'oclif-libraries.cjs';

const USED_AT_START = /^(@oclif\/|node:(fs|os|path|url|util)$)/;

/** oclif calls these at every start, for answers that are known. */
const FIXED: Readonly<Record<string, string>> = {
  // DEBUG=* is meant for some other program.
  debug: 'module.exports = () => () => {};',
  // Its colours would be escaped in our messages.
  'supports-color': 'module.exports = { stdout: false, stderr: false };',
};

/** Likewise: it only changes a user agent. oclif awaits this import, so it has to be a file. */
export const WSL_UTILS = { file: 'wsl-utils.cjs', source: 'exports.isWsl = false;' };

const requireOf = (path: string): string => `require(${JSON.stringify(path)})`;

function loaderOf(name: string): string {
  if (LAZY_OCLIF_MODULES.includes(name)) return `require('./${chunkName(name)}.cjs').default`;
  return isBuiltin(name) ? requireOf(name) : `require('./${LIBRARIES_FILE}')['${name}']()`;
}

function standInFor(name: string): string {
  const onFirstUse = requireOf(join(import.meta.dirname, 'on-first-use.cjs'));
  // Every start calls two functions that the help only passes on from there.
  const atHand = name === HELP ? requireOf(join(OCLIF, 'help/util.js')) : '';
  return FIXED[name] ?? `module.exports = ${onFirstUse}(() => ${loaderOf(name)}, ${atHand});`;
}

/** Once a build has run with `plugin`, `librariesSource` gives the source of LIBRARIES_FILE. */
export function oclifImports(): { plugin: Plugin; librariesSource: () => string } {
  const libraries = new Map<string, string>();
  const plugin: Plugin = {
    name: 'oclif-imports',
    setup(build) {
      const namespace = 'oclif';
      build.onResolve({ filter: /./ }, ({ path, importer, namespace: from }) => {
        if (from === namespace) return path.startsWith('/') ? { path } : { path, external: true };
        if (from !== 'file' || !importer.startsWith(OCLIF) || USED_AT_START.test(path)) return undefined;
        if (build.initialOptions.external?.includes(path)) return undefined;
        if (path === 'wsl-utils') return { path: `./${WSL_UTILS.file}`, external: true };
        if (isBuiltin(path) || path in FIXED) return { path, namespace };
        const file = createRequire(importer).resolve(path);
        if (path.startsWith('.'))
          return LAZY_OCLIF_MODULES.includes(file) ? { path: file, namespace } : undefined;
        libraries.set(path, file);
        return { path, namespace };
      });
      build.onLoad({ filter: /./, namespace }, ({ path }) => ({ contents: standInFor(path) }));
    },
  };
  const librariesSource = (): string =>
    [...libraries]
      .sort()
      .map(([name, path]) => `exports['${name}'] = () => ${requireOf(path)};`)
      .join('\n');
  return { plugin, librariesSource };
}

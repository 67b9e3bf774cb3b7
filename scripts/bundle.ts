// Writes dist/: the commands as CommonJS bundles with their code caches, and the library as an ES module.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build, transform, type BuildOptions, type TransformOptions } from 'esbuild';
import { chunkEntry, chunkName, chunks, MAIN, nameOfCore, ROOT, withPlainExports } from './chunks.js';
import { LAZY_MODULES, lazyFunctions } from './lazy-functions.js';
import { noticeOfParquetModule, notices } from './notices.js';
import { LAZY_OCLIF_MODULES, LIBRARIES_FILE, oclifImports, WSL_UTILS } from './oclif-imports.js';

const dist = join(ROOT, 'dist');

// V8 matches a cache to its source by length alone, so none may outlive its bundle.
mkdirSync(dist, { recursive: true });
for (const file of readdirSync(dist)) if (/\.(cache|cjs)$/.test(file)) rmSync(join(dist, file));

const common = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  target: 'node20',
  metafile: true,
  legalComments: 'none',
  define: { 'import.meta.dirname': '__dirname' },
  logLevel: 'warning',
} satisfies BuildOptions;

const asFunction = {
  format: 'cjs',
  target: common.target,
  minify: true,
  // Keeps Node's ES module loader out of the start.
  supported: { 'dynamic-import': false },
} satisfies TransformOptions;

/** As bin/inoq.cjs runs it. */
function writeBundle(name: string, code: string): void {
  writeFileSync(join(dist, name), `(function (module, exports, require, __dirname) {${code}})`);
}

const oclif = oclifImports();
const commands = await build({
  ...common,
  entryPoints: [
    // package.json names these two for oclif.
    { in: chunkEntry(MAIN), out: 'cli' },
    { in: chunkEntry(join(ROOT, 'commands/oclif/help.ts')), out: 'help' },
    ...[...LAZY_MODULES, ...LAZY_OCLIF_MODULES].map((path) => ({
      in: chunkEntry(path),
      out: chunkName(path),
    })),
  ],
  // esbuild splits only ES modules, so they become CommonJS afterwards.
  format: 'esm',
  splitting: true,
  minify: true,
  write: false,
  outdir: dist,
  outExtension: { '.js': '.cjs' },
  // oclif wants these only to load plugins that are written in TypeScript.
  external: ['typescript', 'ts-node', 'tsx'],
  plugins: [chunks, lazyFunctions, oclif.plugin],
});

const core = nameOfCore(commands.metafile);
await Promise.all(
  commands.outputFiles.map(async ({ path, text }) => {
    const isCore = basename(path) === core;
    const source = isCore ? withPlainExports(text) : text.replaceAll(core, 'core.cjs');
    const { code } = await transform(source, asFunction);
    writeBundle(isCore ? 'core.cjs' : basename(path), `'use strict';${code}`);
  }),
);

const libraries = await build({
  ...common,
  ...asFunction,
  stdin: { contents: oclif.librariesSource(), resolveDir: ROOT },
  write: false,
});
for (const { text } of libraries.outputFiles) writeBundle(LIBRARIES_FILE, text);
writeBundle(WSL_UTILS.file, WSL_UTILS.source);

const asModule = {
  ...common,
  format: 'esm',
  banner: {
    js: `import { createRequire as __createRequire } from 'node:module';
const require = __createRequire(import.meta.url);
const __dirname = require('node:url').fileURLToPath(new URL('.', import.meta.url));`,
  },
} satisfies BuildOptions;

const library = await build({ ...asModule, entryPoints: ['runtime/index.ts'], outfile: 'dist/index.js' });

const parquet = await build({
  ...asModule,
  entryPoints: ['runtime/parquet/worker.ts'],
  outfile: 'dist/parquet-worker.js',
  minify: true,
});
const parquetModule = readFileSync(join(ROOT, 'node_modules/parquet-wasm/esm/parquet_wasm_bg.wasm'));
writeFileSync(join(dist, 'parquet.wasm'), parquetModule);

writeFileSync(
  join(dist, 'THIRD-PARTY-NOTICES.txt'),
  notices(
    ROOT,
    [commands, libraries, library, parquet].map(({ metafile }) => metafile),
  ) + noticeOfParquetModule(parquetModule),
);

execFileSync(process.execPath, [join(ROOT, 'scripts/code-cache.cjs')], { stdio: 'inherit' });

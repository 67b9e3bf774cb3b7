// Writes dist/: the commands as CommonJS bundles with their code caches, and the library as an ES module.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { lazyRules } from './lazy-rules.js';
import { notices } from './notices.js';
import { oclifImports } from './oclif-imports.js';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');

// V8 matches a cache to its source by length alone, so none may outlive its bundle.
mkdirSync(dist, { recursive: true });
for (const file of readdirSync(dist)) if (/\.(cache|cjs)$/.test(file)) rmSync(join(dist, file));

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  metafile: true,
  legalComments: 'none',
  define: { 'import.meta.dirname': '__dirname' },
  logLevel: 'warning',
} satisfies BuildOptions;

const program = {
  ...common,
  format: 'cjs',
  minify: true,
  // As bin/launch.cjs runs it.
  banner: { js: '(function (module, exports, require, __dirname) {' },
  footer: { js: '})' },
  // Keeps Node's ES module loader out of the start.
  supported: { 'dynamic-import': false },
} satisfies BuildOptions;

// A module of ours behind `await import` stays in the main bundle, and is run only when it is asked for.
const chunks = [oclifImports(), lazyRules()];
const commands = await build({
  ...program,
  entryPoints: ['commands/main.ts'],
  outfile: 'dist/cli.cjs',
  // oclif wants these only to load plugins that are written in TypeScript.
  external: ['typescript', 'ts-node', 'tsx'],
  plugins: chunks.map(({ plugin }) => plugin),
});

const dependencies = await Promise.all(
  chunks.map(({ file, entry }) =>
    build({
      ...program,
      stdin: { contents: entry(), resolveDir: root },
      outfile: `dist/${file}`,
    }),
  ),
);

const library = await build({
  ...common,
  entryPoints: ['runtime/index.ts'],
  outfile: 'dist/index.js',
  format: 'esm',
  banner: {
    js: `import { createRequire as __createRequire } from 'node:module';
const require = __createRequire(import.meta.url);
const __dirname = require('node:url').fileURLToPath(new URL('.', import.meta.url));`,
  },
});

writeFileSync(
  join(dist, 'THIRD-PARTY-NOTICES.txt'),
  notices(
    root,
    [commands, ...dependencies, library].map(({ metafile }) => metafile),
  ),
);

execFileSync(process.execPath, [join(root, 'scripts/code-cache.cjs')], { stdio: 'inherit' });

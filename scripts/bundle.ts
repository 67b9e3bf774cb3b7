// Writes dist/: the commands as one CommonJS file with its code cache, and the library as an ES module.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { lazyOclif, REST_OF_OCLIF } from './lazy-oclif.js';
import { notices } from './notices.js';

const root = join(import.meta.dirname, '..');
const dist = join(root, 'dist');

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
  // Keeps Node's ES module loader out of the start.
  supported: { 'dynamic-import': false },
} satisfies BuildOptions;

// A module behind `await import` stays in the one file, and is run only when it is asked for.
const { plugin, restEntry } = lazyOclif();
const commands = await build({
  ...program,
  entryPoints: ['commands/main.ts'],
  outfile: 'dist/cli.cjs',
  plugins: [plugin],
});

const oclif = await build({
  ...program,
  stdin: { contents: restEntry(), resolveDir: root },
  outfile: REST_OF_OCLIF,
  // oclif wants these only to load plugins that are written in TypeScript.
  external: ['typescript', 'ts-node', 'tsx'],
});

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
  notices(root, [commands.metafile, oclif.metafile, library.metafile]),
);

// V8 matches a cache to its source by length alone, so none may outlive its bundle.
for (const file of readdirSync(dist)) if (file.endsWith('.cache')) rmSync(join(dist, file));
execFileSync(process.execPath, [join(root, 'scripts/code-cache.cjs')], { stdio: 'inherit' });

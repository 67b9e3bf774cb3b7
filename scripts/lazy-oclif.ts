// oclif's Command and parser import its whole plugin loader, help renderer and terminal kit, and open
// process.stdout, before a flag is read. This keeps their code and defers those imports to their first use.
import { readFile } from 'node:fs/promises';
import type { Plugin } from 'esbuild';

const START_UP_FILES = /@oclif\/core\/lib\/(command|flags|parser\/(index|parse|validate))\.js$/;
const TOP_LEVEL_IMPORT = /^(?:const|var) (\w+) = ((?:__import\w+\()?require\("[^"]+"\)\)?);$/gm;
// The commands write to descriptors and handle a closed pipe themselves.
const STDOUT_HANDLER = /^process\.stdout\.on\('error'.*?^\}\);$/ms;

const DEFER =
  'function __defer(load) { let m; return new Proxy({}, { get: (_, key) => (m ??= load())[key] }); }';

export const lazyOclif: Plugin = {
  name: 'lazy-oclif',
  setup(build) {
    build.onLoad({ filter: START_UP_FILES }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      const deferred = source
        .replace(TOP_LEVEL_IMPORT, 'const $1 = __defer(() => $2);')
        .replace(STDOUT_HANDLER, '');
      return { contents: `${deferred}\n${DEFER}` };
    });
  },
};

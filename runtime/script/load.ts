// Reads and imports the module that --script names.
import { createRequire, register } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packageRoot } from '../addon/load.js';
import { canonicalPath, statIfPresent } from '../devices/storage.js';
import { InoqError } from '../base/errors.js';
import { inputName, isStandardInput, readInput } from '../files/expression.js';

export type Exports = Readonly<Record<string, unknown>>;

export interface Script {
  /** For messages. */
  readonly name: string;
  readonly url: string;
  readonly text: string;
  readonly bytes: Buffer;
}

const MAX_SCRIPT_BYTES = 16 * 2 ** 20;
const TYPESCRIPT = /\.[cm]?ts$/;
/** Node picks the format of these itself. Any other script is an ES module. */
const READ_BY_NODE = /\.(cjs|[cm]?ts)$/;

export function readScript(file: string): Script {
  const name = inputName(file);
  const bytes = readInput(file, MAX_SCRIPT_BYTES);
  if (bytes.includes(0))
    throw new InoqError('script', `${name} holds NUL bytes, so it is no script in UTF-8`);
  if (bytes.length > MAX_SCRIPT_BYTES)
    throw new InoqError('script', `${name} is larger than the limit of 16 MiB`);
  if (TYPESCRIPT.test(file) && !Reflect.get(process.features, 'typescript')) {
    throw new InoqError(
      'script',
      `${name} is TypeScript, which Node ${process.versions.node} cannot run; compile it first, or use Node 22.18 or later`,
    );
  }
  // The relative imports of a script from a pipe start at the working directory.
  const path =
    !isStandardInput(file) && statIfPresent(file)?.isFile() ? canonicalPath(file) : resolve('[stdin]');
  return { name, url: pathToFileURL(path).href, text: bytes.toString(), bytes };
}

/** Node's SyntaxError for a module has no position, but its own check prints one. */
async function syntaxProblem({ name, text }: Script): Promise<string | undefined> {
  const { spawnSync } = await import('node:child_process');
  const { stderr } = spawnSync(process.execPath, ['--input-type=module', '--check'], {
    input: text,
    // NODE_OPTIONS may be meant for another Node.
    env: {},
    encoding: 'utf8',
  });
  const [, line, excerpt = '', reason = ''] =
    /^\[stdin\]:(\d+)\n(.*\n.*)\n+(SyntaxError.*)/m.exec(stderr) ?? [];
  return line && `${name}:${line}: ${reason}\n${excerpt}`;
}

export async function importScript(script: Script): Promise<Exports> {
  if (!(register as unknown)) throw new InoqError('script', '--script needs Node 20.6 or later');
  const loader = createRequire(join(packageRoot(), 'package.json'))('./bin/script-loader.cjs') as {
    importScript(url: string, source: string | undefined): Promise<Exports>;
  };
  const source = READ_BY_NODE.test(script.url) ? undefined : script.text;
  try {
    const exports = await loader.importScript(script.url, source);
    const { default: whole } = exports;
    return script.url.endsWith('.cjs') && typeof whole === 'object' ? { ...whole } : exports;
  } catch (error) {
    if (!(error instanceof SyntaxError) || source === undefined) throw error;
    const problem = await syntaxProblem(script);
    throw problem === undefined ? error : new InoqError('script', problem, { cause: error });
  }
}

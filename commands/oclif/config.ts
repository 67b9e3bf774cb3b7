// How oclif is configured. inoq runs as root on servers, so oclif is to read nothing outside the package.
import type { Command, Interfaces } from '@oclif/core';
import { Plugin } from '@oclif/core/config';
import { settings } from '@oclif/core/settings';
import manifest from '../../package.json' with { type: 'json' };
import { packageRoot } from '../../runtime/addon/load.js';

export const NO_OTHER_PLUGINS = { devPlugins: false, jitPlugins: false, userPlugins: false };

const replaced = new Map<string, string | undefined>();

/** Call it before a command runs, whose children and scripts are to see the user's environment. */
export function restoreEnvironment(): void {
  for (const [name, value] of replaced) {
    if (value === undefined) Reflect.deleteProperty(process.env, name);
    else process.env[name] = value;
  }
  replaced.clear();
}

/** The environment is oclif's only switch for these. */
function replaceEnvironment(program: string): void {
  const variables = {
    // Without these two it asks the name service, which may be down or not know this user.
    HOME: '/',
    SHELL: 'sh',
    // A theme is looked for in the home directory, which may lie on a file system that hangs.
    [`${program.toUpperCase()}_DISABLE_THEME`]: '1',
  };
  for (const [name, value] of Object.entries(variables)) {
    if (!replaced.has(name)) replaced.set(name, process.env[name]);
    process.env[name] = value;
  }
}

/** Enough to run the commands. Discovery would describe and sort them too, which only help needs. */
function pluginOf(commands: Readonly<Record<string, object>>, root: string, pjson: Interfaces.PJSON): Plugin {
  const entries = Object.entries(commands).map(([id, command]) => ({
    id,
    load: () => Promise.resolve(Object.assign(command, { id }) as Command.Class),
  }));
  const { name, version } = pjson;
  return Object.assign(new Plugin({ root, pjson }), {
    name,
    version,
    root,
    pjson,
    hooks: {},
    commands: entries,
  });
}

/** Changes the environment until `restoreEnvironment`. */
export function loadOptions(program: string, commands: Readonly<Record<string, object>>): Interfaces.Options {
  replaceEnvironment(program);
  // Otherwise NODE_ENV=test makes oclif look for TypeScript sources.
  settings.enableAutoTranspile = false;
  const root = packageRoot();
  const { name, version, description } = manifest;
  const oclif = { ...manifest.oclif, bin: program } as Interfaces.OclifConfiguration;
  const pjson = { name, version, description, oclif };
  const plugins = new Map([[name, pluginOf(commands, root, pjson)]]);
  return { root, pjson, plugins, ...NO_OTHER_PLUGINS };
}

// Runs the manual's shell code as a reader would.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch, tool } from '../support/index.js';
import { ROOT } from '../support/run.js';

/** A folder for PATH, with the built `inoq` and an `lfs` that adds its arguments to the file $LFS_LOG. */
function commandsFolder(): string {
  const folder = scratch();
  const scripts = {
    inoq: `exec '${process.execPath}' '${ROOT}/bin/inoq.cjs' "$@"`,
    lfs: `printf '%s\\0' "$PWD" "$@" >>"$LFS_LOG"`,
  };
  for (const [name, body] of Object.entries(scripts))
    writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  return folder;
}

let commands: string | undefined;

/** Standard error is merged into the output, as on a terminal. */
export function bash(code: string, cwd: string, env: NodeJS.ProcessEnv = {}) {
  commands ??= commandsFolder();
  const { stdout, status } = tool(
    'bash',
    ['-o', 'pipefail', '-c', `exec 2>&1; PATH='${commands}':$PATH\n${code}`],
    {
      cwd,
      env: { LC_ALL: 'C.UTF-8', NODE_EXTRA_CA_CERTS: undefined, ...env },
      tolerate: 255,
    },
  );
  return { output: stdout.toString(), status };
}

export const sortedLines = (text: string): string[] => text.split(/\r?\n/).filter(Boolean).sort();

import { mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { tool } from './tools.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const mountPoints = new Set<string>();
let root: string | undefined;

function endBySignal(signal: NodeJS.Signals): void {
  cleanUp();
  process.kill(process.pid, signal);
}

/** A new empty directory, which lasts until the test file or the program ends. */
export function scratch(): string {
  if (root === undefined) {
    root = realpathSync(mkdtempSync(join(tmpdir(), 'inoq-')));
    process.on('exit', cleanUp);
    for (const signal of SIGNALS) process.on(signal, endBySignal);
  }
  return mkdtempSync(`${root}/`);
}

export interface Mount {
  readonly dir: string;
  readonly unmount: () => void;
}

/** Loop-mounts an image until `unmount`, or until the test file or the program ends. */
export function mount(image: string | { readonly path: string }, options = 'ro'): Mount {
  const dir = scratch();
  const path = typeof image === 'string' ? image : image.path;
  tool('mount', ['-t', 'ext4', '-o', `loop,${options}`, path, dir]);
  mountPoints.add(dir);
  return {
    dir,
    unmount: () => {
      if (!mountPoints.has(dir)) return;
      tool('umount', [dir]);
      mountPoints.delete(dir);
    },
  };
}

export function withMount<T>(
  image: Parameters<typeof mount>[0],
  options: string,
  use: (dir: string) => T,
): T {
  const { dir, unmount } = mount(image, options);
  try {
    return use(dir);
  } finally {
    unmount();
  }
}

/** Undoes every mount and removes every scratch directory. */
export function cleanUp(): void {
  if (root === undefined) return;
  for (const dir of [...mountPoints].reverse()) tool('umount', ['--lazy', dir], { tolerate: 32 });
  mountPoints.clear();
  // Unlike fs.rm, these cope with paths beyond PATH_MAX and with directories that deny their owner.
  if (process.getuid?.() !== 0) tool('chmod', ['-R', 'u+rwX', root], { tolerate: 1 });
  tool('rm', ['-rf', '--one-file-system', root]);
  root = undefined;
  process.off('exit', cleanUp);
  for (const signal of SIGNALS) process.off(signal, endBySignal);
}

import { tool } from './tools.js';

export const cachedBytes = (path: string): number =>
  Number(tool('fincore', ['--bytes', '-nro', 'RES', path]).stdout);

/** Words that run a command in a mount namespace of its own, where all control groups seem to have this limit. */
export const underMemoryLimit = (file: string, limit: string): string[] => [
  ...['unshare', '--mount', 'sh', '-ec'],
  `mount -t tmpfs none /sys/fs/cgroup; mkdir /sys/fs/cgroup/memory; echo ${limit} >/sys/fs/cgroup/${file}; exec "$@"`,
  'sh',
];

// LABEL= and UUID=, as mount(8) takes them.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { InoqError } from '../base/errors.js';
import { describe } from './describe.js';
import { canonicalPath } from './storage.js';

/** udev's escapes in the name of a link. */
const linkName = (value: string): string =>
  value.replace(/[^\w#+\-.:=@\u0080-\uffff]/g, (c) => `\\x${c.charCodeAt(0).toString(16).padStart(2, '0')}`);

/** udev's link can be stale: Lustre relabels a target when it registers. */
function followLink(folder: string, key: 'label' | 'uuid', value: string): string | undefined {
  const link = `${folder}/by-${key}/${linkName(value)}`;
  if (value === '' || !existsSync(link)) return undefined;
  const path = canonicalPath(link);
  try {
    return describe(path)[key] === value ? path : undefined;
  } catch {
    // It may be an external journal, which blkid knows.
    return undefined;
  }
}

function probe(tag: string): string[] {
  const { error, stdout } = spawnSync('blkid', ['-c', '/dev/null', '-o', 'device', '-t', tag], {
    env: { ...process.env, PATH: `${process.env['PATH'] ?? ''}:/usr/sbin:/sbin` },
    encoding: 'utf8',
  });
  if (error) throw new InoqError('device', `cannot look for ${tag} without blkid: ${error.message}`);
  return stdout.split('\n').filter(Boolean);
}

export function findByTag(tag: string, linkFolder = '/dev/disk'): string {
  const key = tag.startsWith('LABEL=') ? 'label' : 'uuid';
  const text = tag.slice(tag.indexOf('=') + 1).replace(/^"(.*)"$/, '$1');
  const value = key === 'uuid' ? text.toLowerCase() : text;
  const linked = followLink(linkFolder, key, value);
  if (linked !== undefined) return linked;

  const [path, ...others] = probe(`${key.toUpperCase()}=${value}`);
  if (path === undefined) {
    const hint = process.geteuid?.() === 0 ? '' : ' that this user may read';
    throw new InoqError('device', `no block device${hint} has ${tag}`);
  }
  if (others.length > 0) {
    throw new InoqError('device', `${tag} fits several devices (${[path, ...others].join(', ')}); name one`);
  }
  return path;
}

// A file system in which every MDT has the same number of remote directories, for counting what the nodes exchange.
import type { LustreSpec } from '../support/lustre.js';

const NAME_BYTES = 16;
const nameOf = (kind: string, number: number): string => `${kind}${number}`.padEnd(NAME_BYTES, '_');

/** Each remote directory has a parent of its own, in a project directory, and holds a file with two objects. */
export function spreadTree(mdts: number, remotePerMdt: number, osts = 2): Record<string, LustreSpec> {
  const tree: Record<string, LustreSpec> = {};
  for (let mdt = 0; mdt < mdts; mdt++) {
    const project = nameOf('project', mdt);
    tree[`${project}/`] = { mdt };
    for (let n = 0; n < remotePerMdt; n++) {
      const remote = `${project}/${nameOf('parent', n)}/${nameOf('remote', n)}`;
      tree[`${remote}/`] = { mdt: (mdt + 1 + (n % (mdts - 1))) % mdts };
      tree[`${remote}/file`] = { size: 3 << 20, layout: { osts: [n % osts, (n + 1) % osts] } };
    }
  }
  return tree;
}

export const FIRST_PROJECT = nameOf('project', 0);

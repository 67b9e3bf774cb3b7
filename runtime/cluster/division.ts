// What the nodes do and what is left to the calling host.
import { spawnSync } from 'node:child_process';
import {
  attrsRead,
  type Compiled,
  type Diagnostic,
  hostNeeds,
  type Plan,
  relayPlan,
  savePlan,
} from '../../compiler/index.js';
import {
  findClientMount,
  type MountFields,
  requireMount,
  withRootFromClient,
} from '../devices/client-mount.js';
import { InoqError } from '../base/errors.js';
import type { MountTable } from '../devices/mount-table.js';
import { fitExclusions } from '../scan/exclusions.js';
import { callersLocale, type LocaleWish } from './locale.js';

export interface Division {
  /** Whether the nodes only select the files that may reach an action, and this host runs the plan on those. */
  readonly isCentral: boolean;
  /** For this host, with the exclusions fitted to its mount; and what there is to say about those. */
  readonly plan: Plan;
  readonly warnings: readonly Diagnostic[];
  readonly savedPlan: Uint8Array;
  /** What the tests read, without the actions. */
  readonly testedAttrs: Plan['requiredAttrs'];
  readonly mount: MountFields;
  readonly locale: LocaleWish | undefined;
}

/** Those that the name service is willing to list. */
function knownIds(field: 'uid' | 'gid'): number[] {
  const database = field === 'uid' ? 'passwd' : 'group';
  const { error, stdout } = spawnSync('getent', [database], { encoding: 'latin1', maxBuffer: 2 ** 28 });
  return error ? [] : Array.from(stdout.matchAll(/^[^:\n]+:[^:\n]*:(\d+):/gm), ([, id]) => Number(id));
}

export function divideWork(
  compiled: Compiled,
  fsname: string,
  table: MountTable,
  clientMount: string | undefined,
  dryRun = false,
  withStarts?: MountFields,
  listsOnNodes = false,
): Division {
  const { needsMount, runsCentrally } = compiled.plan;
  const found = withStarts ?? findClientMount(table, { fsname }, clientMount);
  const needs = hostNeeds(compiled);
  const listsMountPoints = found.starts?.some(({ covered }) => covered.length > 0) ?? false;
  const usesMount =
    needsMount !== undefined || listsMountPoints || (needs.mountPoint && found.mount !== undefined);
  const mount = usesMount ? withRootFromClient(found) : { mountIds: found.mountIds, starts: found.starts };
  requireMount(mount, { fsname }, compiled.plan, dryRun);
  if (needs.accountsForPruning)
    throw new InoqError(
      'usage',
      'with --nodes, -prune cannot depend on -nouser or -nogroup: the servers have other accounts',
    );
  if (needs.mountForPruning)
    throw new InoqError(
      'usage',
      'with --nodes, -prune cannot depend on a test that asks the mount, such as -readable',
    );
  const placesMount =
    !usesMount && compiled.plan.requiredAttrs.includes('enclosure') ? withRootFromClient(found) : mount;
  const fitted = fitExclusions(compiled.plan, [placesMount], dryRun);
  const final = fitted?.compiled ?? compiled;
  // A node can ask for the names of owners. It does so where its partner may have to repeat all that it sent.
  const relaysForWords = needs.dates || (needs.accounts && needs.printsTo.length > 0);
  const isCentral = runsCentrally || usesMount || (relaysForWords && !listsOnNodes);
  return {
    isCentral,
    plan: final.plan,
    warnings: fitted?.warnings ?? [],
    savedPlan: savePlan({ ...final, plan: isCentral ? relayPlan(final, knownIds) : final.plan }),
    testedAttrs: attrsRead(final.instructions.flatMap(({ leaf }) => (leaf.acts ? [] : leaf.operation))),
    mount,
    locale: needs.characters ? callersLocale(needs.collation) : undefined,
  };
}

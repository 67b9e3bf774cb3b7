// Fits a plan's exclusions to the client mounts, and checks them against what is there, before anything is changed.
import {
  type Compiled,
  type Diagnostic,
  formatDiagnostic,
  fromBytes,
  type MountView,
  type Plan,
  Problems,
  recompile,
} from '../../compiler/index.js';
import type { MountFields } from '../devices/client-mount.js';
import { InoqError } from '../base/errors.js';
import { checkExclusions } from '../starts/exclusions.js';
import { MountProbe } from './mount-probe.js';
import { fitPlaces } from './places.js';

export interface Fitted {
  readonly compiled: Compiled;
  /** Those that only the mounts give rise to. */
  readonly warnings: readonly Diagnostic[];
}

function viewsOf(mounts: readonly MountFields[]): MountView[] {
  const views = mounts.flatMap(({ mount, mountRoot }) =>
    mount ? [{ point: fromBytes(mount), root: mountRoot ? fromBytes(mountRoot) : '' }] : [],
  );
  return [...new Map(views.map((view) => [view.point, view])).values()];
}

function warningsOf({ source, exclusions }: Compiled, views: readonly MountView[]): Diagnostic[] {
  const problems = new Problems(source);
  const probes = views.map((view) => new MountProbe(view));
  const points = views.map(({ point }) => point).join(' or ');
  const partial = views.find(({ root }) => root !== '');
  for (const { field, pattern, span, outlines } of exclusions) {
    if (field === 'depth' && partial) {
      const levels = partial.root.split('/').length;
      problems.warn(
        `-mindepth counts from the root of the file system, where ${partial.point} is ${partial.root}; to count from that mount, write -mindepth ${Number(pattern) + levels}`,
      );
    }
    if (outlines.length === 0) continue;
    const bracketed = probes.map((probe) => probe.missedDirectory(pattern, outlines)).find(Boolean);
    if (bracketed !== undefined) {
      problems.warn(
        `this exclusion names no directory called ${bracketed}, and does not protect it; to mean a bracket, write \\[`,
        span,
      );
    } else if (!probes.some((probe) => outlines.some((outline) => probe.mayHold(outline)))) {
      problems.warn(
        `this exclusion names no directory or file under ${points}, so it protects nothing`,
        span,
      );
    }
  }
  return problems.warnings;
}

/**
 * Undefined for a plan without exclusions or subtrees. Throws an InoqError for one that cannot work, though a dry
 * run only warns of a pattern.
 */
export function fitExclusions(
  plan: Plan,
  mounts: readonly MountFields[],
  dryRun = false,
): Fitted | undefined {
  const views = viewsOf(mounts);
  if (!plan.origin || (views.length === 0 && !plan.requiredAttrs.includes('enclosure'))) return undefined;
  const compiled = recompile(plan.origin, views.length > 0 ? views : undefined);
  const { hazard } = compiled;
  if (hazard && !dryRun) throw new InoqError('expression', formatDiagnostic(hazard));
  const refusal: Diagnostic[] = hazard ? [{ ...hazard, severity: 'warning' }] : [];
  const placed = fitPlaces(compiled, mounts.find(({ mount }) => mount) ?? {});
  const starts = [...new Set(mounts.map((mount) => mount.starts ?? []))].flat();
  const probed = plan.starting
    ? checkExclusions(
        compiled,
        starts.map(({ typed }) => fromBytes(typed)),
        dryRun,
      )
    : views.length > 0
      ? warningsOf(compiled, views)
      : [];
  return { compiled: placed.compiled, warnings: [...refusal, ...probed, ...placed.warnings] };
}

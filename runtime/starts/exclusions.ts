// From starting points a pattern means just what it does to find. This tells of exclusions that cannot match.
import {
  canMatchPath,
  characterOf,
  type Compiled,
  type Diagnostic,
  formatDiagnostic,
  matches,
  type Outline,
  Problems,
  remainders,
} from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';

const reaches = (outline: Outline, typed: string): boolean =>
  matches(outline, typed) || remainders(outline, typed.replace(/\/?$/, '/')).some(canMatchPath);

/**
 * One list of exclusions may serve many starting points, so that is a warning. But a slash at the end is a slip
 * wherever the command starts: it is an InoqError, except in a dry run.
 */
export function checkExclusions(
  { source, exclusions }: Compiled,
  starts: readonly string[],
  dryRun: boolean,
): readonly Diagnostic[] {
  if (starts.length === 0) return [];
  const problems = new Problems(source);
  for (const { field, span, outlines } of exclusions) {
    if (field !== 'path' || outlines.some((one) => starts.some((typed) => reaches(one, typed)))) continue;
    if (outlines.every((outline) => characterOf(outline.at(-1)) === '/')) {
      problems.warnOfLostExclusion(
        'no path below a starting point ends in a slash, so this protects nothing',
        span,
      );
    } else {
      problems.warn(
        `this exclusion protects nothing: paths start with the starting point as typed, here ${starts[0] ?? ''}`,
        span,
      );
    }
  }
  const hazard = problems.lostTestBeside('-delete');
  if (hazard && !dryRun) throw new InoqError('expression', formatDiagnostic(hazard));
  return problems.warnings;
}

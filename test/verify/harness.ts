import { type CheckOptions, type CheckOutcome, Verification } from '../../runtime/verify/check.js';
import type { Finding } from '../../runtime/verify/finding.js';
import { CHECKS } from '../../runtime/verify/kinds.js';
import { openLocalSite, type Site } from '../../runtime/verify/site.js';
import type { CliResult } from '../support/run.js';

export interface Checked extends CheckOutcome {
  readonly findings: Finding[];
  readonly messages: string[];
}

const byText = (a: unknown, b: unknown): number => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1);

/** A check in this process. The findings are sorted. */
export async function check(
  devices: readonly string[],
  options: Partial<CheckOptions> = {},
  wrap = (site: Site) => site,
): Promise<Checked> {
  const [findings, messages]: [Finding[], string[]] = [[], []];
  const outcome = await new Verification(wrap(await openLocalSite(devices, {}, undefined)), {
    checks: CHECKS,
    settings: {},
    onFindings: (batch) => void findings.push(...batch),
    onMessage: (message) => void messages.push(message),
    ...options,
  }).run();
  return { ...outcome, findings: findings.sort(byText), messages };
}

/** Each as "KIND FID", sorted. */
export const faultsOf = ({ findings }: { findings: readonly Pick<Finding, 'kind' | 'fid'>[] }): string[] =>
  findings.map(({ kind, fid }) => `${kind} ${fid}`).sort();

/** Those that `--json` has printed, sorted. */
export const findingsIn = ({ stdout }: CliResult): Finding[] =>
  (String(stdout).match(/.+/g) ?? []).map((line) => JSON.parse(line) as Finding).sort(byText);

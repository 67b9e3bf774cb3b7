// `inoq verify`, from the devices to the exit status.
import { codeOf, InoqError, messageOf } from '../base/errors.js';
import { isTerminal, say, send, type Streams } from '../base/streams.js';
import type { DeviceOptions } from '../devices/device-set.js';
import { guardStreams } from '../scan/outputs.js';
import { ProgressBar } from '../scan/progress.js';
import { EXIT } from '../scan/verdict.js';
import { printableJson, toJson } from '../text/json.js';
import { counted, formatBytes } from '../text/quantities.js';
import { suggestion } from '../text/suggestion.js';
import { type CheckOptions, Verification } from './check.js';
import { type Check, CHECKS } from './kinds.js';
import type { NodeChoice } from './node-site.js';
import { caveatsOf, Report } from './report.js';
import { openLocalSite, type Site } from './site.js';

const FAULTS_FOUND = 4;

export interface VerifyOptions
  extends
    Pick<CheckOptions, 'settings' | 'signal'>,
    Pick<DeviceOptions, 'journals' | 'mountTable'>,
    NodeChoice {
  /** As they were typed. */
  readonly types?: readonly string[] | undefined;
  readonly json?: boolean | undefined;
  /** By default, shown on a terminal. */
  readonly progress?: boolean | undefined;
  readonly stats?: boolean | undefined;
}

function parseChecks(types: readonly string[] = ['all']): Check[] {
  const words = types.flatMap((list) => list.split(','));
  const known = [...CHECKS, 'all'];
  const stranger = words.find((word) => !known.includes(word));
  if (stranger !== undefined) {
    const hint = suggestion(stranger, known) ?? `the types are ${CHECKS.join(', ')} and all`;
    throw new InoqError('usage', `--type: "${stranger}" is no type of check; ${hint}`);
  }
  return CHECKS.filter((check) => words.includes(check) || words.includes('all'));
}

async function verifySite(
  site: Site,
  checks: Check[],
  streams: Streams,
  options: VerifyOptions,
): Promise<number> {
  const onTerminal = await isTerminal(streams.stderr);
  const bar = (options.progress ?? onTerminal) ? new ProgressBar(streams.stderr, onTerminal) : undefined;
  const aroundBar = (print: () => Promise<void>): Promise<void> => (bar ? bar.around(print) : print());
  const escape = (await isTerminal(streams.stdout)) ? printableJson : String;
  const readerLeft = new AbortController();
  const print = (text: string): Promise<void> =>
    send(streams.stdout, text).catch((error: unknown) => {
      if (codeOf(error) !== 'EPIPE')
        throw new InoqError('write', `cannot write the findings: ${messageOf(error)}`);
      readerLeft.abort();
    });

  const report = new Report();
  const verification = new Verification(site, {
    checks,
    settings: options.settings,
    signal: AbortSignal.any([readerLeft.signal, ...(options.signal ? [options.signal] : [])]),
    onMessage: (message) => aroundBar(() => say(streams, message)),
    async onFindings(findings) {
      if (!options.json) for (const finding of findings) report.add(finding);
      else await aroundBar(() => print(escape(findings.map((finding) => `${toJson(finding)}\n`).join(''))));
    },
  });
  bar?.start(() => verification.progress());
  const outcome = await verification.run().finally(() => bar?.stop());

  if (options.signal?.aborted) return EXIT.incomplete;
  if (!options.json) await print(report.text(outcome, checks));
  else if (!readerLeft.signal.aborted) {
    for (const line of outcome.notChecked) await say(streams, `not checked: ${line}`);
    for (const line of caveatsOf(outcome)) await say(streams, `warning: ${line}`);
  }
  if (options.stats) {
    const { inodes, readings, bytesRead } = outcome;
    await say(
      streams,
      `${counted(inodes, 'inode')}; ${formatBytes(bytesRead)} in ${counted(readings, 'reading')}`,
    );
  }
  return outcome.faults > 0 ? FAULTS_FOUND : outcome.notChecked.length > 0 ? EXIT.incomplete : EXIT.complete;
}

export async function verify(
  devices: readonly string[],
  streams: Streams,
  options: VerifyOptions,
): Promise<number> {
  const checks = parseChecks(options.types);
  if ((options.nodes ?? options.fs) !== undefined) {
    const { withNodeSite } = await import('./node-site.js');
    return withNodeSite(devices, options, streams, (site) => verifySite(site, checks, streams, options));
  }
  const site = await openLocalSite(devices, options, options.signal);
  guardStreams(streams, site.devices);
  return verifySite(site, checks, streams, options);
}

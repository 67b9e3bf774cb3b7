// Runs a plan with -oldest-until: one scan to rank the files, and one to act on the oldest.
// Ties go to the lower inode number. Files on several plain ext devices that agree in that too are taken together.
import { type Compiled, type OldestStage, recompile } from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';
import { say, type Streams } from '../base/streams.js';
import { currentTime } from '../host/clock.js';
import type { Ranking } from '../reports/oldest.js';
import { ON_ONE_HOST } from '../text/advice.js';
import { counted, formatBytes } from '../text/quantities.js';
import type { Outcome, SessionOptions } from './session.js';
import { EXIT } from './verdict.js';

/** One scan, here or on many servers. Warnings about the devices belong to the first. */
type Scan<Options> = (
  compiled: Compiled,
  streams: Streams,
  options: Options,
  isFirst: boolean,
) => Promise<Outcome>;

/** Files that the ranking has missed move its end to files that are too young. */
function gapIn(
  { unsized }: Ranking,
  { status }: Outcome,
  { allowUnknown, advice = ON_ONE_HOST }: SessionOptions,
): string | undefined {
  if (status !== EXIT.complete) return 'it could not rank every file';
  if (unsized === 0 || allowUnknown) return undefined;
  return `it cannot add up ${counted(unsized, 'old file')} of unknown size (${advice.addOsts}, or leave such files out with ! -unknown size)`;
}

export async function runOldestUntil<Options extends SessionOptions>(
  { plan, warnings }: Pick<Compiled, 'plan' | 'warnings'>,
  streams: Streams,
  given: Options,
  scan: Scan<Options>,
): Promise<Outcome> {
  const { origin, runsCentrally } = plan;
  if (!origin) throw new InoqError('plan', 'the plan has -oldest-until, but not its expression');
  const compileFor = (oldest: OldestStage): Compiled =>
    recompile({ ...origin, recipe: { ...origin.recipe, oldest } });
  const request = { ...given.request, now: given.request?.now ?? currentTime() };

  let answer = '';
  const first = await scan(
    { ...compileFor({ scan: 'rank' }), warnings },
    { ...streams, stdout: (data) => void (answer += data.toString()) },
    { ...given, stats: false, request: { ...request, sorted: false } },
    true,
  );
  if (answer === '') return { ...first, status: EXIT.incomplete };
  const ranking = JSON.parse(answer) as Ranking;

  const gap = gapIn(ranking, first, given);
  if (gap !== undefined) {
    const stops = runsCentrally && !request.dryRun;
    await say(
      streams,
      `-oldest-until ${stops ? 'has changed nothing' : 'may take files that are too young'}: ${gap}`,
    );
    if (stops) return { ...first, status: EXIT.incomplete };
  }
  const [wanted, bytes] = [BigInt(ranking.wanted), BigInt(ranking.bytes)];
  if (bytes < wanted) {
    await say(
      streams,
      `warning: -oldest-until takes every file that reaches it: ${formatBytes(Number(bytes))} in ${counted(ranking.files, 'file')} is less than ${formatBytes(Number(wanted))}`,
    );
  }

  const { last } = ranking;
  const standing = last && { time: BigInt(last.time), inode: BigInt(last.inode), mdt: BigInt(last.mdt) };
  const second = await scan(
    { ...compileFor({ scan: 'select', ...(standing && { last: standing }) }), warnings: [] },
    streams,
    // The log of a -delete is not held back, to be put in order.
    {
      ...given,
      gap: gap && `-oldest-until: ${gap}`,
      request: { ...request, oldestFirst: !request.sorted && !runsCentrally },
    },
    false,
  );
  return gap === undefined ? second : { ...second, status: EXIT.incomplete };
}

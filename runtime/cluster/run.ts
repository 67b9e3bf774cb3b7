// `inoq find --nodes`: runs a plan on the servers of one Lustre file system, from the checks to the exit status.
import { type Compiled, formatDiagnostic, hostNeeds, type Plan, toBytes } from '../../compiler/index.js';
import type { NativeSummary } from '../addon/types.js';
import { currentTime, endOfDay } from '../host/clock.js';
import { readMountTable } from '../devices/mount-table.js';
import { statIfPresent } from '../devices/storage.js';
import { InoqError } from '../base/errors.js';
import { planLines } from '../scan/debug.js';
import { NativeRun } from '../scan/native-run.js';
import { runOldestUntil } from '../scan/oldest-until.js';
import { guardStreams } from '../scan/outputs.js';
import { buildRequest } from '../scan/request.js';
import { optionsFor, runPlan, type ScanOptions } from '../scan/run-plan.js';
import { type Outcome, Session } from '../scan/session.js';
import { EXIT } from '../scan/verdict.js';
import { isTerminal, say, type Streams } from '../base/streams.js';
import { startsOnClient } from '../starts/on-nodes.js';
import { sendStart } from '../starts/wire.js';
import { onNodes } from '../text/advice.js';
import { type Assignments, assignTargets } from './assignment.js';
import { callersCalendar } from './calendar.js';
import { Cluster, type ClusterOptions } from './cluster.js';
import { divideWork, type Division } from './division.js';
import { NodeLists, prepareNodes } from './lists/lists.js';
import { checkedDirectory } from './lists/names.js';
import { listOutputs, mountRefusal, withoutLists } from './lists/plan.js';
import type { ClusterNode } from './node.js';
import { Placement } from './placement.js';
import type { Role } from './protocol.js';
import { Rounds } from './rounds.js';
import type { Settings } from './scan-request.js';
import { chooseRounds, consultsOthers } from './schedule.js';
import { addSummaries } from './summaries.js';
import { nothingToScan, ownTargets } from './targets.js';

/** The options as they were given. */
export interface ClusterChoice extends Pick<ClusterOptions, 'silenceSeconds'> {
  readonly nodes?: string | undefined;
  readonly fs?: string | undefined;
  readonly role?: Role | undefined;
  readonly join?: boolean | undefined;
  readonly outputOnNodes?: string | undefined;
}

interface Checked {
  readonly nodes: string;
  readonly fsname: string;
  readonly role: Role;
}

/** The directory of --output-on-nodes, and the lists that go there: none in the first scan of -oldest-until. */
function chooseLists(
  { nodes, outputOnNodes }: ClusterChoice,
  compiled: Compiled,
): { directory?: string; lists?: NodeLists } {
  if (outputOnNodes === undefined) return {};
  if (nodes === undefined) throw new InoqError('usage', '--output-on-nodes goes with --nodes=SET');
  const directory = checkedDirectory(outputOnNodes);
  if (compiled.plan.reports.some(({ kind }) => kind === 'oldest')) return { directory };
  return { directory, lists: new NodeLists(directory, listOutputs(compiled)) };
}

function check({ nodes, fs, role = 'mdt', join }: ClusterChoice, devices: readonly string[]): Checked {
  if (nodes === undefined && join)
    throw new InoqError('usage', '--join goes with --nodes=SET; on one host, give the OSTs with --with');
  if (nodes === undefined) throw new InoqError('usage', '--fs and --role go with --nodes=SET');
  if (!fs) throw new InoqError('usage', '--nodes needs --fs=NAME, the Lustre file system to scan');
  if (devices[0] !== undefined) {
    const hint = devices[0].startsWith('--with=') ? ', and add --join for the sizes on OSTs' : '';
    throw new InoqError('usage', `--nodes finds the devices itself; leave out ${devices[0]}${hint}`);
  }
  return { nodes, fsname: fs, role };
}

/** Says what is amiss, and throws if that is everything. A node that is down is among the problems. */
async function findTargets(
  cluster: Cluster,
  choice: Checked,
  withOthers: boolean,
  streams: Streams,
): Promise<Assignments<ClusterNode>> {
  const { present, losses } = cluster;
  const { assigned, warnings, ...rest } = assignTargets(present, choice.fsname, choice.role, withOthers);
  const problems = [...losses, ...rest.problems];
  for (const problem of problems) await say(streams, problem);
  if (!assigned.some(({ role }) => role === choice.role))
    throw nothingToScan(present, choice.nodes, choice.fsname, choice.role.toUpperCase());
  for (const warning of warnings) await say(streams, `warning: ${warning}`);
  return { assigned, problems, warnings };
}

function settingsOf(
  { request = {}, stats }: ScanOptions,
  { mount, locale }: Division,
  extra: Pick<Settings, 'terminal' | 'calendar'>,
): Settings {
  const { threads, eachLink, allInodes, direct, rateLimit, memory, now = currentTime() } = request;
  const clock = { now: String(now), endOfDay: String(endOfDay(now)) };
  const mountIds = (mount.mountIds ?? []).map(String);
  return {
    threads,
    eachLink: mount.starts ? true : eachLink,
    starts: mount.starts?.map(sendStart),
    sorted: request.sorted,
    oldestFirst: request.oldestFirst,
    allInodes,
    direct,
    rateLimit,
    memory,
    stats,
    ...clock,
    mountIds,
    locale,
    ...extra,
  };
}

/** Runs the plan here, on the files that the nodes relay. */
async function replay(
  plan: Plan,
  rounds: Rounds,
  { mount }: Division,
  session: Session,
  options: ScanOptions,
): Promise<NativeSummary> {
  async function* records(): AsyncGenerator<Uint8Array> {
    for await (const { stream, data } of rounds) {
      if (stream === 'records') yield data;
      else await session.say(`${stream === 'warning' ? 'warning: ' : ''}${data.toString()}`);
    }
  }
  const request = buildRequest(plan, [{ path: toBytes(''), listed: true, ...mount }], session.sinks, {
    stats: options.stats === true,
    terminal: session.sharesTerminal,
    ...options.request,
    mode: 'replay',
  });
  const run = new NativeRun(request, { signal: options.signal, feed: records() });
  const chunks = {
    [Symbol.asyncIterator]: () => run[Symbol.asyncIterator](),
    progress: () => rounds.progress(),
  };
  await session.consume(chunks, options.onChunk);
  return run.summary;
}

/** Throws an InoqError if nothing could be scanned. Files are created only once there is something to scan. */
export async function runOnNodes(
  compiled: Compiled,
  devices: readonly string[],
  given: ClusterChoice,
  streams: Streams,
  chosen: ScanOptions,
): Promise<Outcome> {
  const options = { ...optionsFor(compiled.plan, chosen), advice: onNodes(given.join) };
  const { directory, lists } = chooseLists(given, compiled);
  if (compiled.plan.ranksFirst) {
    const list = compiled.plan.starting?.list;
    if (list !== undefined && (list === '-' || statIfPresent(list)?.isFile() === false))
      throw new InoqError(
        'usage',
        'with --nodes, -oldest-until reads the list of -files0-from twice; put it in a file',
      );
    return runOldestUntil(compiled, streams, options, (stage, to, settings) =>
      runOnNodes(stage, devices, given, to, settings),
    );
  }
  const table = options.mountTable ?? readMountTable();
  const starts = compiled.plan.starting && startsOnClient(devices, compiled.plan, given, table, options);
  const siblings = [
    ...(options.with ?? []).map((device) => `--with=${device}`),
    ...(options.journals ?? []).map((device) => `--journal=${device}`),
  ];
  const { problems: missing = [], warnings: otherMounts = [] } = starts ?? {};
  if (starts && starts.fsname === undefined) {
    const here = lists ? { ...compiled, plan: withoutLists(compiled.plan, lists.outputs) } : compiled;
    return runPlan(here, { devices: [], warnings: [], problems: missing }, streams, options);
  }
  const choice = check(
    { ...given, fs: starts?.fsname ?? given.fs },
    starts ? siblings : [...devices, ...siblings],
  );
  const division = divideWork(
    compiled,
    choice.fsname,
    table,
    options.clientMount,
    options.request?.dryRun,
    starts?.mount,
    lists !== undefined,
  );
  if (lists && division.isCentral) throw mountRefusal();
  const { plan } = division;
  const needs = hostNeeds(compiled);
  const calendar = lists && needs.dates ? callersCalendar() : undefined;
  const guarded = await ownTargets(table);
  guardStreams(streams, guarded);
  for (const warning of [...compiled.warnings, ...division.warnings])
    await say(streams, formatDiagnostic(warning));
  for (const message of [...otherMounts.map((warning) => `warning: ${warning}`), ...missing])
    await say(streams, message);

  const attrs = [...plan.requiredAttrs];
  if (options.request?.eachLink || starts) attrs.push('name');
  if (options.request?.sorted) attrs.push('path');
  const demand = { ...choice, join: given.join, attrs, testedAttrs: starts ? attrs : division.testedAttrs };
  const cluster = await Cluster.connect(choice.nodes, choice.fsname, {
    ...given,
    outputDirectory: directory,
    signal: options.signal,
  });
  let session: Session | undefined;
  try {
    const { assigned, problems } = await findTargets(cluster, choice, consultsOthers(demand), streams);
    const placement = new Placement(cluster, assigned, { apart: lists && choice.role });
    const listed = placement.shares.filter(({ targets }) => targets.some(({ role }) => role === choice.role));
    const removeEarlierLists =
      directory === undefined
        ? undefined
        : await prepareNodes(cluster, listed, { fsname: choice.fsname, calendar });
    const schedule = chooseRounds(placement.shares, demand, division.isCentral ? 'relay' : 'scan');
    const ownPart = lists ? withoutLists(plan, lists.outputs) : plan;
    const gaps = [...missing, ...problems];
    session = await Session.open(ownPart, guarded, streams, options, {
      targets: assigned.flatMap(({ role, offer }) => (role === choice.role ? offer.name : [])).sort(),
      selection: `${choice.fsname} ${choice.role}`,
      problems: gaps,
    });
    if (lists) await removeEarlierLists?.();
    if (options.debug || options.debugScan) {
      const lines = [
        ...(options.debug ? planLines(plan) : []),
        ...assigned.map(({ node, role, offer: { name, path, presence } }) => {
          const verb = role === choice.role ? 'scanning' : 'consulting';
          return `${verb} ${name} on ${node.name}: ${path}, ${presence}`;
        }),
        `rounds: ${schedule.rounds.map(({ mode }) => mode).join(', ')}`,
      ];
      for (const line of lines) await session.say(`debug: ${line}`);
    }

    const terminal = !lists && (await isTerminal(streams.stdout));
    const settings = settingsOf(options, division, { terminal, calendar });
    const isOrdered = settings.sorted === true || settings.oldestFirst === true;
    const printsAtEnd = (needs.printsTo.length === 0 || isOrdered) && !plan.runsCentrally;
    lists?.noteGaps([...gaps, ...(options.gap === undefined ? [] : [options.gap])]);
    const noteGap = (gap: string): void => {
      gaps.push(gap);
      lists?.noteGaps([gap]);
    };
    const job = { placement, savedPlan: division.savedPlan, settings, lists, printsAtEnd, noteGap };
    const rounds = new Rounds(job, schedule);
    let here: NativeSummary | undefined;
    if (division.isCentral) here = await replay(plan, rounds, division, session, options);
    else await session.consume(rounds, options.onChunk);
    await cluster.close();
    if (options.debugScan) for (const line of cluster.trafficLines()) await session.say(`debug: ${line}`);
    if (lists) await session.write(0, await lists.manifest(options.reportFormat, streams.stdout));

    const total = here ? addSummaries(here, rounds.summary) : rounds.summary;
    const { status, summary } = await session.conclude({
      ...total,
      ending: options.signal?.aborted ? 'stopped' : placement.hasLosses ? 'failed' : total.ending,
      instructions: total.instructions.slice(0, plan.labels.length),
    });
    return { status: problems.length + missing.length > 0 ? EXIT.incomplete : status, summary };
  } finally {
    await cluster.close();
    await session?.close();
  }
}

// The targets of a file system on its servers, for `inoq verify --nodes`.
import { InoqError } from '../base/errors.js';
import { say, type Streams } from '../base/streams.js';
import { assignTargets } from '../cluster/assignment.js';
import { type Call, TaskFailure } from '../cluster/call.js';
import { Cluster, type ClusterOptions } from '../cluster/cluster.js';
import { HeldChunks } from '../cluster/held-chunks.js';
import { type Notify, Placement, type Share } from '../cluster/placement.js';
import { nothingToScan, ownTargets } from '../cluster/targets.js';
import { readMountTable } from '../devices/mount-table.js';
import type { Progress } from '../scan/native-run.js';
import { guardStreams } from '../scan/outputs.js';
import type { Role, Site, SiteTarget } from './site.js';
import type { Input, Order, Take, Work } from './steps.js';
import { pack, unpack } from './task.js';

export interface NodeChoice extends ClusterOptions {
  readonly nodes?: string | undefined;
  readonly fs?: string | undefined;
  readonly journals?: readonly string[] | undefined;
  readonly debugScan?: boolean | undefined;
}

const pathsOf = (share: Share): string[] => share.targets.map(({ path }) => path);

class NodeSite implements Site {
  readonly problems: string[];
  private described = new Map<Share, readonly SiteTarget[]>();
  private calls = new Map<Share, Call<'verify'>>();

  constructor(
    private readonly placements: Readonly<Record<Role, Placement>>,
    problems: readonly string[],
    private readonly streams: Streams,
  ) {
    this.problems = [...problems];
  }

  get targets(): SiteTarget[] {
    return [...this.described].flatMap(([{ isLost }, targets]) => (isLost ? [] : targets));
  }

  get dividesMdts(): boolean {
    return this.placements.mdt.shares.length > 1;
  }

  progress(): Progress {
    const sum = { done: 0, total: 0, inodes: 0 };
    for (const { progress } of this.calls.values())
      for (const key of ['done', 'total', 'inodes'] as const) sum[key] += progress?.[key] ?? 0;
    return sum;
  }

  private readonly notify: Notify = async (kind, message) => {
    if (kind === 'error') this.problems.push(message);
    else await say(this.streams, `warning: ${message}`);
  };

  async describe(): Promise<void> {
    const ask = async (share: Share): Promise<readonly SiteTarget[]> =>
      (await share.node.run('verify', { paths: pathsOf(share) }).collect()).result.targets ?? [];
    for (const placement of [this.placements.mdt, this.placements.ost])
      this.described = new Map([
        ...this.described,
        ...(await placement.each(placement.shares, ask, this.notify)),
      ]);
  }

  async run(role: Role, order: Order, input: () => Input, take: Take): Promise<Work[]> {
    const placement = this.placements[role];
    const shares = placement.shares.filter(({ isLost }) => !isLost);
    this.calls = new Map();
    const results = await placement.each(
      shares,
      (share) => this.runOn(share, order, input(), take),
      this.notify,
    );
    return shares.map(
      (share) => results.get(share) ?? { damaged: 0, inodes: 0, bytesRead: 0, hasEnded: false },
    );
  }

  /** Records are held until the step has ended, since a partner would send them again. */
  private async runOn(share: Share, order: Order, input: Input, take: Take): Promise<Work> {
    const { suspects, ...rest } = order.step;
    // A descriptor means nothing on another host.
    const step = { ...rest, factsFile: undefined };
    async function* frames(): AsyncGenerator<{ label: 'suspects' | 'input'; data: Buffer }> {
      if (suspects) yield { label: 'suspects', data: pack(suspects) };
      for await (const data of input) yield { label: 'input', data: pack(data) };
    }
    const call = share.node.run('verify', { paths: pathsOf(share), order: { ...order, step } }, frames());
    this.calls.set(share, call);
    const held = new HeldChunks();
    try {
      for await (const { label, data } of call) {
        if (label.stream === 'records') held.add({ ...label, data });
        else await take({ ...label, data: Buffer.from(`${share.node.name}: ${unpack(data).toString()}`) });
      }
      const { work } = call.result;
      if (!work?.hasEnded) throw new TaskFailure('its check failed');
      for (const chunk of held) await take({ ...chunk, data: unpack(chunk.data) });
      return work;
    } finally {
      held.close();
    }
  }
}

export async function withNodeSite<Result>(
  devices: readonly string[],
  choice: NodeChoice,
  streams: Streams,
  use: (site: Site) => Promise<Result>,
): Promise<Result> {
  const { nodes, fs, journals = [] } = choice;
  const [stray] = [...devices, ...journals.map((journal) => `--journal=${journal}`)];
  if (nodes === undefined) throw new InoqError('usage', '--fs goes with --nodes=SET');
  if (!fs) throw new InoqError('usage', '--nodes needs --fs=NAME, the Lustre file system to verify');
  if (stray !== undefined)
    throw new InoqError('usage', `--nodes finds the devices itself; leave out ${stray}`);
  guardStreams(streams, await ownTargets(readMountTable()));

  const cluster = await Cluster.connect(nodes, fs, choice);
  try {
    const { present, losses } = cluster;
    const [mdts, osts] = [assignTargets(present, fs, 'mdt', false), assignTargets(present, fs, 'ost', false)];
    const problems = [...losses, ...mdts.problems, ...osts.problems];
    for (const warning of [...mdts.warnings, ...osts.warnings]) await say(streams, `warning: ${warning}`);
    const placements = {
      mdt: new Placement(cluster, mdts.assigned),
      ost: new Placement(cluster, osts.assigned),
    };
    const site = new NodeSite(placements, problems, streams);
    await site.describe();
    if (site.targets.length > 0) return await use(site);
    for (const problem of site.problems) await say(streams, problem);
    throw nothingToScan(present, nodes, fs, 'target');
  } finally {
    await cluster.close();
    if (choice.debugScan) for (const line of cluster.trafficLines()) await say(streams, `debug: ${line}`);
  }
}

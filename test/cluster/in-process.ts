// `find --nodes` with every node's task in this process: the real rounds without the logins, so that a test can
// afford many runs, and count the mail.
import { vi } from 'vitest';
import type { NativeChunk, NativeSummary } from '../../runtime/addon/types.js';
import { Cluster } from '../../runtime/cluster/cluster.js';
import type { Inventory } from '../../runtime/cluster/protocol.js';
import type { ScanOrder } from '../../runtime/cluster/scan-request.js';
import { run } from '../../runtime/cluster/scan-task.js';
import { describe } from '../../runtime/devices/describe.js';
import { mergeMembers } from '../../runtime/devices/roster.js';
import { type Expression, wordsOf } from '../scan/harness.js';
import type { Image } from '../support/index.js';
import { find, type FindOptions, type FindResult } from '../support/run.js';

/** One task on one node, with the bytes of mail that went to it and came from it. */
export interface Visit {
  readonly node: number;
  readonly mode: string;
  received: number;
  sent: number;
}

type Input = AsyncIterable<{ label: string; data: Buffer }>;

function callOf(visit: Visit, order: ScanOrder, frames: Input) {
  async function* input(): Input {
    for await (const { label, data } of frames) {
      if (label === 'exchange') visit.received += data.length;
      yield { label, data: Buffer.from(data) };
    }
  }
  const call = {
    result: undefined as NativeSummary | undefined,
    lastResult: undefined as NativeSummary | undefined,
    async *[Symbol.asyncIterator]() {
      const answer: { label: Omit<NativeChunk, 'data'>; data: Buffer }[] = [];
      const send = (label: Omit<NativeChunk, 'data'>, data: Buffer): Promise<void> => {
        if (label.stream === 'directories') visit.sent += data.length;
        answer.push({ label, data });
        return Promise.resolve();
      };
      const caller = { input: input(), send, signal: new AbortController().signal };
      call.result = call.lastResult = await run(order, caller as unknown as Parameters<typeof run>[1]);
      yield* answer;
    },
  };
  return call;
}

/** Each item of `nodes` is what one node has. */
export async function findAcross(
  nodes: readonly (Image | readonly Image[])[],
  expression: Expression,
  options: FindOptions = {},
): Promise<FindResult & { visits: Visit[] }> {
  const visits: Visit[] = [];
  const described = nodes.map((images) => [images].flat().map(({ path }) => ({ path, ...describe(path) })));
  const cluster = {
    nodes: described.map((targets, node) => ({
      name: `n${node}`,
      inventory: {
        offers: targets.map(({ name = '', path, uuid }) => ({ name, path, uuid, presence: 'mounted' })),
        members: mergeMembers(targets.map(({ roster }) => roster)),
        configured: [],
        otherFileSystems: [],
      } satisfies Inventory,
      run(_: string, order: ScanOrder, input: Input) {
        const visit = { node, mode: order.mode, received: 0, sent: 0 };
        visits.push(visit);
        return callOf(visit, order, input);
      },
    })),
    isClosed: false,
    close: () => Promise.resolve(),
    trafficLines: () => [],
  };
  const connect = vi
    .spyOn(Cluster, 'connect')
    .mockResolvedValue(Object.setPrototypeOf(cluster, Cluster.prototype) as Cluster);
  try {
    const choice = { nodes: 'all', fs: described[0]?.[0]?.fsname, ...options.cluster };
    const result = await find([], wordsOf(expression), { ...options, cluster: choice });
    return Object.assign(result, { visits });
  } finally {
    connect.mockRestore();
  }
}

// The tasks that a node does for `inoq verify --nodes`. They only read.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { NativeChunk } from '../addon/types.js';
import type { Caller } from '../cluster/caller.js';
import { nodeDevices } from '../cluster/node-devices.js';
import { resolveDevice } from '../devices/device.js';
import { readMountTable } from '../devices/mount-table.js';
import { siteTargetOf, type SiteTarget } from './site.js';
import { type Order, StepRunner, type Work } from './steps.js';

/** Without an order, it describes the targets. The step's bitmap of suspects comes as a frame. */
export interface Parameters {
  readonly paths: readonly string[];
  readonly order?: Order;
}

export interface Result {
  readonly targets?: readonly SiteTarget[];
  readonly work?: Work;
}

/** Every frame is compressed: bitmaps and facts shrink to a fraction. */
export const pack = (data: Uint8Array): Buffer => deflateRawSync(data, { level: 1 });
export const unpack = (data: Uint8Array): Buffer => inflateRawSync(data);

/** It outlives a call, to keep the sums. A partner that lacks them reads its targets again. */
let runner: StepRunner | undefined;

export async function run(
  { paths, order }: Parameters,
  caller: Caller<'suspects' | 'input', Omit<NativeChunk, 'data'>>,
): Promise<Result> {
  if (!order) {
    const table = readMountTable();
    return {
      targets: await Promise.all(paths.map(async (path) => siteTargetOf(await resolveDevice(path, table)))),
    };
  }

  const frames = caller.input[Symbol.asyncIterator]();
  const next = async (): Promise<Buffer | undefined> => {
    const frame = await frames.next();
    return frame.done ? undefined : unpack(frame.value.data);
  };
  const suspects = order.step.step === 'gather' ? await next() : undefined;
  async function* input(): AsyncGenerator<Buffer> {
    for (let data; (data = await next());) yield data;
  }
  const devices = nodeDevices(paths.map((path) => ({ path, listed: true })));
  const steps = (runner ??= new StepRunner());
  caller.progress = () => steps.progress();
  const take = ({ data, ...label }: NativeChunk): Promise<void> => caller.send(label, pack(data));
  const step = { ...order.step, ...(suspects && { suspects }) };
  return { work: await steps.run({ ...order, step }, devices, input(), take, caller.signal) };
}

// The task `scan`: one round of a find, on some of this node's targets.
import { loadPlan } from '../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import { NativeRun } from '../scan/native-run.js';
import { adoptLocale } from './locale.js';
import { requestFor, type ScanOrder } from './scan-request.js';
import type { Caller } from './tasks.js';

export type ChunkLabel = Omit<NativeChunk, 'data'>;

async function* contentsOf(frames: AsyncIterable<{ data: Buffer }>): AsyncGenerator<Buffer, undefined> {
  for await (const { data } of frames) yield data;
}

/** The first frame is the plan. The executor takes the others as they come, so they need no room here. */
export async function run(
  order: ScanOrder,
  caller: Caller<'plan' | 'exchange', ChunkLabel>,
): Promise<NativeSummary> {
  const feed = contentsOf(caller.input);
  const plan = loadPlan((await feed.next()).value ?? Buffer.alloc(0));
  const forward = ({ data, ...label }: NativeChunk): Promise<void> => caller.send(label, data);

  const warning = order.settings.locale && adoptLocale(order.settings.locale);
  if (warning && !order.quiet) await forward({ stream: 'warning', index: 0, data: Buffer.from(warning) });
  const scan = new NativeRun(requestFor(plan, order), { signal: caller.signal, feed });
  caller.progress = () => scan.progress();
  const withheld: NativeChunk[] = [];
  for await (const chunk of scan) {
    if (order.quiet && (chunk.stream === 'warning' || chunk.stream === 'error')) withheld.push(chunk);
    else await forward(chunk);
  }
  if (scan.summary.ending === 'failed') for (const chunk of withheld) await forward(chunk);
  return scan.summary;
}

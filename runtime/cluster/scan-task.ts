// The task `scan`: one round of a find, on some of this node's targets.
import { loadPlan } from '../../compiler/index.js';
import type { NativeChunk, NativeSummary } from '../addon/types.js';
import { NativeRun } from '../scan/native-run.js';
import { adoptLocale } from './locale.js';
import { requestFor, type ScanOrder } from './scan-request.js';
import type { Caller } from './tasks.js';

export type ChunkLabel = Omit<NativeChunk, 'data'>;

export async function run(
  order: ScanOrder,
  caller: Caller<'plan' | 'exchange', ChunkLabel>,
): Promise<NativeSummary> {
  const input = { plan: [] as Buffer[], exchange: [] as Buffer[] };
  for await (const { label, data } of caller.input) input[label].push(data);
  const plan = loadPlan(Buffer.concat(input.plan));
  const forward = ({ data, ...label }: NativeChunk): Promise<void> => caller.send(label, data);

  const warning = order.settings.locale && adoptLocale(order.settings.locale);
  if (warning && !order.quiet) await forward({ stream: 'warning', index: 0, data: Buffer.from(warning) });
  const scan = new NativeRun(requestFor(plan, order, input.exchange), { signal: caller.signal });
  caller.progress = () => scan.progress();
  const withheld: NativeChunk[] = [];
  for await (const chunk of scan) {
    if (order.quiet && (chunk.stream === 'warning' || chunk.stream === 'error')) withheld.push(chunk);
    else await forward(chunk);
  }
  if (scan.summary.ending === 'failed') for (const chunk of withheld) await forward(chunk);
  return scan.summary;
}

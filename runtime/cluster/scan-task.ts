// The task `scan`: one round of a find, on some of this node's targets.
import { loadPlan, toBytes } from '../../compiler/index.js';
import type { NativeChunk, NativeRequest, NativeSummary } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { NativeRun } from '../scan/native-run.js';
import { adoptCalendar } from './calendar.js';
import type { ListWriter } from './lists/writer.js';
import { adoptLocale } from './locale.js';
import { requestFor, type ScanOrder } from './scan-request.js';
import type { Caller } from './caller.js';

/** The data of `files` is the part's lines of the manifest, as JSON. */
export type ChunkLabel = Omit<NativeChunk, 'data'> | { readonly stream: 'files' };

type ScanCaller = Caller<'plan' | 'exchange', ChunkLabel>;

const warn = (caller: ScanCaller, message: string): Promise<void> =>
  caller.send({ stream: 'warning', index: 0 }, Buffer.from(message));

async function* contentsOf(frames: AsyncIterable<{ data: Buffer }>): AsyncGenerator<Buffer, undefined> {
  for await (const { data } of frames) yield data;
}

async function scan(
  request: NativeRequest,
  feed: AsyncIterable<Buffer>,
  quiet: boolean,
  caller: ScanCaller,
  writer: ListWriter | undefined,
): Promise<NativeSummary> {
  const forward = ({ data, ...label }: NativeChunk): Promise<void> => caller.send(label, data);
  // Whatever the plan says, it removes no file and runs no command here.
  const fixed = { dryRun: true, asksForAccounts: true, countsRecords: writer !== undefined };
  const native = new NativeRun({ ...request, ...fixed }, { signal: caller.signal, feed });
  caller.progress = () => native.progress();
  const withheld: NativeChunk[] = [];
  for await (const chunk of native) {
    if (chunk.stream === 'question')
      void caller.ask(chunk.data.toString()).then((answer) => {
        native.answer(chunk.data, toBytes(answer));
      });
    else if (quiet && (chunk.stream === 'warning' || chunk.stream === 'error')) withheld.push(chunk);
    else {
      const rest = writer ? await writer.take(chunk) : chunk;
      if (rest) await forward(rest);
    }
  }
  if (native.summary.ending === 'failed') for (const chunk of withheld) await forward(chunk);
  return native.summary;
}

/** The first frame is the plan. The executor takes the others as they come, so they need no room here. */
export async function run(order: ScanOrder, caller: ScanCaller): Promise<NativeSummary> {
  const feed = contentsOf(caller.input);
  const plan = loadPlan((await feed.next()).value ?? Buffer.alloc(0));
  if (order.mode === 'scan' && plan.needsMount !== undefined)
    throw new InoqError('usage', `the agent refuses to run ${plan.needsMount}`);

  const { locale, calendar } = order.settings;
  for (const warning of [locale && adoptLocale(locale), calendar && adoptCalendar(calendar)])
    if (warning && !order.quiet) await warn(caller, warning);
  const writer =
    order.lists &&
    new (await import('./lists/writer.js')).ListWriter(plan, order.lists, order.settings, caller);
  try {
    await writer?.open();
    const summary = await scan(requestFor(plan, order), feed, order.quiet, caller, writer);
    if (!writer || summary.ending !== 'finished') return summary;
    const files = await writer.publish(summary);
    await caller.send({ stream: 'files' }, Buffer.from(JSON.stringify(files)));
    return summary;
  } finally {
    await writer?.close();
  }
}

// `inoq scan --agent`: a node's side of a run on many servers. It obeys the orders on standard input, and stops
// when that ends, which it does however the calling host goes away.
import { randomUUID } from 'node:crypto';
import { createInterface } from 'node:readline';
import { loadPlan, type Plan, toBytes } from '../../compiler/index.js';
import type { NativeChunk, NativeRequest } from '../addon/types.js';
import { messageOf } from '../base/errors.js';
import { NativeRun } from '../scan/native-run.js';
import { defaultThreads } from '../scan/request.js';
import { EXIT } from '../scan/verdict.js';
import { send } from '../base/streams.js';
import { Condition } from '../base/condition.js';
import { receiveStart } from '../starts/wire.js';
import { Assembler, type Frame, linesOf, parseLine } from './frames.js';
import { takeInventory } from './inventory.js';
import { adoptLocale } from './locale.js';
import {
  HEARTBEAT_MILLISECONDS,
  type Order,
  RELEASE,
  type Reply,
  type RoundMode,
  type Settings,
  type Task,
} from './protocol.js';

/** How long the threads may take to stop. A read from a dead disk never returns. */
const GRACE_MILLISECONDS = 5000;
const RECEIPT_EVERY_BYTES = 128 * 1024;

interface Job {
  readonly plan: Plan;
  readonly settings: Settings;
}

function requestFor({ plan, settings }: Job, mode: RoundMode, task: Task, exchange: Buffer[]): NativeRequest {
  const mountIds = settings.mountIds.map(BigInt);
  const starts = settings.starts?.map(receiveStart);
  // The executor wants a device to be listed, and these rounds list nothing from an MDT in any case.
  const onlyConsulted = !task.devices.some(({ listed }) => listed);
  return {
    ...settings,
    mode,
    exchange,
    program: plan.program,
    outputs: plan.outputs.map(() => -1),
    devices: task.devices.map(({ path, listed }) => ({
      path: toBytes(path),
      listed: listed || onlyConsulted,
      mountIds,
      starts,
    })),
    threads: settings.threads ?? defaultThreads(),
    now: BigInt(settings.now),
    endOfDay: BigInt(settings.endOfDay),
    locale: undefined,
  };
}

class Agent {
  private readonly id = randomUUID();
  private readonly leaving = new AbortController();
  private readonly room = new Condition();
  private job: Job | undefined;
  private localeWarning: string | undefined;
  private exchange: Buffer[] | undefined;
  private scan: NativeRun | undefined;
  private working = Promise.resolve();
  private writing = Promise.resolve();
  private received = 0;
  private receipted = 0;
  private sent = 0;
  private taken = 0;

  async serve(): Promise<void> {
    const heartbeat = setInterval(() => void this.beat(), HEARTBEAT_MILLISECONDS);
    const assembler = new Assembler();
    try {
      for await (const line of createInterface({ input: process.stdin, signal: this.leaving.signal })) {
        const piece = parseLine<Order>(line);
        if (!piece) continue;
        this.received += piece.data.length;
        if (this.received - this.receipted >= RECEIPT_EVERY_BYTES) void this.beat();
        const data = assembler.add(piece);
        if (data && !(await this.obey({ header: piece.header, data }))) break;
      }
    } finally {
      clearInterval(heartbeat);
      this.leave();
      await this.working;
      await this.writing;
    }
  }

  private leave(): void {
    this.leaving.abort();
    this.room.changed();
    setTimeout(() => process.kill(process.pid, 'SIGKILL'), GRACE_MILLISECONDS).unref();
  }

  /** Returns whether to go on. */
  private async obey({ header: order, data }: Frame<Order>): Promise<boolean> {
    switch (order.kind) {
      case 'survey': {
        const inventory = order.release === RELEASE ? await takeInventory(order.fsname) : undefined;
        await this.reply({ kind: 'hello', release: RELEASE, id: this.id, inventory });
        return inventory !== undefined;
      }
      case 'plan':
        this.job = { plan: loadPlan(data), settings: order.settings };
        this.localeWarning = order.settings.locale && adoptLocale(order.settings.locale);
        break;
      case 'keep':
        this.exchange = order.ids.includes(this.id) ? [] : undefined;
        break;
      case 'exchange':
        this.exchange?.push(data);
        break;
      case 'run':
        this.start(order.mode, order.tasks[this.id]);
        break;
      case 'taken':
        if (order.id === this.id) this.taken = order.bytes;
        this.room.changed();
    }
    return true;
  }

  private start(mode: RoundMode, task: Task | undefined): void {
    if (!task || !this.job) return;
    const request = requestFor(this.job, mode, task, this.exchange?.splice(0) ?? []);
    this.scan = new NativeRun(request, { signal: this.leaving.signal });
    this.working = this.work(this.scan, task.quiet).catch((error: unknown) =>
      this.reply({ kind: 'failed', message: messageOf(error) }),
    );
  }

  private async work(scan: NativeRun, quiet: boolean): Promise<void> {
    if (!quiet && this.localeWarning)
      await this.forward({ stream: 'warning', index: 0, data: Buffer.from(this.localeWarning) });
    const withheld: NativeChunk[] = [];
    for await (const chunk of scan) {
      if (quiet && chunk.stream !== 'directories') withheld.push(chunk);
      else await this.forward(chunk);
    }
    if (scan.summary.ending === 'failed') for (const chunk of withheld) await this.forward(chunk);
    this.scan = undefined;
    await this.reply({ kind: 'done', summary: scan.summary });
  }

  /** Waits for the calling host, since a gateway of clush would buffer without limit. */
  private async forward({ stream, index, data }: NativeChunk): Promise<void> {
    const { signal } = this.leaving;
    const window = this.job?.settings.window ?? 0;
    for (const { text, weight } of linesOf({ kind: 'chunk', stream, index } satisfies Reply, data)) {
      await this.room.until(() => signal.aborted || this.sent - this.taken < window);
      if (signal.aborted) return;
      this.sent += weight;
      await this.write(text);
    }
  }

  private beat(): Promise<void> {
    this.receipted = this.received;
    return this.reply({ kind: 'alive', received: this.received, progress: this.scan?.progress() });
  }

  private async reply(reply: Reply): Promise<void> {
    for (const { text } of linesOf(reply)) await this.write(text);
  }

  private write(text: string): Promise<void> {
    return (this.writing = this.writing
      .then(() => send(1, text))
      .catch(() => {
        this.leave();
      }));
  }
}

/** The status is never 0: clush tells of a command's end only if it failed, and the caller must hear of it. */
export async function serve(): Promise<number> {
  await new Agent().serve();
  return EXIT.incomplete;
}

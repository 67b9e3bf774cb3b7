// `inoq scan --agent`: a node's side of a run on many servers. It runs the tasks that standard input asks for, and
// stops when that ends, which it does however the calling host goes away.
import { createInterface } from 'node:readline';
import { Condition } from '../base/condition.js';
import { InoqError, messageOf } from '../base/errors.js';
import { send } from '../base/streams.js';
import type { Progress } from '../scan/native-run.js';
import { EXIT } from '../scan/verdict.js';
import { Channel } from './channel.js';
import { formatLine, type Message, parseLine } from './frames.js';
import { takeInventory } from './inventory.js';
import { checkedDirectory } from './lists/names.js';
import { garbled, HEARTBEAT_MILLISECONDS, type Order, RELEASE, type Reply } from './protocol.js';
import type { Caller } from './caller.js';
import { type TaskName, TASKS } from './tasks.js';

/** How long the threads may take to stop. A read from a dead disk never returns. */
const GRACE_MILLISECONDS = 5000;
const NO_INPUT =
  "inoq has no standard input there; look for -n in ssh_options, or for a redirection in the shell's start-up files";

type AnyCaller = Caller<unknown, unknown>;
type AnyTask = (parameters: unknown, caller: AnyCaller) => Promise<unknown>;

interface Call {
  readonly channel: Channel<unknown, unknown>;
  readonly caller: AnyCaller;
}

async function loadTask(name: string): Promise<AnyTask> {
  if (!Object.hasOwn(TASKS, name)) throw new InoqError('usage', `inoq has no task "${name}" there`);
  return (await TASKS[name as TaskName]()).run as AnyTask;
}

class Agent {
  private readonly leaving = new AbortController();
  private readonly calls = new Map<number, Call>();
  private readonly working: Promise<void>[] = [];
  /** Undefined while the answer is under way. */
  private readonly answers = new Map<string, string | undefined>();
  private readonly answered = new Condition();
  private writing = Promise.resolve();
  private isGreeted = false;
  private heard = 0;
  private said = 0;

  constructor(private readonly outputDirectory: string | undefined) {}

  async serve(): Promise<void> {
    // Under `ssh -tt`. A terminal would echo the input, and cut its lines short.
    if (process.stdin.isTTY) process.stdin.setRawMode(true);
    process.on('SIGHUP', this.leave).on('SIGTERM', this.leave);
    // Ends the last line of a banner.
    this.write('');
    this.beat();
    const heartbeat = setInterval(this.beat, HEARTBEAT_MILLISECONDS);
    const reason = await this.listen().catch(messageOf);
    clearInterval(heartbeat);
    this.leave();
    await Promise.all(this.working);
    this.reply({ kind: 'left', reason });
    await this.writing;
    process.stdin.destroy();
  }

  /** Returns why it has stopped. */
  private async listen(): Promise<string> {
    const { signal } = this.leaving;
    for await (const line of createInterface({ input: process.stdin, signal })) {
      const message = parseLine<Order>(line);
      const order = message?.header;
      if (order?.kind === 'survey' && !(await this.greet(order))) return 'it is of another release';
      if (message?.number === undefined) continue;
      if (message.number !== ++this.heard) return garbled('standard input');
      if (order?.kind === 'leave') return 'it was told to stop';
      this.obey(message);
    }
    if (signal.aborted) return 'inoq was killed';
    return this.isGreeted ? 'the input of inoq has ended' : NO_INPUT;
  }

  private readonly leave = (): void => {
    this.leaving.abort();
    this.answered.changed();
    for (const { channel } of this.calls.values())
      channel.close(new InoqError('aborted', 'inoq was stopped'));
    setTimeout(() => process.kill(process.pid, 'SIGKILL'), GRACE_MILLISECONDS).unref();
  };

  /** Returns whether to go on. */
  private async greet({ release, fsname }: Extract<Order, { kind: 'survey' }>): Promise<boolean> {
    if (this.isGreeted) return true;
    this.isGreeted = true;
    this.beat();
    const inventory = release === RELEASE ? await takeInventory(fsname) : undefined;
    this.reply({ kind: 'hello', release: RELEASE, inventory });
    return inventory !== undefined;
  }

  private obey(message: Message<Order>): void {
    const order = message.header;
    if (order.kind === 'start') this.working.push(this.run(order));
    else if (order.kind === 'answer') {
      this.answers.set(order.question, order.answer);
      this.answered.changed();
    } else if ('call' in order) this.calls.get(order.call)?.channel.receive({ ...message, header: order });
  }

  private async run({ call, task, window }: Extract<Order, { kind: 'start' }>): Promise<void> {
    const channel = new Channel<unknown, unknown>(window, (flow, data, isLast) => {
      this.reply({ ...flow, call }, data, isLast);
    });
    const { signal } = this.leaving;
    const caller: AnyCaller = {
      input: channel,
      send: (label, data) => channel.send(label, data),
      ask: (question) => this.ask(question),
      signal,
      outputDirectory: this.outputDirectory,
    };
    this.calls.set(call, { channel, caller });
    try {
      const { value: first } = await channel[Symbol.asyncIterator]().next();
      const result = await (await loadTask(task))(JSON.parse(first?.data.toString() ?? ''), caller);
      await channel.flush();
      this.reply({ kind: 'done', call, result, ...(signal.aborted && { wasStopped: true }) });
    } catch (error) {
      if (!signal.aborted) this.reply({ kind: 'failed', call, message: messageOf(error) });
    } finally {
      this.calls.delete(call);
    }
  }

  private async ask(question: string): Promise<string> {
    if (!this.answers.has(question)) {
      this.answers.set(question, undefined);
      this.reply({ kind: 'question', question });
    }
    await this.answered.until(() => this.leaving.signal.aborted || this.answers.get(question) !== undefined);
    return this.answers.get(question) ?? '?';
  }

  private readonly beat = (): void => {
    const progress: Record<number, Progress> = {};
    for (const [call, { caller }] of this.calls) if (caller.progress) progress[call] = caller.progress();
    this.reply({ kind: 'alive', heard: this.isGreeted ? this.heard : -1, progress });
  };

  private reply(reply: Reply, data?: Buffer, isLast?: boolean): void {
    this.write(formatLine(reply, data, isLast, ++this.said));
  }

  private write(line: string): void {
    this.writing = this.writing.then(() => send(1, Buffer.from(`${line}\n`))).catch(this.leave);
  }
}

/** The status is never 0: clush tells of a command's end only if it failed, and the caller must hear of it. */
export async function serve(outputDirectory?: string): Promise<number> {
  await new Agent(outputDirectory === undefined ? undefined : checkedDirectory(outputDirectory)).serve();
  return EXIT.incomplete;
}

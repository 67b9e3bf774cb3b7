// The calling host's conversation with one node.
import { Call, type Input, NodeLoss, TaskFailure } from './call.js';
import type { Connection } from './clush.js';
import { formatLine, type Message, parseLine } from './frames.js';
import { explainEnd, LastWords, LoginTrial } from './login.js';
import {
  garbled,
  HEARTBEAT_MILLISECONDS,
  type Inventory,
  type Order,
  RELEASE,
  type Reply,
} from './protocol.js';
import type { Switchboard } from './switchboard.js';
import type { ParametersOf, TaskName } from './tasks.js';

const BEAT_SECONDS = HEARTBEAT_MILLISECONDS / 1000;
/** A start-up file that asks a question takes one survey for its answer. */
const SECOND_SURVEY_SECONDS = 1;
/** For an agent that runs, and has not heard a survey. */
const DEAF_START_SECONDS = 8;

export interface NodeSetting {
  readonly switchboard: Switchboard;
  readonly fsname: string;
  /** For each call, and each direction. */
  readonly window: number;
  readonly silenceSeconds: number;
  readonly loginSeconds: number;
  readonly trials: Set<LoginTrial>;
  answer(question: string): string;
  /** The node has given its inventory, or is gone. */
  changed(): void;
}

/** In bytes. `data` is what the tasks and their parameters come to; `wire` is all that passed through ssh. */
export interface Traffic {
  readonly sent: { data: number; wire: number };
  readonly received: { data: number; wire: number };
}

export class ClusterNode {
  inventory: Inventory | undefined;
  /** Why it takes no further part. */
  loss: string | undefined;
  readonly traffic: Traffic = { sent: { data: 0, wire: 0 }, received: { data: 0, wire: 0 } };
  private readonly connection: Connection;
  private readonly trial: LoginTrial;
  private readonly words = new LastWords();
  private readonly calls = new Map<number, Call>();
  private callsMade = 0;
  private hasStarted = false;
  private isDismissed = false;
  /** Numbers of lines: the last that was sent, that the node has heard of those, and that came from it. */
  private readonly lines = { sent: 0, heard: -1, heardBefore: -1, received: 0 };
  /** For how long it has said nothing, and for how long it has heard nothing of what was sent. */
  private readonly seconds = { silent: 0, deaf: 0 };

  constructor(
    readonly name: string,
    private readonly setting: NodeSetting,
  ) {
    this.trial = new LoginTrial(name, setting.switchboard, setting.trials);
    this.connection = setting.switchboard.open(name, {
      line: (line) => {
        this.read(line);
      },
      complaint: (line) => {
        this.words.note('stderr', line);
      },
      end: (ending) => {
        this.lose(`${explainEnd(ending, this.hasStarted)}${this.words.toString()}`);
      },
    });
    this.survey();
  }

  /** Starts a task. Read the call to its end, or close the cluster: a task waits until its frames are taken. */
  run<Name extends TaskName>(
    task: Name,
    parameters: ParametersOf<Name>,
    input: Input<Name> = [],
  ): Call<Name> {
    const { window } = this.setting;
    const number = ++this.callsMade;
    const call = new Call<Name>(window, (flow, data, isLast) => {
      this.tell({ ...flow, call: number }, data, isLast);
    });
    if (this.loss !== undefined || this.isDismissed)
      call.abandon(new NodeLoss(this.loss ?? 'it was stopped'));
    else {
      this.calls.set(number, call);
      this.tell({ kind: 'start', call: number, task, window });
      void call.feed(parameters, input);
    }
    return call;
  }

  /** Tells the agent to stop. The node counts as lost once it has. */
  dismiss(): void {
    if (!this.inventory) this.lose('it was stopped');
    this.tell({ kind: 'leave' });
    this.connection.endInput();
    this.isDismissed = true;
    for (const call of this.calls.values()) call.abandon(new NodeLoss('it was stopped'));
  }

  /** Time is counted in beats and not by the clock, so that it stands still while this process is suspended. */
  beat(): void {
    if (this.loss !== undefined) return;
    const silent = (this.seconds.silent += BEAT_SECONDS);
    const { silenceSeconds } = this.setting;
    if (this.hasStarted) {
      if (silent > silenceSeconds) this.lose(`no answer for ${silenceSeconds} seconds`);
      else this.checkHearing();
      return;
    }
    if (silent === SECOND_SURVEY_SECONDS) this.survey();
    const limit = Math.min(silenceSeconds, this.setting.loginSeconds);
    const cause =
      silent > limit
        ? `no answer for ${limit} seconds; the login has not started inoq`
        : this.trial.check(silent);
    if (cause !== undefined) this.lose(`${cause}${this.words.toString()}`);
  }

  private lose(reason: string): void {
    if (this.loss !== undefined) return;
    this.loss = reason;
    this.trial.end();
    this.connection.drop();
    for (const call of this.calls.values()) call.abandon(new NodeLoss(reason));
    this.setting.changed();
  }

  private survey(): void {
    this.write(formatLine({ kind: 'survey', release: RELEASE, fsname: this.setting.fsname } satisfies Order));
  }

  private tell(order: Order, data?: Buffer, isLast?: boolean): void {
    this.traffic.sent.data += data?.length ?? 0;
    this.write(formatLine(order, data, isLast, ++this.lines.sent));
  }

  private write(line: string): void {
    if (this.loss !== undefined || this.isDismissed) return;
    this.traffic.sent.wire += Buffer.byteLength(line) + 1;
    this.connection.write(line);
  }

  private read(line: string): void {
    this.traffic.received.wire += Buffer.byteLength(line) + 1;
    if (this.loss !== undefined) return;
    const message = parseLine<Reply | Order>(line);
    const header = message?.header;
    if (header?.kind === 'hello' && header.release !== RELEASE)
      this.lose(`runs inoq ${header.release}, which is incompatible with this host's ${RELEASE}`);
    else if (message?.number === undefined) this.words.note('stdout', line);
    else if (message.number !== ++this.lines.received) this.lose(garbled('standard output'));
    else this.receive(message as Message<Reply>);
  }

  private receive(message: Message<Reply>): void {
    const reply = message.header;
    const isFirst = !this.hasStarted;
    if (isFirst) {
      this.hasStarted = true;
      this.trial.end();
      this.words.forgetBanner();
    }
    this.seconds.silent = 0;
    this.traffic.received.data += message.data.length;
    switch (reply.kind) {
      case 'hello':
        this.inventory = reply.inventory;
        this.setting.changed();
        break;
      case 'alive':
        for (const [number, call] of this.calls) call.progress = reply.progress[number] ?? call.progress;
        this.lines.heard = reply.heard;
        if (isFirst) this.survey();
        break;
      case 'question':
        this.tell({ kind: 'answer', question: reply.question, answer: this.setting.answer(reply.question) });
        break;
      case 'left':
        this.lose(reply.reason);
        break;
      case 'done':
      case 'failed':
        this.conclude(reply);
        break;
      default:
        this.calls.get(reply.call)?.channel.receive({ ...message, header: reply });
    }
  }

  private conclude(reply: Extract<Reply, { kind: 'done' | 'failed' }>): void {
    const call = this.calls.get(reply.call);
    if (!call) return;
    if (reply.kind === 'done') call.lastResult = reply.result as Call['lastResult'];
    // The node is about to leave, which fails the call.
    if (reply.kind === 'done' && reply.wasStopped) return;
    this.calls.delete(reply.call);
    call.finish(reply.kind === 'failed' ? new TaskFailure(reply.message) : undefined);
  }

  /** An agent that lives, but does not get its orders, would wait for ever. */
  private checkHearing(): void {
    const { sent, heard, heardBefore } = this.lines;
    const isStuck = heard < sent && heard === heardBefore;
    this.lines.heardBefore = heard;
    this.seconds.deaf = isStuck ? this.seconds.deaf + BEAT_SECONDS : 0;
    if (!isStuck || this.seconds.silent > 2 * BEAT_SECONDS) return;
    const limit = heard < 0 ? DEAF_START_SECONDS : this.setting.silenceSeconds;
    if (this.seconds.deaf > limit)
      this.lose(
        `inoq has received nothing for ${limit} seconds; another program may be reading its standard input`,
      );
    else if (heard < 0) this.survey();
    else this.tell({ kind: 'check' });
  }
}

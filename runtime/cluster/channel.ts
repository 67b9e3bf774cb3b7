// One end of a task's conversation; the calling host and the node each have one. Each direction has a window of
// bytes under way, so the connection is always read, and nothing between the ends holds more than that.
import { Condition } from '../base/condition.js';
import type { Message } from './frames.js';

/** ClusterShell copies a line again with each read, so long data goes in pieces. */
const PIECE_BYTES = 45 * 1024;
/** So that the window also holds back frames without data. */
const PIECE_WEIGHT = 64;

export interface Frame<Label> {
  /** Small, and fit for JSON. */
  readonly label: Label;
  readonly data: Buffer;
}

export type Flow =
  | { readonly kind: 'frame'; readonly label: unknown }
  | { readonly kind: 'end' }
  | { readonly kind: 'taken'; readonly bytes: number };

export type Transmit = (flow: Flow, data?: Buffer, isLast?: boolean) => void;

export class Channel<Sent, Received> implements AsyncIterable<Frame<Received>> {
  private readonly news = new Condition();
  private readonly pieces: (Frame<Received> & { readonly isLast: boolean })[] = [];
  private sending = Promise.resolve();
  private hasEnded = false;
  private isDeaf = false;
  private failure: Error | undefined;
  /** Bytes that this end has sent, and that the other has taken of them. */
  private readonly out = { sent: 0, taken: 0 };
  /** Bytes that this end has taken, and that the other knows it has. */
  private readonly in = { taken: 0, told: 0 };

  constructor(
    private readonly window: number,
    private readonly transmit: Transmit,
  ) {}

  /** Waits while the other end is a window behind. Once that end is gone, it sends nothing. */
  send(label: Sent, data: Uint8Array = Buffer.alloc(0)): Promise<void> {
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.length);
    return (this.sending = this.sending.then(async () => {
      let at = 0;
      do {
        await this.news.until(() => this.isDeaf || this.out.sent - this.out.taken < this.window);
        if (this.isDeaf) return;
        const piece = bytes.subarray(at, (at += PIECE_BYTES));
        this.out.sent += piece.length + PIECE_WEIGHT;
        this.transmit({ kind: 'frame', label }, piece, at >= bytes.length);
      } while (at < bytes.length);
    }));
  }

  flush(): Promise<void> {
    return this.sending;
  }

  async end(): Promise<void> {
    await this.flush();
    if (!this.isDeaf) this.transmit({ kind: 'end' });
  }

  /** Whole frames, in order. A loop that is left can be taken up by another. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Frame<Received>, void> {
    const parts: Buffer[] = [];
    for (;;) {
      await this.news.until(() => this.pieces.length > 0 || this.hasEnded);
      if (this.failure) throw this.failure;
      const piece = this.pieces.shift();
      if (!piece) return;
      this.acknowledge(piece.data.length + PIECE_WEIGHT);
      if (piece.isLast && parts.length === 0) yield { label: piece.label, data: piece.data };
      else if (piece.isLast)
        yield { label: piece.label, data: Buffer.concat([...parts.splice(0), piece.data]) };
      else parts.push(piece.data);
    }
  }

  receive({ header: flow, data, isLast }: Message<Flow>): void {
    if (flow.kind === 'taken') this.out.taken = flow.bytes;
    else if (flow.kind === 'end') this.hasEnded = true;
    else if (!this.hasEnded) this.pieces.push({ label: flow.label as Received, data, isLast });
    this.news.changed();
  }

  /** The other end is gone. With a failure, the loop throws it in place of the frames that still wait. */
  close(failure?: Error): void {
    this.hasEnded = this.isDeaf = true;
    this.failure ??= failure;
    this.news.changed();
  }

  private acknowledge(bytes: number): void {
    this.in.taken += bytes;
    if (this.isDeaf || this.in.taken - this.in.told < this.window / 4) return;
    this.in.told = this.in.taken;
    this.transmit({ kind: 'taken', bytes: this.in.taken });
  }
}

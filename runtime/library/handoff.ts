/** Passes values from one producer to one consumer. The producer waits until the consumer wants the next. */
export class Handoff<Value> {
  private offered: { readonly value: Value } | undefined;
  private closed = false;
  private wakeConsumer: (() => void) | undefined;
  private wakeProducer: (() => void) | undefined;

  async give(value: Value): Promise<void> {
    if (this.closed) return;
    this.offered = { value };
    this.wakeConsumer?.();
    await new Promise<void>((resume) => (this.wakeProducer = resume));
  }

  /** Undefined once it is closed. */
  async take(): Promise<Value | undefined> {
    if (!this.offered && !this.closed) {
      this.wakeProducer?.();
      await new Promise<void>((resume) => (this.wakeConsumer = resume));
    }
    const value = this.offered?.value;
    this.offered = undefined;
    return value;
  }

  /** Drops what is on offer, and frees both sides. */
  close(): void {
    this.closed = true;
    this.offered = undefined;
    this.wakeProducer?.();
    this.wakeConsumer?.();
  }
}

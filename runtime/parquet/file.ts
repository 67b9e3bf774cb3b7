// One Parquet file, written from start to end as its rows arrive. No reader takes it until it is finished.
import { release } from '../base/release.js';
import { send, type Sink } from '../base/streams.js';
import type { Encoders } from './encoders.js';
import { Footer, MAGIC } from './footer.js';
import { type Column, columnsFor } from './schema.js';

/** The first groups are smaller, so that encoding starts early, and a small scan needs little memory. */
const FIRST_GROUP_BYTES = 2 ** 20;

export class ParquetFile {
  private readonly columns: readonly Column[];
  private readonly footer = new Footer();
  private chunks: Uint8Array[] = [];
  private gathered = 0;
  private submitted = 0;
  /** For each group under way, in order: it and all before it have been written. */
  private readonly underWay: Promise<void>[] = [];
  private written: Promise<void> | undefined;

  /** `groupBytes` bounds the rows of one group, as they come from the scan. */
  constructor(
    attributes: readonly string[],
    private readonly sink: Sink,
    private readonly encoders: Encoders,
    private readonly groupBytes: number,
  ) {
    this.columns = columnsFor(attributes);
  }

  /** Once it is finished. */
  get rows(): number {
    return Number(this.footer.rows);
  }

  /** Takes whole rows, and their memory. Waits while the encoders or the sink are behind, and throws what they throw. */
  async add(rows: Uint8Array): Promise<void> {
    this.chunks.push(rows);
    this.gathered += rows.length;
    if (this.gathered < Math.min(FIRST_GROUP_BYTES + this.submitted / 4, this.groupBytes)) return;
    this.submit();
    if (this.underWay.length > this.encoders.most) await this.underWay.shift();
  }

  async finish(metadata: Readonly<Record<string, string>>): Promise<void> {
    if (this.gathered > 0 || !this.written) this.submit();
    await this.written;
    for (const piece of this.footer.pieces(metadata)) await send(this.sink, piece);
  }

  /** Resolves once nothing more will be written. */
  async close(): Promise<void> {
    await this.written?.catch(() => undefined);
    this.footer.close();
  }

  private submit(): void {
    const encoded = this.encoders.encode({ columns: this.columns, chunks: this.chunks });
    this.submitted += this.gathered;
    [this.chunks, this.gathered] = [[], 0];
    this.written = (this.written ?? send(this.sink, MAGIC)).then(async () => {
      const file = await encoded;
      await send(this.sink, this.footer.add(file));
      // A function may keep what it is given.
      if (typeof this.sink === 'number') release(file);
    });
    this.underWay.push(this.written);
    // A failure is thrown later, to whoever waits.
    for (const step of [encoded, this.written]) step.catch(() => undefined);
  }
}

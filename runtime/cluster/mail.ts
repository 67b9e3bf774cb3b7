// What the shares have sent each other, kept on the calling host so that a partner can get it again. All but a
// little of it is in one temporary file.
import { closeSync, readSync } from 'node:fs';
import type { NativeChunk } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { writeAll } from '../base/streams.js';
import { onDisk, temporaryFile } from '../reports/runs.js';

/** As Box in native/join/mail.h. The index of a chunk is its box and its address. */
const BOXES = ['holdings', 'facts', 'needs', 'export', 'amended', 'scan', 'objects'] as const;
const ADDRESSES = 2 ** 24;
const MEMORY_BYTES = 4 * 1024 * 1024;

export type Box = (typeof BOXES)[number];

type Stored = Buffer | { readonly position: number; readonly length: number };

export class Mail {
  /** By the index of the chunks, and then by sender. */
  private readonly boxes = new Map<number, Map<string, Stored[]>>();
  private inMemory = 0;
  private inFile = 0;
  private file: number | undefined;

  add(sender: string, { index, data }: NativeChunk): void {
    const box = this.boxes.get(index) ?? new Map<string, Stored[]>();
    const chunks = box.get(sender) ?? [];
    chunks.push(this.store(data));
    this.boxes.set(index, box.set(sender, chunks));
  }

  /** Before a sender says it all again. */
  forget(sender: string): void {
    for (const box of this.boxes.values()) box.delete(sender);
  }

  /** Those that have mail, in order. */
  addresses(box: Box): number[] {
    return [...this.boxes]
      .filter(([index, senders]) => BOXES[Math.floor(index / ADDRESSES)] === box && senders.size > 0)
      .map(([index]) => index % ADDRESSES)
      .sort((a, b) => a - b);
  }

  size(box: Box, address: number): number {
    return this.storedIn(box, address).reduce((sum, { length }) => sum + length, 0);
  }

  *read(boxes: readonly Box[], addresses?: readonly number[]): Generator<Buffer, void> {
    for (const box of boxes) {
      for (const address of addresses ?? this.addresses(box))
        for (const stored of this.storedIn(box, address)) yield this.load(stored);
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
    this.boxes.clear();
  }

  private storedIn(box: Box, address: number): Stored[] {
    return [...(this.boxes.get(BOXES.indexOf(box) * ADDRESSES + address)?.values() ?? [])].flat();
  }

  private store(data: Buffer): Stored {
    if (this.inMemory + data.length <= MEMORY_BYTES) {
      this.inMemory += data.length;
      return data;
    }
    onDisk(() => writeAll((this.file ??= temporaryFile()), data));
    this.inFile += data.length;
    return { position: this.inFile - data.length, length: data.length };
  }

  private load(stored: Stored): Buffer {
    if (Buffer.isBuffer(stored)) return stored;
    const bytes = Buffer.allocUnsafeSlow(stored.length);
    if (onDisk(() => readSync(this.file ?? -1, bytes, 0, bytes.length, stored.position)) < bytes.length)
      throw new InoqError('internal', 'a temporary file is cut short');
    return bytes;
  }
}

// What the shares have sent each other, kept on the calling host so that a partner can get it again. All but a
// little of it is in one temporary file.
import { closeSync, readSync, writeSync } from 'node:fs';
import type { NativeChunk } from '../addon/types.js';
import { InoqError } from '../base/errors.js';
import { writeAll } from '../base/streams.js';
import { onDisk, temporaryFile } from '../reports/runs.js';

/** As Box in native/join/mail.h. The index of a chunk is its box and its address. */
const BOXES = ['holdings', 'facts', 'needs', 'export', 'amended', 'scan', 'objects'] as const;
const ADDRESSES = 2 ** 24;
const MEMORY_BYTES = 4 * 1024 * 1024;

export type Box = (typeof BOXES)[number];

/** Before a chunk in the file: the position of the next in its pile, and its own length. */
const [POSITION_BYTES, HEADER_BYTES] = [6, 10];

interface Chain {
  readonly first: number;
  readonly last: number;
}

/** What one sender has put in one box. Those in the file are chained there, so more of them take no more memory. */
interface Pile {
  readonly inMemory: Buffer[];
  chain?: Chain;
  bytes: number;
}

export class Mail {
  /** By the index of the chunks, and then by sender. */
  private readonly boxes = new Map<number, Map<string, Pile>>();
  private memoryLeft = MEMORY_BYTES;
  private fileSize = 0;
  private file: number | undefined;

  add(sender: string, { index, data }: NativeChunk): void {
    const box = this.boxes.get(index) ?? new Map<string, Pile>();
    const pile = box.get(sender) ?? { inMemory: [], bytes: 0 };
    this.boxes.set(index, box.set(sender, pile));
    pile.bytes += data.length;
    this.memoryLeft -= data.length;
    if (this.memoryLeft >= 0) pile.inMemory.push(data);
    else pile.chain = onDisk(() => this.append(pile.chain, data));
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
    return this.pilesIn(box, address).reduce((sum, { bytes }) => sum + bytes, 0);
  }

  *read(boxes: readonly Box[], addresses?: readonly number[]): Generator<Buffer, void> {
    for (const box of boxes) {
      for (const address of addresses ?? this.addresses(box))
        for (const pile of this.pilesIn(box, address)) yield* this.chunksOf(pile);
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
    this.boxes.clear();
  }

  private pilesIn(box: Box, address: number): Pile[] {
    return [...(this.boxes.get(BOXES.indexOf(box) * ADDRESSES + address)?.values() ?? [])];
  }

  private append(chain: Chain | undefined, data: Buffer): Chain {
    const file = (this.file ??= temporaryFile());
    const position = this.fileSize;
    const header = Buffer.alloc(HEADER_BYTES);
    header.writeUInt32LE(data.length, POSITION_BYTES);
    writeAll(file, Buffer.concat([header, data]));
    this.fileSize += HEADER_BYTES + data.length;
    if (chain) {
      header.writeUIntLE(position, 0, POSITION_BYTES);
      writeSync(file, header, 0, POSITION_BYTES, chain.last);
    }
    return { first: chain?.first ?? position, last: position };
  }

  private *chunksOf({ inMemory, chain }: Pile): Generator<Buffer, void> {
    yield* inMemory;
    for (let position = chain?.first; position !== undefined;) {
      const header = this.load(position, HEADER_BYTES);
      yield this.load(position + HEADER_BYTES, header.readUInt32LE(POSITION_BYTES));
      position = position === chain?.last ? undefined : header.readUIntLE(0, POSITION_BYTES);
    }
  }

  private load(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafeSlow(length);
    if (onDisk(() => readSync(this.file ?? -1, bytes, 0, length, position)) < length)
      throw new InoqError('internal', 'a temporary file is cut short');
    return bytes;
  }
}

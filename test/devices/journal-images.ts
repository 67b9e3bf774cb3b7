// Crashed file systems for the tests of the journal, and what they hold once something else has recovered them.
import { closeSync, fsyncSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32c, Image } from '../support/image.js';
import { scratch } from '../support/scratch.js';
import { tool } from '../support/tools.js';

export const JOURNAL_MAGIC = 0xc03b3998;

/** Fields of the journal's superblock. */
export const HEADER = { blocks: 16, first: 20, sequence: 24, start: 28, compat: 36, incompat: 40 } as const;

export const EVERYTHING = ['-printf', '%p %y %i %m %U %n %s %b %T@ %C@ %l\n'];

/** The blocks of an internal journal, by their place in it. */
export class Log {
  private readonly blocks: number[] = [];

  constructor(readonly image: Image) {
    for (const [, first, start, last] of image
      .debugfs(['stat <8>'])
      .matchAll(/\((\d+)(?:-\d+)?\):(\d+)(?:-(\d+))?/g)) {
      for (let n = 0; n <= Number(last ?? start) - Number(start); n++)
        this.blocks[Number(first) + n] = Number(start) + n;
    }
  }

  read(place: number): Buffer {
    return this.image.read((this.blocks[place] ?? NaN) * this.image.blockSize, this.image.blockSize);
  }

  patch(place: number, change: (block: Buffer) => unknown): this {
    this.image.patchBlock(this.blocks[place] ?? NaN, change);
    return this;
  }

  header(field: keyof typeof HEADER): number {
    return this.read(0).readUInt32BE(HEADER[field]);
  }

  setHeader(field: keyof typeof HEADER, value: number): this {
    return this.patch(0, (block) => {
      block.writeUInt32BE(value >>> 0, HEADER[field]);
      if ((block.readUInt32BE(HEADER.incompat) & 0x18) === 0) return;
      block.writeUInt32BE(0, 252);
      block.writeUInt32BE(crc32c(~0, block.subarray(0, 1024)), 252);
    });
  }

  /** Where debugfs finds the blocks of that kind. */
  places(kind: 'descriptor' | 'commit' | 'revoke'): number[] {
    const lines = this.image
      .debugfs(['logdump'])
      .matchAll(new RegExp(`\\(${kind} \\w+\\) at block (\\d+)`, 'g'));
    return [...lines].map(([, place]) => Number(place));
  }

  /** Turns the ring so that its end falls after `before` blocks of the log, which must start at its first. */
  wrap(before: number): this {
    const [first, end] = [this.header('first'), this.header('blocks')];
    const used = Array.from({ length: Math.max(...this.places('commit')) + 1 - first }, (_, n) =>
      this.read(first + n),
    );
    used.forEach((_, n) => this.patch(first + n, (block) => block.fill(0)));
    used.forEach((bytes, n) =>
      this.patch(n < before ? end - before + n : first + n - before, (block) => bytes.copy(block)),
    );
    return this.setHeader('start', end - before);
  }
}

function changedBlocks(before: Image, after: Image): { numbers: number[]; old: Buffer[]; now: Buffer[] } {
  const [old, now] = [readFileSync(before.path), readFileSync(after.path)];
  const blockOf = (bytes: Buffer, n: number): Buffer =>
    bytes.subarray(n * after.blockSize, (n + 1) * after.blockSize);
  const numbers = [...Array(now.length / after.blockSize).keys()].filter(
    (n) => !blockOf(old, n).equals(blockOf(now, n)),
  );
  return { numbers, old: numbers.map((n) => blockOf(old, n)), now: numbers.map((n) => blockOf(now, n)) };
}

/** The debugfs command that logs the step from one state to another, as one transaction. */
function transaction(before: Image, after: Image): string {
  const { numbers, now } = changedBlocks(before, after);
  return logging(numbers, Buffer.concat(now));
}

export function logging(blocks: readonly number[], contents: Buffer): string {
  const file = join(scratch(), 'blocks');
  writeFileSync(file, contents);
  return `journal_write -b ${blocks.join()} ${file}`;
}

/** The image after each list of debugfs commands in turn, starting with itself. */
export function history(image: Image, ...changes: (readonly string[])[]): Image[] {
  const states = [image];
  for (const commands of changes) {
    const next = (states.at(-1) ?? image).copy();
    next.edit(commands);
    states.push(next);
  }
  return states;
}

/** A copy of the first state, with the steps to the others in its journal. */
export function crashed([first, ...later]: readonly Image[], open = '', ...more: string[]): Image {
  if (!first) throw new Error('no state to start from');
  const image = first.copy();
  const steps = later.map((state, n) => transaction(later[n - 1] ?? first, state));
  // debugfs loses its place in the log unless it is opened anew for each transaction.
  image.edit([...steps, ...more].flatMap((step) => [`journal_open ${open}`, step, 'journal_close']));
  return image;
}

/** The same for one step, where debugfs could not work on the first state. */
export function crashedBefore(before: Image, after: Image): Image {
  const image = after.copy();
  image.edit(['journal_open -c', transaction(before, after), 'journal_close']);
  const { numbers, old } = changedBlocks(before, after);
  numbers.forEach((block, n) => image.patchBlock(block, (bytes) => old[n]?.copy(bytes)));
  return image.patchSuperblock((superblock) => superblock.writeUInt8(superblock.readUInt8(96) | 0x4, 96));
}

export function recoveredByE2fsck(image: Image, ...options: string[]): Image {
  const copy = image.copy();
  tool('e2fsck', ['-y', '-E', 'journal_only', ...options, copy.path], { tolerate: 12 });
  return new Image(copy.path);
}

/** Commits the running transaction. Unlike `sync`, it leaves the blocks in their old places as they are. */
export function commit(path: string): void {
  const descriptor = openSync(path, 'r');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

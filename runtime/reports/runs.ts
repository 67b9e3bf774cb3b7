// Sorts any number of entries in bounded memory. The runs of native/report/run.h come sorted, and wait in a
// temporary file once they are many.
import { closeSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InoqError, reasonOf } from '../base/errors.js';
import { writeAll } from '../base/streams.js';

/** Each character stands for one byte, so that strings compare as the native side compares bytes. */
export interface Entry {
  readonly key: string;
  readonly body: string;
}

const LENGTH_SIZE = 4;
export const MEMORY_BUDGET = 32 * 2 ** 20;
const READ_SIZE = 16 * 2 ** 10;
const WRITE_SIZE = 64 * 2 ** 10;
const LEAST_RUN_SIZE = 128 * 2 ** 10;
/** Runs are merged this many at a time, or as many as the budget has room to read. */
const LEAST_WAYS = 64;

/** A place in a run, whose start is in `window` and whose rest is in the file. */
class Cursor {
  entry: Entry = { key: '', body: '' };
  private at = 0;
  private room: Buffer | undefined;

  constructor(
    private window: Buffer,
    private next = 0,
    private readonly end = 0,
    private readonly file = -1,
  ) {}

  advance(): boolean {
    if (this.at === this.window.length && this.next === this.end) return false;
    this.entry = { key: this.text(), body: this.text() };
    return true;
  }

  private text(): string {
    this.load(LENGTH_SIZE);
    const size = LENGTH_SIZE + this.window.readUInt32LE(this.at);
    this.load(size);
    this.at += size;
    return this.window.toString('latin1', this.at - size + LENGTH_SIZE, this.at);
  }

  private load(size: number): void {
    const held = this.window.length - this.at;
    if (held >= size) return;
    const more = Math.min(Math.max(size, READ_SIZE) - held, this.end - this.next);
    if (!this.room || this.room.length < held + more) this.room = Buffer.allocUnsafeSlow(held + more);
    const window = this.room.subarray(0, held + more);
    this.window.copy(window, 0, this.at);
    if (held + more < size || onDisk(() => readSync(this.file, window, held, more, this.next)) < more)
      throw new InoqError('internal', 'a partial result of a report is cut short');
    [this.window, this.at] = [window, 0];
    this.next += more;
  }
}

export function onDisk<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw new InoqError(
      'write',
      `cannot keep a large report or sorted list in ${tmpdir()}: ${reasonOf(cause)}; set TMPDIR to a directory with room`,
      { cause },
    );
  }
}

/** It has no name, so that it goes however the process ends. */
export function temporaryFile(): number {
  const directory = mkdtempSync(join(tmpdir(), 'inoq-'));
  try {
    return openSync(join(directory, 'runs'), 'wx+', 0o600);
  } finally {
    rmSync(directory, { recursive: true });
  }
}

const byKey = (left: Entry, right: Entry): number =>
  left.key < right.key ? -1 : left.key > right.key ? 1 : 0;

/** Puts `cursor` into a heap whose first place is free. */
function sink(heap: Cursor[], cursor: Cursor): void {
  for (let at = 0; ;) {
    const left = heap[2 * at + 1];
    const right = heap[2 * at + 2];
    const least = left && right && right.entry.key < left.entry.key ? right : left;
    if (!least || cursor.entry.key <= least.entry.key) {
      heap[at] = cursor;
      return;
    }
    heap[at] = least;
    at = 2 * at + (least === left ? 1 : 2);
  }
}

function* merge(cursors: readonly Cursor[]): Generator<Entry> {
  const heap = cursors
    .filter((cursor) => cursor.advance())
    .sort((left, right) => byKey(left.entry, right.entry));
  for (let first = heap[0]; first; first = heap[0]) {
    yield first.entry;
    const next = first.advance() ? first : heap.pop();
    if (next && heap.length > 0) sink(heap, next);
  }
}

const sizeOf = ({ key, body }: Entry): number => 2 * LENGTH_SIZE + key.length + body.length;

/** Returns where it ends. */
function put({ key, body }: Entry, run: Buffer, start: number): number {
  let at = run.writeUInt32LE(key.length, start);
  at = run.writeUInt32LE(body.length, at + run.write(key, at, 'latin1'));
  return at + run.write(body, at, 'latin1');
}

/** Runs in a temporary file. */
class Spill {
  private file: number | undefined;
  private size = 0;
  /** Where each run ends. */
  private readonly ends: number[] = [];

  get count(): number {
    return this.ends.length;
  }

  addRun(run: Buffer): void {
    this.write(run);
    this.ends.push(this.size);
  }

  /** Yields now and then, since it takes long. */
  *addMerged(cursors: readonly Cursor[]): Generator<''> {
    let piece = Buffer.allocUnsafeSlow(WRITE_SIZE);
    let at = 0;
    for (const entry of merge(cursors)) {
      if (at + sizeOf(entry) > piece.length) {
        this.write(piece.subarray(0, at));
        at = 0;
        if (sizeOf(entry) > piece.length) piece = Buffer.allocUnsafeSlow(sizeOf(entry));
      }
      at = put(entry, piece, at);
      yield '';
    }
    this.addRun(piece.subarray(0, at));
  }

  cursors(first = 0, count = this.count): Cursor[] {
    return this.ends
      .slice(first, first + count)
      .map((end, index) => new Cursor(Buffer.alloc(0), this.ends[first + index - 1], end, this.file));
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
    this.size = this.ends.length = 0;
  }

  private write(bytes: Buffer): void {
    onDisk(() => {
      writeAll((this.file ??= temporaryFile()), bytes);
    });
    this.size += bytes.length;
  }
}

export class Runs implements Iterable<Entry> {
  private readonly held: Buffer[] = [];
  private heldSize = 0;
  private spill = new Spill();
  private loose: Entry[] = [];
  private looseSize = 0;

  constructor(private readonly budget = MEMORY_BUDGET) {}

  /** An empty one with the same budget. */
  sibling(): Runs {
    return new Runs(this.budget);
  }

  /** Returns whether it keeps the buffer. */
  addRun(run: Buffer): boolean {
    const keeps = this.heldSize + run.length <= this.budget;
    if (keeps) {
      this.held.push(run);
      this.heldSize += run.length;
    } else this.spill.addRun(run);
    return keeps;
  }

  /** In any order. An iteration that is under way does not see it. */
  add(entry: Entry): void {
    this.loose.push(entry);
    this.looseSize += sizeOf(entry);
    if (this.looseSize >= Math.max(this.budget / 8, LEAST_RUN_SIZE)) this.pack();
  }

  /** Merges the runs on disk until few enough are left to read side by side. Iterating does so too, in one go. */
  *reduce(): Generator<''> {
    const ways = Math.max(Math.floor(this.budget / READ_SIZE), LEAST_WAYS);
    while (this.spill.count > ways) {
      const many = this.spill;
      this.spill = new Spill();
      try {
        for (let first = 0; first < many.count; first += ways)
          yield* this.spill.addMerged(many.cursors(first, ways));
      } finally {
        many.close();
      }
    }
  }

  /** In key order, as often as wanted. */
  [Symbol.iterator](): Generator<Entry> {
    if (this.loose.length > 0) this.pack();
    for (const steps = this.reduce(); !steps.next().done;);
    return merge([...this.held.map((run) => new Cursor(run)), ...this.spill.cursors()]);
  }

  close(): void {
    this.spill.close();
    this.held.length = this.loose.length = this.looseSize = 0;
  }

  private pack(): void {
    const run = Buffer.allocUnsafe(this.looseSize);
    let at = 0;
    for (const entry of this.loose.sort(byKey)) at = put(entry, run, at);
    [this.loose, this.looseSize] = [[], 0];
    this.addRun(run);
  }
}

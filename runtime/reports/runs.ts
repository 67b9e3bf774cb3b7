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
const MEMORY_BUDGET = 32 * 2 ** 20;
const RUN_SIZE = 4 * 2 ** 20;
const READ_SIZE = 16 * 2 ** 10;

/** A place in a run, whose start is in `window` and whose rest is in the file. */
class Cursor {
  entry: Entry = { key: '', body: '' };
  private at = 0;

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
    const more = Math.min(Math.max(size - held, READ_SIZE), this.end - this.next);
    const window = Buffer.allocUnsafe(held + more);
    this.window.copy(window, 0, this.at);
    if (held + more < size || onDisk(() => readSync(this.file, window, held, more, this.next)) < more)
      throw new InoqError('internal', 'a partial result of a report is cut short');
    [this.window, this.at] = [window, 0];
    this.next += more;
  }
}

function onDisk<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (cause) {
    throw new InoqError(
      'write',
      `cannot keep a large report in ${tmpdir()}: ${reasonOf(cause)}; set TMPDIR to a directory with room`,
      { cause },
    );
  }
}

/** It has no name, so that it goes however the process ends. */
function temporaryFile(): number {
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

export class Runs implements Iterable<Entry> {
  private readonly held: Buffer[] = [];
  private heldSize = 0;
  private file: number | undefined;
  /** Where each run ends in the file. */
  private readonly ends: number[] = [];
  private loose: Entry[] = [];
  private looseSize = 0;

  constructor(private readonly budget = MEMORY_BUDGET) {}

  addRun(run: Buffer): void {
    if (this.heldSize + run.length <= this.budget) {
      this.held.push(run);
      this.heldSize += run.length;
      return;
    }
    onDisk(() => {
      writeAll((this.file ??= temporaryFile()), run);
    });
    this.ends.push((this.ends.at(-1) ?? 0) + run.length);
  }

  /** In any order. */
  add(entry: Entry): void {
    this.loose.push(entry);
    this.looseSize += 2 * LENGTH_SIZE + entry.key.length + entry.body.length;
    if (this.looseSize >= RUN_SIZE) this.pack();
  }

  /** In key order, as often as wanted. */
  *[Symbol.iterator](): Generator<Entry> {
    if (this.loose.length > 0) this.pack();
    const heap = [
      ...this.held.map((run) => new Cursor(run)),
      ...this.ends.map((end, index) => new Cursor(Buffer.alloc(0), this.ends[index - 1], end, this.file)),
    ]
      .filter((cursor) => cursor.advance())
      .sort((left, right) => byKey(left.entry, right.entry));
    for (let first = heap[0]; first; first = heap[0]) {
      yield first.entry;
      const next = first.advance() ? first : heap.pop();
      if (next && heap.length > 0) sink(heap, next);
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
    this.held.length = this.ends.length = 0;
  }

  private pack(): void {
    const run = Buffer.allocUnsafe(this.looseSize);
    let at = 0;
    for (const { key, body } of this.loose.sort(byKey)) {
      for (const text of [key, body]) {
        at = run.writeUInt32LE(text.length, at);
        at += run.write(text, at, 'latin1');
      }
    }
    [this.loose, this.looseSize] = [[], 0];
    this.addRun(run);
  }
}

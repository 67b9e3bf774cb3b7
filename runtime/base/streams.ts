// Standard output and error as descriptors: process.stdout is slow to open, and makes a pipe non-blocking
// under the native threads that write to it.
import { fstatSync, write, writeSync } from 'node:fs';
import { toBytes } from '../../compiler/index.js';
import { printable } from '../text/escape.js';
import { codeOf } from './errors.js';

/** A descriptor, or a function that takes whole records. The scan waits for a promise that it returns. */
export type Sink = number | ((data: Buffer) => void | Promise<void>);

export interface Streams {
  /** The name that starts each message. */
  readonly program: string;
  readonly stdout: Sink;
  readonly stderr: Sink;
}

export const standardStreams = (program: string): Streams => ({ program, stdout: 1, stderr: 2 });

/** How long to wait for a descriptor that was inherited non-blocking. */
const RETRY_MILLISECONDS = 2;

const asBytes = (data: string | Uint8Array): Buffer =>
  typeof data === 'string' ? toBytes(data) : Buffer.from(data.buffer, data.byteOffset, data.byteLength);

/** Repeats a read or a write until its descriptor is ready. */
export function whenReady(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
    }
  }
}

/** Blocks. While a scan runs, use `send`, so that signals are still handled. */
export function writeAll(descriptor: number, data: string | Uint8Array): void {
  const bytes = asBytes(data);
  for (let done = 0; done < bytes.length;) done += whenReady(() => writeSync(descriptor, bytes, done));
}

const writeSome = (descriptor: number, bytes: Buffer, from: number): Promise<number> =>
  new Promise((resolve, reject) => {
    write(descriptor, bytes, from, (error, written) => {
      if (!error) resolve(written);
      else if (error.code === 'EAGAIN') setTimeout(resolve, RETRY_MILLISECONDS, 0);
      else reject(error);
    });
  });

export async function send(sink: Sink, data: string | Uint8Array): Promise<void> {
  const bytes = asBytes(data);
  if (typeof sink === 'function') await sink(bytes);
  else for (let done = 0; done < bytes.length;) done += await writeSome(sink, bytes, done);
}

/** Writes to standard error. If even that fails, there is nowhere left to say so. */
export const sendError = (streams: Streams, text: string): Promise<void> =>
  send(streams.stderr, text).catch(() => undefined);

export const say = (streams: Streams, message: string): Promise<void> =>
  sendError(streams, `${streams.program}: ${printable(message)}\n`);

export async function isTerminal(sink: Sink): Promise<boolean> {
  // node:tty brings all of node:net with it, so pipes and files are told apart first.
  if (typeof sink !== 'number') return false;
  const file = fstatSync(sink);
  const NULL_DEVICE = 0x103;
  return file.isCharacterDevice() && file.rdev !== NULL_DEVICE && (await import('node:tty')).isatty(sink);
}

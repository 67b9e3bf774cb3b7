// Guile asks, and waits for each reply. scheme/inoq/channel.scm is the other end. Sizes are little-endian.
//
//   request = u32 size, words with a NUL between them
//   reply   = u32 1 for a refusal or else 0, u32 size, then a message, a datum or a column
import type { Duplex } from 'node:stream';
import { fromBytes, toBytes } from '../../compiler/index.js';

export type Datum = string | number | bigint | boolean | symbol | readonly Datum[];

/** Text goes as a bytevector, which needs no quoting and keeps any name. */
function written(datum: Datum): string {
  if (typeof datum === 'string') return `#vu8(${toBytes(datum).join(' ')})`;
  if (typeof datum === 'boolean') return datum ? '#t' : '#f';
  if (typeof datum === 'symbol') return datum.description ?? '';
  return typeof datum === 'object' ? `(${datum.map(written).join(' ')})` : String(datum);
}

/** A list of (name value). */
export const named = (values: Readonly<Record<string, Datum>>): Datum =>
  Object.entries(values).map(([name, value]) => [Symbol(name), value]);

export class Channel {
  constructor(private readonly socket: Duplex) {
    // How Guile ended is told by its status.
    socket.on('error', () => undefined);
  }

  async *requests(): AsyncGenerator<string[], void> {
    let held = Buffer.alloc(0);
    for await (const piece of this.socket.iterator({ destroyOnReturn: false })) {
      held = Buffer.concat([held, piece as Buffer]);
      while (held.length >= 4 && held.length >= 4 + held.readUInt32LE()) {
        const end = 4 + held.readUInt32LE();
        const words = fromBytes(held.subarray(4, end)).split('\0');
        held = held.subarray(end);
        yield words;
      }
    }
  }

  reply(answer: Datum | Buffer): void {
    this.send(0, Buffer.isBuffer(answer) ? answer : Buffer.from(written(answer)));
  }

  refuse(message: string): void {
    this.send(1, toBytes(message));
  }

  private send(kind: number, bytes: Buffer): void {
    const head = Buffer.alloc(8);
    head.writeUInt32LE(kind);
    head.writeUInt32LE(bytes.length, 4);
    this.socket.cork();
    this.socket.write(head);
    this.socket.write(bytes);
    this.socket.uncork();
  }
}

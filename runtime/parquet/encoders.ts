// The threads that encode row groups, beside those of the scan.
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { packageRoot } from '../addon/load.js';
import { ownsMemory } from '../base/release.js';
import type { Job } from './worker.js';

/** The thread's own error would pass for one of the file. */
function explained(cause: Error): Error {
  const reason = /\buv_cwd\b/.test(cause.message)
    ? 'cannot start in a working directory that has been removed; cd to another'
    : cause.message.includes('Wasm memory')
      ? 'cannot reserve its 10 GiB of address space; lift the limit of ulimit -v'
      : `has failed: ${cause.message}`;
  return new Error(`the Parquet encoder ${reason}`, { cause });
}

class Encoder {
  /** Jobs are answered in their order. */
  readonly waiting: { resolve(file: Uint8Array): void; reject(error: unknown): void }[] = [];
  private failure: Error | undefined;
  private readonly worker = new Worker(join(packageRoot(), 'dist/parquet-worker.js'), {
    execArgv: [],
    // NODE_OPTIONS may be meant for another Node.
    env: {},
    // Or Node would open process.stdout, which makes a pipe non-blocking under the scan.
    stdout: true,
    stderr: true,
    resourceLimits: { maxYoungGenerationSizeMb: 3 },
  });

  constructor() {
    this.worker.on('message', (file: Uint8Array) => {
      this.waiting.shift()?.resolve(file);
      if (this.waiting.length === 0) this.worker.unref();
    });
    this.worker.on('error', (error) => (this.failure = explained(error)));
    this.worker.on('exit', () => {
      this.failure ??= new Error('the Parquet encoder has stopped');
      for (const job of this.waiting.splice(0)) job.reject(this.failure);
    });
    this.worker.unref();
  }

  encode({ columns, chunks: given }: Job): Promise<Uint8Array> {
    if (this.failure) return Promise.reject(this.failure);
    const chunks = given.map((chunk) => (ownsMemory(chunk) ? chunk : new Uint8Array(chunk)));
    return new Promise((resolve, reject) => {
      this.worker.postMessage(
        { columns, chunks } satisfies Job,
        chunks.map(({ buffer }) => buffer as ArrayBuffer),
      );
      this.waiting.push({ resolve, reject });
      this.worker.ref();
    });
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}

export class Encoders {
  /** The first one starts up while the scan does. */
  private readonly all: [Encoder, ...Encoder[]] = [new Encoder()];

  constructor(readonly most: number) {}

  /** Resolves to a Parquet file with these rows alone. It takes the memory of the chunks. */
  encode(job: Job): Promise<Uint8Array> {
    let idlest = this.all.reduce((best, other) =>
      other.waiting.length < best.waiting.length ? other : best,
    );
    if (idlest.waiting.length > 0 && this.all.length < this.most) this.all.push((idlest = new Encoder()));
    return idlest.encode(job);
  }

  async close(): Promise<void> {
    await Promise.all(this.all.map((encoder) => encoder.close()));
  }
}

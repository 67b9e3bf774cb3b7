// Keeps Node's heap small while very many findings pass through it. Left alone, it grows by over 60 MB.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const BYTES_BETWEEN_COLLECTIONS = 6 * 1024 * 1024;

let collect: (() => void) | undefined;
let bytesSince = 0;

/** Call it with the size of each chunk that has become garbage. */
export function discard(bytes: number): void {
  bytesSince += bytes;
  if (bytesSince < BYTES_BETWEEN_COLLECTIONS) return;
  bytesSince = 0;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
    setFlagsFromString('--no-expose-gc');
  }
  collect();
}

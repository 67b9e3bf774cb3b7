import { MessageChannel, type MessagePort } from 'node:worker_threads';

let drain: MessagePort | undefined;

/** Whether its memory can be given away without taking other bytes along. */
export const ownsMemory = ({ buffer, byteLength }: Uint8Array): boolean => byteLength === buffer.byteLength;

/** Spent chunks would pile up between collections. What is sent to a closed port is freed at once. */
export function release(bytes: Uint8Array): void {
  if (!ownsMemory(bytes)) return;
  if (!drain) {
    drain = new MessageChannel().port1;
    drain.close();
  }
  drain.postMessage(null, [bytes.buffer as ArrayBuffer]);
}

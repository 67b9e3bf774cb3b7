// Starting points as JSON, for the way to a server.
import { fromBytes, toBytes } from '../../compiler/index.js';
import type { NativeStart } from '../addon/types.js';

export interface SentStart {
  readonly typed: string;
  readonly path: string;
  readonly covered: readonly string[];
  readonly fsType: string;
  readonly device: string;
  readonly isFollowed: boolean;
  readonly isAlias: boolean;
}

export const sendStart = (start: NativeStart): SentStart => ({
  ...start,
  typed: fromBytes(start.typed),
  path: fromBytes(start.path),
  covered: start.covered.map((path) => fromBytes(path)),
  fsType: fromBytes(start.fsType),
  device: String(start.device),
});

export const receiveStart = (start: SentStart): NativeStart => ({
  ...start,
  typed: toBytes(start.typed),
  path: toBytes(start.path),
  covered: start.covered.map((path) => toBytes(path)),
  fsType: toBytes(start.fsType),
  device: BigInt(start.device),
});
